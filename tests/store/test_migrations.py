"""``migrate`` leaves a whole store, however often it is interrupted."""

import re
import subprocess
import sys

import pytest
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.operations import CreateModel

from premis_event_service.migrations._operations import CreateTable, ResumableMigration
from tests.support.documents import event_xml, uuid_of
from tests.support.legacy import legacy_store

APP = "premis_event_service"

# Dies, as if killed, just after every second statement that really changes one of our tables.
DYING_MIGRATE = """
from django.core.management import call_command
from django.db import connection

class Killed(BaseException): pass

def die_after_a_change(execute, sql, *arguments):
    result = execute(sql, *arguments)
    if str(sql).startswith(("CREATE", "ALTER", "DROP")) and str(sql) not in seen:
        seen.add(str(sql))
        if len(seen) % 2:
            raise Killed
    return result

seen, deaths = set(), 0
while True:
    try:
        with connection.execute_wrapper(die_after_a_change):
            call_command("migrate", "premis_event_service", verbosity=0)
        break
    except Killed:
        deaths += 1
print(deaths)
"""


def schema(store):
    tables = sorted(name for (name,) in store.sql(f"SHOW TABLES LIKE '{APP}%%'"))
    definitions = [store.sql(f"SHOW CREATE TABLE {table}")[0][1] for table in tables]
    return [sorted(line.rstrip(",") for line in text.splitlines()) for text in definitions]


@pytest.mark.only_on("mysql")
def test_a_migrate_that_is_killed_at_any_step_can_be_run_again(make_store):
    store = make_store(migrated=False)
    settings = {"DJANGO_SETTINGS_MODULE": f"{APP}.standalone.settings"}
    deaths = subprocess.run(
        [sys.executable, "-m", "django", "shell", "--verbosity=0", "--command", DYING_MIGRATE],
        env=store.environment(settings),
        stdout=subprocess.PIPE,
        check=True,
    )
    assert int(deaths.stdout) > 30
    assert schema(store) == schema(make_store())


def test_every_migration_that_changes_tables_can_be_resumed():
    for (app, name), migration in MigrationLoader(None).disk_migrations.items():
        if app == APP and name > "0007":
            assert isinstance(migration, ResumableMigration), name
            made = [it for it in migration.operations if isinstance(it, CreateModel)]
            assert name == "0011_site_details" or all(isinstance(it, CreateTable) for it in made)


def test_indexes_that_an_interrupted_migrate_left_empty_are_not_served(make_store, serve, tmp_path):
    store, file = make_store(), tmp_path / "event.xml"
    file.write_bytes(event_xml(uuid_of(1)))
    store.run("import", file)
    server = serve(store)
    for table in ("indexversion", "eventindex", "monthtally"):
        store.sql(f"DELETE FROM {APP}_{table}")
    for answer in (server.get("/APP/event/"), server.post("/APP/event/", event_xml(uuid_of(2)))):
        assert (answer.status_code, "run it again" in answer.text) == (503, True)
    assert "Indexed 1 event." in store.run("migrate").stdout
    assert re.findall("<title>(\\w+)</title>", server.get("/APP/event/").text) == [uuid_of(1)]


LINK_INDEXES = """
from django.db import connection
found = connection.introspection.get_constraints(
    connection.cursor(), "premis_event_service_event_linking_objects"
).values()
print(sorted({",".join(it["columns"]) for it in found if it["index"] or it["unique"]} - {"id"}))
"""


@pytest.mark.parametrize("made_by", ["4.0", "this app"])
def test_the_link_table_keeps_only_the_indexes_that_it_needs(make_store, shared, made_by):
    store = legacy_store(make_store, shared) if made_by == "4.0" else make_store()
    store.run("migrate")
    listed = store.run("shell", "--verbosity=0", "--command", LINK_INDEXES).stdout
    assert listed == "['event_id,linkobject_id', 'linkobject_id']\n"

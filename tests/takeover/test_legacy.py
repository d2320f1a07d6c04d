"""The two databases that 4.0 wrote, taken over and served by the real command."""

import contextlib
import json
import subprocess
from datetime import datetime

import pytest
from lxml import etree

from tests.support.documents import agent_xml, event_xml, schema, texts, titles, uuid_of
from tests.support.ledgers import copy_row, in_full
from tests.support.legacy import TABLES, legacy_store
from tests.support.processes import wait_until

FIRST = "6513270e269e4d37b2a74de452e6b438"


@pytest.fixture(scope="module")
def server(module_make_store, module_serve, shared):
    store = legacy_store(module_make_store, shared)
    store.migration = store.run("migrate")
    return module_serve(store)


def test_every_event_is_served_as_4_0_served_it(server, shared):
    assert "Adopted 40 events and 3 agents from 4.0" in server.store.migration.stdout
    expected = json.loads((shared / "legacy/legacy-expected.json").read_text())
    listed = server.get("/event/search.json?min_ordinal=42&orderby=ordinal").json()["feed"]["entry"]
    assert [row["identifier"] for row in listed] == sorted(
        expected, key=lambda name: expected[name]["ordinal"]
    )
    for row in listed:
        want, path = expected[row["identifier"]], f"/event/{row['identifier']}"
        event = etree.fromstring(server.get(f"{path}.premis.xml").content)
        schema(shared, 2).assertValid(event)
        served = server.get(f"{path}.json").json()
        if server.store.vendor == "postgresql" and "skipped" in want.get("case", ""):
            # It stored an instant, which no clock in Chicago showed as 02:30.
            want |= {"eventDateTime": "2021-03-14T03:30:00-05:00"}
            want |= {"search_json_date": "2021-03-14 03:30:00"}
        for name in (key for key in want if key.startswith(("event", "linking"))):
            if name != "event_added":
                assert "".join(texts(event, name)) == want[name].strip(), (path, name)
        assert row["date"] == want["search_json_date"]
        assert datetime.fromisoformat(served["added"]) == datetime.fromisoformat(
            want["event_added"]
        )
        assert [
            {"type": link["type"], "value": link["value"], "role": "".join(link["roles"])}
            for link in served["objects"]
        ] == want["linked_objects"]
    zoe = server.get("/agent/zoe.json").json()
    assert (zoe["name"], zoe["note"]) == ("Zoë Müller-Ñúñez", "保存担当 & curator")


def test_it_takes_new_events_and_changes_and_still_verifies(server):
    assert server.post("/APP/event/", event_xml(objects=["ark:/99999/fk4001"])).status_code == 201
    assert server.post("/APP/event/", event_xml(FIRST.upper())).status_code == 409
    padded = "/APP/event/12bd4acefaec4d389be4bcfc49b64a08/"
    assert server.request("PUT", padded, data=server.get(padded).content).status_code == 200
    long_type = "<agentType>preservation system</agentType>"
    assert server.post("/APP/agent/", agent_xml(more=long_type)).status_code == 201
    assert server.store.run("verify").stdout == (
        "Verified 48 ledger entries, 41 events and 4 agents.\n"
    )


@pytest.mark.parametrize(
    "path",
    [
        "/APP/event/?link_object_id=🗄",
        "/APP/event/?agent=🗄&type=🗄",
        "/APP/event/?identifier=🗄&orderby=event_identifier",
        "/APP/event/?outcome=🗄&orderby=event_type",
    ],
)
def test_a_search_for_what_old_tables_cannot_hold_is_an_empty_feed(server, path):
    response = server.get(path)
    assert (response.status_code, titles(response)) == (200, [])


@pytest.mark.parametrize(
    "path", ["/APP/event/🗄/", "/APP/agent/🗄/", "/event/find/🗄/🗄/", "/object/?id=🗄"]
)
def test_an_identifier_that_old_tables_cannot_hold_is_not_found(server, path):
    assert server.get(path).status_code == 404


def test_no_later_run_adopts_a_row_that_was_slipped_into_a_gap(server):
    store, stray = server.store, uuid_of(11)
    store.sql(copy_row(FIRST, stray, 11))
    store.run("migrate")
    store.run("adopt")
    assert store.run("verify", status=1).stdout == (
        f"Event '{stray}': its row was slipped in, or its entry was removed.\n"
    )
    store.sql(in_full("DELETE FROM {event} WHERE ordinal = 11"))


HOST_SETTINGS = """
import os, dj_database_url
DATABASES = {"default": dj_database_url.parse(os.environ["HOST_DATABASE"])}
INSTALLED_APPS = ["premis_event_service"]
SECRET_KEY, ROOT_URLCONF = "test", "premis_event_service.urls"
TIME_ZONE, USE_TZ = "America/Chicago", False
"""


def test_a_host_with_4_0s_settings_needs_only_migrate(make_store, shared):
    store = legacy_store(make_store, shared)
    (store.folder / "host.py").write_text(HOST_SETTINGS)
    url = store.env.get("DATABASE_URL", f"sqlite:///{store.file}")

    def manage(*arguments):
        host = ["--settings", "host", "--pythonpath", store.folder]
        return store.run(*arguments, *host, env={"HOST_DATABASE": url}).stdout

    assert "reading their times as America/Chicago" in manage("migrate")
    exported = manage("export", "--format", "jsonl").splitlines()
    dates = {event["identifier"]: event["date_time"] for event in map(json.loads, exported)}
    assert (len(dates), dates[FIRST]) == (40, "2022-08-30T04:45:28-05:00")
    assert "40 events and 3 agents" in manage("verify")
    store.run("migrate")  # The standalone service, with USE_TZ on, adds its own tables.
    assert "40 events and 3 agents" in store.run("verify").stdout


def test_a_database_from_before_ordinals_is_sent_to_4_0_first(make_store, shared):
    store = legacy_store(make_store, shared)
    store.sql(
        in_full("ALTER TABLE {event} RENAME COLUMN ordinal TO number"),
        "DELETE FROM django_migrations WHERE name NOT LIKE '0001%'",
    )
    assert "Upgrade to django-premis-event-service 4.0" in store.run("migrate", status=1).stderr


def test_an_interrupted_adoption_is_resumed_and_takes_nothing_new(make_store, shared):
    store = legacy_store(make_store, shared)
    store.sql(*(copy_row(FIRST, uuid_of(ordinal), ordinal) for ordinal in range(100, 6100, 2)))

    def under_way():
        with contextlib.suppress(Exception):  # The table is not there yet.
            return store.sql(in_full("SELECT 1 FROM {ledgerentry} WHERE number = 2"))

    with store.popen("migrate", stdout=subprocess.DEVNULL) as migration:
        wait_until(under_way, "the adoption")
        migration.kill()
    store.sql(copy_row(FIRST, uuid_of(6001), 6001))
    assert "rows to go. Run `adopt`." in store.run("verify", status=1).stdout
    assert "Adopted 3,040 events and 3 agents" in store.run("adopt").stdout
    assert store.run("verify", status=1).stdout == (
        f"Event '{uuid_of(6001)}': its row was slipped in, or its entry was removed.\n"
    )


@pytest.mark.only_on("mysql")
@pytest.mark.parametrize("engine", ["MyISAM", "InnoDB"])
def test_old_tables_refuse_what_they_would_cut_until_they_are_converted(
    make_store, serve, shared, engine
):
    store = legacy_store(make_store, shared)
    if engine == "InnoDB":  # With the foreign keys, and the whole seconds, that an older site has.
        store.sql(*(in_full(f"ALTER TABLE {{{name}}} ENGINE=InnoDB") for name in TABLES))
        store.sql(
            in_full("ALTER TABLE {event} MODIFY event_added datetime NOT NULL"),
            in_full(
                "ALTER TABLE {link} "
                "ADD FOREIGN KEY (event_id) REFERENCES {event} (event_identifier), "
                "ADD FOREIGN KEY (linkobject_id) REFERENCES {linkobject} (object_identifier)"
            ),
        )
    assert "premis_event_service.W002" in store.run("migrate").stderr
    server = serve(store)
    misfits = [
        ("event", event_xml(uuid_of(1), more="<eventDetail>a 🗄 b</eventDetail>")),
        ("event", event_xml(uuid_of(2), objects=["ARK:/99999/FK4001"])),
        ("agent", agent_xml("ZOE")),
        ("agent", agent_xml("shelf", "🗄")),
    ]
    for collection, body in misfits:
        refused = server.post(f"/APP/{collection}/", body)
        assert (refused.status_code, "adopt --convert" in refused.text) == (400, True), refused.text
    assert server.post("/APP/event/", event_xml()).status_code == 201
    assert "41 events and 3 agents" in store.run("verify").stdout

    if engine == "MyISAM":  # Its joins ignore case, and no foreign key keeps a link to its event.
        store.sql(
            in_full(f"UPDATE {{link}} SET event_id = UPPER(event_id) WHERE event_id = '{FIRST}'")
        )
        assert f"Event '{FIRST}': its link to " in store.run("verify", status=1).stdout
        store.run("reindex", "--rows")

    assert "Converted 4 tables." in store.run("adopt", "--convert").stdout
    for collection, body in misfits:
        assert server.post(f"/APP/{collection}/", body).status_code == 201
    assert titles(server.get("/APP/event/?link_object_id=ARK:/99999/FK4001")) == [uuid_of(2)]
    assert "43 events and 5 agents" in store.run("verify").stdout
    assert "W002" not in store.run("check", "--database", "default").stderr
    links = store.sql(in_full("SHOW CREATE TABLE {link}"))[0][1]
    assert links.count("FOREIGN KEY") == (2 if engine == "InnoDB" else 0)

"""A store that was filled before a migration is whole after it."""

import pytest

from tests.support.documents import event_xml
from tests.support.legacy import legacy_store

INDEX = "premis_event_service_eventindex"


def test_events_that_were_there_get_their_initials(make_store, tmp_path):
    store, file = make_store(), tmp_path / "events.xml"
    names = ["1f" + "0" * 30, "1F" + "1" * 30, "e0" + "2" * 30]
    file.write_bytes(b"<events>%s</events>" % b"".join(map(event_xml, names)))
    store.run("import", file)
    store.run("migrate", "premis_event_service", "0012")
    store.run("migrate")
    assert store.sql(f"SELECT initial FROM {INDEX} ORDER BY ordinal") == [(31,), (-1,), (224,)]
    assert store.run("verify").stdout == "Verified 3 ledger entries, 3 events and 0 agents.\n"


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

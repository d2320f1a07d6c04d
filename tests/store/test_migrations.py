"""A store that was filled before a migration is whole after it."""

from tests.support.documents import event_xml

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

import json
import subprocess
import sys

import pytest
from django.contrib.admin.models import LogEntry
from django.db import connection

from premis_event_service import ledger
from premis_event_service.audit.verifying import verify
from premis_event_service.models import Event
from tests.support.documents import UUID, event_xml, post, put, titles, uuid_of
from tests.support.ledgers import (
    PLAIN,
    REMOVED,
    REVISED,
    manuals_checkpoints,
    manuals_verifier,
    run,
    sql,
    write_history,
)
from tests.support.proofs import without_root


def private_event(word):
    return event_xml(
        type=f"{word} type",
        outcomes=[f"{word} outcome"],
        agents=[f"{word} agent"],
        objects=[f"{word} object", "map"],
        more=f"<eventDetail>{word} detail</eventDetail>",
    )


def places_of(word):
    """The tables that hold a word, with the ledger's payloads unpacked."""
    tables = connection.introspection.table_names()
    found = {name for name in tables if word in repr(sql(f"SELECT * FROM {name}"))}
    entries = [e for e in ledger.entries_by_number(range(100)).values() if e.is_readable]
    return found | {"payloads" for entry in entries if word.encode() in b"".join(entry.parts)}


def test_a_purge_leaves_no_content_anywhere_and_the_chain_whole(client, admin_client, tmp_path):
    write_history(client)
    post(client, private_event("hushed"))
    put(client, f"/APP/event/{UUID}/", private_event("hushed again"))
    edited = admin_client.post(
        "/admin/premis_event_service/linkobject/hushed again object/change/",
        {"object_type": "hushed kind"},
    )
    assert (edited.status_code, LogEntry.objects.count()) == (302, 1)
    (tmp_path / "before").write_text(run("checkpoint"))
    assert len(places_of("hushed")) >= 9

    said = run("purge", f"urn:uuid:{UUID.upper()}", "--reason", "Asked to.", "--no-vacuum")
    assert said == f"Erased 3 versions of the event 'urn:uuid:{UUID.upper()}'.\n"
    assert places_of("hushed") == set()
    assert sql("SELECT salt FROM {ledgerentry} WHERE number IN (9, 10, 11)") == [(None,)] * 3
    assert ledger.entries_by_number([12])[12].facts == {
        "erased": [9, 10, 11],
        "reason": "Asked to.",
    }
    assert client.get(f"/APP/event/{UUID}/").status_code == 404
    assert titles(client.get("/APP/event/?link_object_id=map")) == [PLAIN, REVISED]
    run("verify", "--checkpoint", tmp_path / "before")
    run("reindex")
    assert verify().problems == []
    assert manuals_checkpoints()[-1] == without_root(json.loads(run("checkpoint")))
    assert admin_client.get(f"/event/{UUID}/").content.decode().count(", erased)") == 3


def test_a_removed_event_can_be_purged_and_a_purged_one_sent_again(client, db):
    write_history(client)
    run("purge", REMOVED, "--no-vacuum")
    assert places_of("deed") == set()
    assert "was erased already" in run("purge", REMOVED, "--no-vacuum")
    post(client, event_xml(REMOVED))
    assert verify().problems == []


def test_a_purge_reaches_versions_under_an_earlier_identifier(client, db):
    post(client, event_xml(type="hushed"))
    Event.objects.update(event_identifier=uuid_of(7))
    run("purge", uuid_of(7), "--no-vacuum")
    assert places_of("hushed") == set()
    assert verify().problems == []


def test_one_unknown_identifier_stops_the_whole_purge(client, db):
    write_history(client)
    assert "The ledger has no event with id='typo'." in run("purge", PLAIN, "typo", status=1)
    assert client.get(f"/APP/event/{PLAIN}/").status_code == 200


def test_a_purge_does_not_cover_for_an_earlier_erasure(client, db):
    write_history(client)
    sql("UPDATE {ledgerentry} SET payload = NULL, salt = NULL WHERE number = 2")
    run("purge", REVISED, "--no-vacuum")
    assert verify().problems == [
        f"Event '{REVISED}': its ledger entry 2 was erased, but not by a purge."
    ]


@pytest.mark.only_on("sqlite")
def test_a_sqlite_file_keeps_no_trace_and_the_manuals_script_reads_it(serve):
    server = serve()
    server.post("/APP/event/", private_event("hushed"))
    server.request("PUT", f"/APP/event/{UUID}/", data=private_event("hushed again"))
    store = server.store

    def on_disk():
        return b"".join(file.read_bytes() for file in store.folder.glob("premis.sqlite3*"))

    assert b"hushed" in on_disk()
    store.run("purge", UUID)
    assert b"hushed" not in on_disk()
    script = [sys.executable, "-I", "-S", "-c", manuals_verifier(), store.file]
    served = server.get("/APP/ledger/").json()
    assert json.loads(subprocess.check_output(script)) == without_root(served)

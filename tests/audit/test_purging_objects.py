"""A file's name can be the sensitive thing, so a purge erases it wherever it can."""

import pytest

from premis_event_service import ledger
from premis_event_service.audit.verifying import verify
from premis_event_service.ledger import Draft
from premis_event_service.models import LedgerEntry
from premis_event_service.store import recording
from tests.audit.test_purging import places_of
from tests.support.bulk import event, post_batch, premis_root
from tests.support.documents import titles, uuid_of
from tests.support.ledgers import manuals_checkpoints, run
from tests.support.objects import described, found, related

pytestmark = pytest.mark.django_db

LOG = """/x/private.doc: Eicar-Signature FOUND
/x/public.doc: OK

----------- SCAN SUMMARY -----------
Start Date: 2024:05:01 02:00:00
"""


def purge(*arguments):
    return run("purge", *arguments, "--no-vacuum").splitlines()


@pytest.fixture
def scan(client, tmp_path):
    """The identifier of the event that names /x/private.doc."""
    (tmp_path / "scan.log").write_text(LOG)
    run("import", tmp_path / "scan.log")
    [identifier] = titles(client.get("/APP/event/?object=/x/private.doc"))
    return identifier


def test_an_events_purge_erases_the_object_that_only_it_named(scan, client, tmp_path):
    assert purge(scan)[1:] == ["Erased 1 version of the description of '/x/private.doc'."]
    assert places_of("private") == set()
    assert list(found(client)) == ["/x/public.doc"]
    assert verify().problems == []
    assert manuals_checkpoints()

    run("import", tmp_path / "scan.log")
    assert places_of("private") == set()


def test_a_descriptions_purge_says_what_still_names_the_object(scan, client):
    copy = described("copy", more=related("has source", "/x/private.doc", type="derivation"))
    post_batch(client, copy)
    assert purge("--object", "/x/private.doc") == [
        "Erased 1 version of the description of '/x/private.doc'.",
        "The identifier '/x/private.doc' stays in 1 event and 1 other description.",
    ]
    assert not LedgerEntry.objects.filter(identifier__contains="private").exists()
    purge(scan, "--object", "copy")
    assert places_of("private") == set()


def test_an_object_stays_while_an_event_names_it_by_any_identifier(client):
    events = [event(uuid_of(1), objects=["map"]), event(uuid_of(2), objects=["chart"])]
    post_batch(client, premis_root(described("map", "chart", name="Zanzibar"), *events))
    assert len(purge(uuid_of(1))) == 1
    assert list(found(client, "q=zanzibar")) == ["map"]
    assert purge(uuid_of(2))[1:] == ["Erased 1 version of the description of 'map'."]
    assert places_of("Zanzibar") == set()


def test_a_package_goes_only_with_the_last_of_its_files(client):
    files = [described("box", name="Zanzibar"), described("map", within="box")]
    events = [event(uuid_of(1), objects=["box"]), event(uuid_of(2), objects=["box", "map"])]
    post_batch(client, premis_root(*files, events[0]))
    assert len(purge(uuid_of(1))) == 1
    post_batch(client, events[1])
    assert len(purge(uuid_of(2))) == 3
    assert found(client) == {}
    assert verify().problems == []


def test_a_description_that_5_1_began_goes_on_and_its_purge_says_what_stays(client):
    as_released = Draft("object", "add", "map", {"identifiers": [["local", "map"]]})
    ledger.write(lambda writer: recording.record(writer, [as_released]), "5.1")
    post_batch(client, described("map", name="Zanzibar"))
    assert [it.action for it in ledger.history("object", ["map"])] == ["add", "replace"]
    assert verify().problems == []
    stays = (
        "The identifier 'map' stays in 3 ledger entries: version 5.1 wrote it where the chain's "
        "hashes cover it."
    )
    assert purge("--object", "map") == ["Erased 2 versions of the description of 'map'.", stays]
    assert purge("--object", "map") == ["The description of 'map' was erased already.", stays]
    assert places_of("Zanzibar") == set()
    assert verify().problems == []


def test_an_object_that_is_named_like_anothers_entries_is_kept_apart(client, admin_client):
    post_batch(client, described("map", name="one"))
    written = LedgerEntry.objects.get(subject="object").identifier
    post_batch(client, described(written, name="two"))
    assert {it["name"] for it in found(client).values()} == {"one", "two"}
    assert verify().problems == []
    entries = admin_client.get("/admin/premis_event_service/ledgerentry/?q=map")
    assert "1 ledger entry" in entries.content.decode()

import hashlib
import json

import pytest

from premis_event_service.audit import checkpoints
from premis_event_service.audit.verifying import verify
from premis_event_service.indexes import INDEXES
from tests.support.documents import event_xml, post, uuid_of
from tests.support.ledgers import LAST, manuals_checkpoints, run, sql, write_history
from tests.support.proofs import without_root


@pytest.fixture
def kept(client, db, tmp_path):
    """A file with the checkpoint of a short history."""
    write_history(client)
    file = tmp_path / "checkpoint.json"
    file.write_text(run("checkpoint"))
    return file


def test_an_empty_ledger_has_a_checkpoint_that_every_later_one_begins_with(client, db, tmp_path):
    empty = {"size": 0, "hash": "0" * 64, "root": hashlib.sha256().hexdigest()}
    assert client.get("/APP/ledger").json() == empty
    (tmp_path / "zero").write_text(run("checkpoint"))
    write_history(client)
    run("verify", "--checkpoint", tmp_path / "zero")


def test_a_ledger_that_has_grown_still_begins_with_its_checkpoint(client, kept):
    post(client, event_xml(uuid_of(1)))
    assert "begins with the 8 that the checkpoint saw" in run("verify", "--checkpoint", kept)


def test_only_a_checkpoint_reveals_a_cut_off_tail(kept):
    sql("DELETE FROM {ledgerentry} WHERE number = 8")
    sql(
        "UPDATE {ledgerhead} SET size = 7, hash = (SELECT hash FROM {ledgerentry} WHERE number = 7)"
    )
    sql("DELETE FROM {link} WHERE event_id = %s", LAST)
    sql("DELETE FROM {event} WHERE event_identifier = %s", LAST)
    run("reindex")
    run("verify")
    assert "saw 8 entries, but the ledger has no entry 8" in run(
        "verify", "--checkpoint", kept, status=1
    )


def test_only_a_checkpoint_reveals_a_rebuilt_chain(client, kept):
    for name in ("{link}", "{event}", "{agent}", "{ledgerentry}", "{ledgerhead}"):
        sql(f"DELETE FROM {name}")
    for model in (model for index in INDEXES for model in index.models):
        model.objects.all().delete()
    write_history(client)
    post(client, event_xml(uuid_of(1)))
    run("verify")
    assert "it was rewritten" in run("verify", "--checkpoint", kept, status=1)
    assert without_root(json.loads(kept.read_text())) not in manuals_checkpoints()


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: json.dumps({"taken": "Monday", **json.loads(text)}, indent=2).encode(),
        lambda text: f"\n{text.strip()}{text}\n{text}".encode(),
        lambda text: text.replace('"size": 8', '"size": "8.0"').encode(),
    ],
    ids=["byte-order mark", "PowerShell", "indented", "appended", "size as text"],
)
def test_a_checkpoint_is_read_however_it_was_saved(kept, save):
    kept.write_bytes(save(kept.read_text()))
    assert "begins with the 8" in run("verify", "--checkpoint", kept)


def test_a_checkpoint_without_a_root_still_verifies(kept):
    kept.write_text(json.dumps(without_root(json.loads(kept.read_text()))))
    assert "begins with the 8" in run("verify", "--checkpoint", kept)


def test_a_root_that_is_there_is_checked(kept):
    altered = json.loads(kept.read_text()) | {"root": "ab" * 32}
    kept.write_text(kept.read_text() + json.dumps(altered))
    assert "do not have the checkpoint's root" in run("verify", "--checkpoint", kept, status=1)


def test_a_checkpoint_is_still_a_pair_in_python(kept):
    size, digest = current = checkpoints.current()
    assert current == (size, digest) == checkpoints.Checkpoint(size, digest)
    assert checkpoints.Checkpoint(size, digest).to_json() == without_root(current.to_json())
    assert verify([(size, digest)]).problems == []


def test_every_checkpoint_in_a_file_counts(kept):
    kept.write_text(json.dumps({"size": 3, "hash": "ab" * 32}) + "\n" + kept.read_text())
    assert "does not begin with the 3 entries" in run("verify", "--checkpoint", kept, status=1)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "No such file"),
        (b" \n", "The file is empty"),
        (b"\n<html>", "Line 2: This is not a checkpoint"),
        (b"\xff\x00\x01", "This is not a checkpoint"),
        (b"[]", "This is not a checkpoint"),
        (b'{"size": -1, "hash": "' + b"0" * 64 + b'"}', "This is not a checkpoint"),
        (b'{"size": 1, "root": "", "hash": "' + b"0" * 64 + b'"}', "This is not a checkpoint"),
        (b'{"size": 1, "hash": "abc"}', "This is not a checkpoint"),
    ],
)
def test_a_file_that_is_no_checkpoint_is_refused(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "file").write_bytes(content)
    assert cause in run("verify", "--checkpoint", tmp_path / "file", status=1)

"""Checking proofs, with ``check-proof`` and with the manual's verifier."""

import base64
import json
import string

import pytest

from premis_event_service import ledger
from premis_event_service.errors import Invalid
from premis_event_service.proofs import checkpoints, reading
from tests.support.documents import event_xml, post
from tests.support.ledgers import REVISED, run, write_history
from tests.support.proofs import grow_to, manuals_check, without_root

pytestmark = pytest.mark.only_on("sqlite")

BASE64 = (string.ascii_uppercase + string.ascii_lowercase + string.digits + "+/").encode()


class Files:
    """A proof and its checkpoint, and the two ways to check other proofs against that."""

    def __init__(self, folder, event):
        self.text, self.trusted = run("prove", event).strip(), run("checkpoint")
        self.proof_file, self.checkpoint_file = folder / "proof.json", folder / "checkpoint.json"
        self.proof_file.write_text(self.text)
        self.checkpoint_file.write_text(self.trusted)
        self._manuals = manuals_check()

    def run(self, status=0):
        return run(
            "check_proof", self.proof_file, "--checkpoint", self.checkpoint_file, status=status
        )

    def accepted_by(self, content):
        found = []
        try:
            reading.read(content).check(checkpoints.read(self.trusted.encode()))
            found.append("command")
        except Invalid:
            pass
        try:
            self._manuals(content, json.loads(self.trusted))
            found.append("manual")
        except (ValueError, LookupError, TypeError):
            pass
        return found


@pytest.fixture
def files(client, db, tmp_path):
    write_history(client)
    grow_to(11)
    return Files(tmp_path, REVISED)


def test_any_changed_byte_fails(files):
    sound = files.text.encode()
    assert files.accepted_by(sound) == ["command", "manual"]
    for at, byte in enumerate(sound):
        # Its lowest bit, its letter case, or all of it.
        for other in (bytes([byte ^ 1]), bytes([byte ^ 32]), b""):
            if other or byte != ord(" ") or sound[at - 1] not in b":,":
                assert not files.accepted_by(sound[:at] + other + sound[at + 1 :]), (at, other)


def respellings(proof):
    """Yield changes to a proof that leave the hashed bytes as they are, or that no hash covers."""
    entry, path = proof["entry"], proof["path"]
    salt, payload = bytes.fromhex(entry["salt"]), base64.b64decode(entry["payload"])
    for change in (
        {"format": True},
        {"format": 1.0},
        {"number": str(entry["number"])},
        {"recorded": str(entry["recorded"])},
        {"salt": salt[:-1].hex(), "payload": base64.b64encode(salt[-1:] + payload).decode()},
        {"salt": (salt + payload[:1]).hex(), "payload": base64.b64encode(payload[1:]).decode()},
        {"salt": salt.hex(" ")},
        {"payload": base64.encodebytes(payload).decode()},
        {"payload": entry["payload"] + "="},
        {"payload": None},
        {"author": "\ud800"},
        {"approved": True},
    ):
        yield proof | {"entry": entry | change}
    for other in ([], path[1:], path[:-1], [*path, path[0]], path[::-1], dict.fromkeys(path)):
        yield proof | {"path": other}
    for change in ({"size": 11.0}, {"size": 12}, {"hash": "ab" * 32}, {"signed": True}):
        yield proof | {"checkpoint": proof["checkpoint"] | change}
    yield proof | {"checkpoint": without_root(proof["checkpoint"])}
    yield proof | {"note": "approved"}


def test_a_change_that_the_hashes_alone_would_miss_fails(files):
    for proof in respellings(json.loads(files.text)):
        assert not files.accepted_by(json.dumps(proof).encode()), proof
    repeated = files.text.replace('"author":', '"author": "the director", "author":')
    assert not files.accepted_by(repeated.encode())


def record_event(identifier, author, content):
    """Append an entry as no request could, but as the keeper of a ledger can."""
    draft = ledger.Draft("event", "add", identifier, {}, content, by=author)
    return ledger.write(lambda writer: writer.append([draft]), "test")[0]


def test_the_spare_bits_of_base64_cannot_be_changed(db, tmp_path):
    record_event("odd", "test", b"<event/>1")
    files = Files(tmp_path, "odd")
    sound = files.text.encode()
    assert files.accepted_by(sound) == ["command", "manual"]
    at = sound.index(b'=="') - 1
    other = BASE64[BASE64.index(sound[at]) + 1]
    assert not files.accepted_by(sound[:at] + bytes([other]) + sound[at + 1 :])


def test_text_cannot_be_moved_between_the_identifier_and_the_author(db, tmp_path):
    record_event("one", "two\0three", b"<event/>")
    files = Files(tmp_path, "one")
    proof = json.loads(files.text)
    proof["entry"] |= {"identifier": "one\0two", "author": "three"}
    assert not files.accepted_by(json.dumps(proof).encode())


def test_only_the_files_checkpoints_are_trusted(files):
    sound = json.loads(files.trusted)
    grow_to(12)
    later = run("checkpoint")
    files.checkpoint_file.write_text(json.dumps(without_root(sound)) + files.trusted + later)
    assert "entry 4 of the 11" in files.run()
    for content, cause in (
        (later, "the file has none of that size"),
        (json.dumps(without_root(sound)), "has no root"),
        (json.dumps(sound | {"root": "ab" * 32}), "is not the one in the file"),
        (files.text, "This is not a checkpoint"),
    ):
        files.checkpoint_file.write_text(content)
        assert cause in files.run(status=1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_proof_checks_however_it_was_saved(files, encoding):
    shown = files.run()
    text = json.dumps(json.loads(files.text), indent=2, sort_keys=True).replace("\n", "\r\n")
    files.proof_file.write_bytes(text.encode(encoding))
    assert files.run() == shown
    assert files.accepted_by(text.encode(encoding)) == ["command", "manual"]


def test_a_file_that_is_no_proof_is_refused(files):
    for content, cause in (
        (b"", "it is not JSON"),
        (b"<html>", "it is not JSON"),
        (b"\xff\xff\xff\xff", "it is not JSON"),
        (b"[" * 100_000, "it is not JSON"),
        (b"[]", "it is not a JSON object"),
        (files.trusted.encode(), "it lacks the key 'entry'"),
        (files.text.replace('"format": 1', '"format": 2').encode(), "has format 2"),
        (files.text.replace("anonymous", "director").encode(), "The proof does not hold"),
    ):
        files.proof_file.write_bytes(content)
        assert cause in files.run(status=1)
    files.proof_file.unlink()
    assert "Cannot read the proof" in files.run(status=1)
    assert "Only one of" in run("check_proof", "-", "--checkpoint", "-", status=1)


def test_the_event_is_shown(client, db, tmp_path):
    post(client, event_xml(REVISED, type="virus check", objects=["Zoé's map"]))
    shown = Files(tmp_path, REVISED).run()
    assert f"Event:    {REVISED}\nAction:   add\n" in shown
    assert "By:       anonymous at 127.0.0.1\n" in shown
    assert ">virus check<" in shown and ">Zoé's map<" in shown


@pytest.mark.parametrize("content", ["<e>\x9b2J\u202e\nBy: me</e>", "\x1b[2J\r\nBy: me"])
def test_what_is_shown_cannot_drive_a_terminal_or_pass_for_the_verdict(db, tmp_path, content):
    record_event("odd", "\x1b]0;title\x07\nBy: me", content.encode())
    lines = Files(tmp_path, "odd").run().split("\n")
    assert all(line.isprintable() for line in lines)
    assert sum(line.startswith("By:") for line in lines) == 1

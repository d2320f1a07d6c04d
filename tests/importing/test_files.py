"""The ``import`` command: folders, packages, its report, and being interrupted."""

import fcntl
import gzip
import json
import os
import pty
import struct
import subprocess
import termios
import time

import pytest

from premis_event_service import ledger
from tests.support.bulk import counts, event, mets, post_batch, premis_root, run_json
from tests.support.documents import NS, UUID, agent_xml, uuid_of
from tests.support.packages import moved, saved, tarred, zipped

CONTENT = {
    "bag/data/METS.xml": premis_root(event("1"), event("2")).encode("utf-16"),
    "bag/data/log.xml.gz": gzip.compress(event("3").encode()),
    "bag/data/page.html": b"<html><br>On these premises</html>",
    "bag/data/other.xml": b"<other/>",
    "bag/data/scan.tif": b"II*\0",
}


PACKED = {
    "loose": CONTENT,
    "zip": {"a.ZIP": zipped(CONTENT)},
    "tar": {"a.tar": tarred(CONTENT)},
    "tar.gz": {"a.tar.gz": tarred(CONTENT, "w:gz")},
    "tar.bz2": {"a.tar.bz2": tarred(CONTENT, "w:bz2")},
    "zip in tar": {"a.txz": tarred({"b.zip": zipped(CONTENT)}, "w:xz")},
    "zip by another name": {"a.aip": zipped(CONTENT)},
    "tar by another name": {"a": tarred({"b.sip": tarred(CONTENT, "w:gz")})},
    "tar in zip": {"a.zip": zipped({"b.tar": tarred(CONTENT)})},
}


@pytest.mark.django_db
@pytest.mark.parametrize("how", PACKED)
def test_premis_is_found_in_folders_and_packages(tmp_path, how):
    (tmp_path / "loop").symlink_to(tmp_path)
    os.mkfifo(tmp_path / "pipe.xml")
    result = run_json("import", saved(tmp_path, PACKED[how]))
    assert (*counts(result), result["skipped"], result["refused"]) == (3, 0, 3, [])


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("name", "content", "where", "cause"),
    [
        ("a.xml", premis_root(event("1"))[:-2], "a.xml", "not well-formed"),
        ("a", f"<a>&;{' ' * 70_000}{event('1')}</a>", "a", "not well-formed"),
        ("a.zip", zipped({"m.xml": event("1", date="x")}), "a.zip/m.xml", "not a date"),
        ("a.zip", zipped(CONTENT)[:-30], "a.zip", "cannot be read"),
        ("a.xml.gz", gzip.compress(event("1").encode())[:-9], "a.xml.gz", "cannot be read"),
        ("a.tar", tarred({"x": b"x", "m.xml": b"<a/>"})[:1100], "a.tar", "cut short"),
        ("a.7z", b"7z\xbc\xaf\x27\x1c", "a.7z", "damaged or cut short"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_a_damaged_file_is_named_and_the_rest_goes_on(tmp_path, name, content, where, cause):
    result = run_json("import", saved(tmp_path, {name: content, "z.xml": event("9")}), fails=True)
    (refusal,) = result["refused"]
    assert (result["created"], refusal["file"]) == (1, str(tmp_path / where))
    assert cause in refusal["reason"]


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("name", "content", "line", "cause"),
    [
        ("a.xml", f"Warning: php\n{event('1')}", 1, "not well-formed"),
        ("a", f"HTTP/1.1 200 OK\r\n\r\n{event('1')}".encode("utf-16"), 1, "not well-formed"),
        ("a.xml", f"{'x' * 5000}{event('1')}", 1, "not well-formed"),
        ("a.xml", moved(event("1"), NS["p3"] + "/"), 1, "premis/v3/', but"),
        ("a", moved(f"<log>\n{event('1')}</log>", ""), 2, "in no namespace"),
        ("a", moved(agent_xml().decode(), ""), 1, "in no namespace"),
        ("a", '<event xmlns="urn:PREMIS"><eventType/></event>', 1, "'urn:PREMIS'"),
        ("a.xml", mets(moved(event("1"), "")), 1, "METS/', but"),
    ],
    ids=range(8),
)
def test_a_file_with_events_that_cannot_be_read_is_not_skipped(
    tmp_path, name, content, line, cause
):
    (refusal,) = run_json("import", saved(tmp_path, {name: content}), fails=True)["refused"]
    assert (refusal["file"], refusal["line"]) == (str(tmp_path / name), line)
    assert cause in refusal["reason"]


@pytest.mark.django_db
def test_an_event_of_another_namespace_in_a_wrapper_is_refused_beside_a_good_one(client):
    near_miss = event("2", agents=["a"]).replace(NS["p2"], NS["p3"] + "/")
    result = post_batch(client, f"<log>\n{event('1')}\n{near_miss}</log>", status=422)
    (refusal,) = result["refused"]
    assert (result["created"], refusal["line"]) == (1, 3)
    assert refusal["reason"].startswith(f"This event is in the namespace '{NS['p3']}/', but")


@pytest.mark.django_db
def test_files_that_only_resemble_premis_or_packages_are_skipped(tmp_path):
    files = {
        "lido.xml": '<event xmlns="http://www.lido-schema.org"><eventID/><eventType/></event>',
        "log.xml": "<event><eventIdentifier>1</eventIdentifier><eventDateTime/></event>",
        "premis.xml.md5": "d41d8cd9  premis.xml",
        "README": f"We use {NS['p3']}.",
        "notes.txt": "BZh is how bzip2 starts.",
        "scan.tif": b"II*\0\x08\0\0\0" + event("1").encode(),
        "manual.docx": zipped({"example.xml": event("1")}),
    }
    result = run_json("import", saved(tmp_path, files))
    assert (result["created"], result["skipped"], result["refused"]) == (0, 7, [])


@pytest.mark.django_db
def test_a_file_that_is_asked_for_must_hold_premis(tmp_path):
    saved(tmp_path, {"a.xml": "<a/>", "b.zip": zipped({"a.xml": "<a/>"})})
    paths = [tmp_path / name for name in ("a.xml", "b.zip", "missing.xml")]
    assert [row["reason"] for row in run_json("import", *paths, fails=True)["refused"]] == [
        "The document holds no PREMIS event or agent.",
        "The package holds no PREMIS event or agent.",
        "The file cannot be read: No such file or directory.",
    ]


@pytest.mark.django_db
def test_a_dry_run_reports_what_a_real_one_does_and_stores_nothing(tmp_path):
    files = {
        "1.xml": premis_root(event(UUID, objects=["a"]), event("7"), agent_xml("1", "Ann")),
        "2.xml": premis_root(event(UUID, objects=["b"]), event("7"), agent_xml("1", "Bo")),
        "3.xml": event(UUID, type="other"),
    }
    rehearsed = run_json("import", saved(tmp_path, files), "--dry-run", fails=True)
    assert ledger.head()[0] == 0
    assert (*counts(rehearsed), rehearsed["relinked"], len(rehearsed["refused"])) == (2, 2, 1, 1)
    assert run_json("import", tmp_path, fails=True) == rehearsed | {"import": 1}


@pytest.mark.only_on("sqlite")
def test_the_summary_is_plain_and_refusals_go_to_standard_error(make_store):
    document = premis_root(event("1", objects=["a"]), event("2", date="03/04/2020"))
    done = make_store().run(
        "import", "-", input=zipped({"m\x1b.xml": document}), text=False, status=1
    )
    assert [" ".join(line.split()) for line in done.stdout.decode().splitlines()] == [
        "Events created: 1",
        "Events already stored: 0",
        "Agents created: 0",
        "Refused: 1",
        "This is import 1. `imports undo 1` takes it back.",
    ]
    assert done.stderr.startswith(b"-/m\\x1b.xml:3: eventDateTime '03/04/2020' is ambiguous")


@pytest.mark.only_on("sqlite")
def test_a_terminal_shows_progress(make_store, tmp_path):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    folder = saved(tmp_path, {"a.xml": event("1")})
    make_store().run("import", folder, capture_output=False, stderr=terminal)
    os.close(terminal)
    shown = os.read(screen, 4096)
    os.close(screen)
    assert b"Reading" in shown


def test_a_killed_import_is_finished_by_two_more_at_once(make_store, tmp_path):
    store = make_store()
    events = (event(uuid_of(n) if n % 2 else str(n), objects=[f"o{n}"]) for n in range(2500))
    folder = saved(tmp_path, {"a.xml": premis_root(*events)})

    def stored():
        return store.sql("SELECT COUNT(*) FROM premis_event_service_event")[0][0]

    with store.popen("import", folder) as first:
        while first.poll() is None and not stored():
            time.sleep(0.01)
        first.kill()
    assert 0 < stored() < 2500
    others = [store.popen("import", "--json", folder, stdout=subprocess.PIPE) for _ in range(2)]
    results = [json.loads(other.communicate()[0]) for other in others]
    assert [(sum(counts(result)), result["refused"]) for result in results] == [(2500, [])] * 2
    assert stored() == 2500
    store.run("verify")

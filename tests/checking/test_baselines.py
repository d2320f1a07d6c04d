"""Folders with no manifest, whose lists are kept in the log."""

import os
import shutil
import subprocess

import pytest

from premis_event_service.search import Search
from tests.support.checking import FILES, check, logged, make_bag, places, write
from tests.support.objects import failures, statuses

pytestmark = pytest.mark.django_db


@pytest.fixture
def share(tmp_path):
    write(tmp_path / "share" / "photos")
    write(tmp_path / "share" / "tapes", {"side-a.wav": "a"})
    check(tmp_path / "share", "--baseline", "--copy", "onsite")
    return tmp_path / "share"


def lists():
    return [event.record for event in Search(kind="mes").walk()]


def sha256sum_takes_the_list(client, object, folder):
    page = client.get("/object/", {"id": object}).content.decode()
    assert f"/object/checksums/?id={object}" in page
    served = client.get("/object/checksums/", {"id": object})
    assert served["Content-Disposition"] == f'attachment; filename="{object}.sha256"'
    done = subprocess.run(
        ["sha256sum", "-c"], input=served.content, cwd=folder, capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout.count(b": OK\n")


def test_each_plain_folder_under_path_becomes_a_package(tmp_path, client):
    write(tmp_path, {"photos/a": "1", "photos/deep/b": "2", "loose.txt": "", "mixed/c": "3"})
    make_bag(tmp_path / "mixed" / "bag")
    (tmp_path / "empty").mkdir()
    before = sorted(tmp_path.rglob("*"))
    check(tmp_path, "--baseline", "--dry-run")
    assert logged() == []
    ran = check(tmp_path, "--baseline")
    assert statuses(client) == {"photos": "ok", "mixed/bag": "ok"}
    assert (ran.out.count("Not checked"), sorted(tmp_path.rglob("*"))) == (2, before)
    assert sha256sum_takes_the_list(client, "photos", tmp_path / "photos") == 2
    assert client.get("/object/checksums/?id=mixed/bag").status_code == 404


def test_with_object_path_itself_does_with_its_loose_files(tmp_path, client):
    write(tmp_path, FILES | {".snapshot/a.txt": "old", "Thumbs.db": ""})
    assert "--baseline" in check(tmp_path, status=2).err
    assert check(tmp_path, "--baseline", "--object", "all", "--ignore", "Thumbs.db").err == ""
    assert sha256sum_takes_the_list(client, "all", tmp_path) == 3
    assert check(tmp_path).problems == ["Extra: Thumbs.db"]


def test_later_runs_need_no_flag_and_the_flag_hides_no_damage(share, client):
    assert "2 not due" in check(share, "--copy", "onsite", "--due", "9").out
    write(share / "photos", {"a.txt": "rot", "new.zip": "PK", "x.md5": "no list"})
    (share / "photos" / "b.txt").unlink()
    for options in ([], ["--baseline"], ["--baseline", "--accept-manifest"]):
        assert check(share, "--copy", "onsite", *options, status=1).problems[:4] == [
            *("Changed: a.txt", "Missing: b.txt", "Extra: new.zip", "Extra: x.md5")
        ]
    assert (statuses(client), len(lists())) == ({"photos": "failed", "tapes": "ok"}, 2)


def test_the_flag_adds_new_files_and_accepting_one_folder_changes_its_lines(share, client):
    photos = write(share / "photos", {"new.txt": "new"})
    assert check(share, "--copy", "onsite").problems == ["Extra: new.txt"]
    check(photos, "--copy", "onsite", "--baseline")
    assert sha256sum_takes_the_list(client, "photos", photos) == 4
    (write(photos, {"a.txt": "edited"}) / "b.txt").unlink()
    [remark] = check(photos, "--copy", "onsite", "--accept-manifest", "--reason", "Weeded").problems
    assert remark.endswith(": Weeded. Before: 4 files, 14 bytes. After: 3 files, 14 bytes.")
    check(share, "--copy", "onsite", "--baseline")
    assert sha256sum_takes_the_list(client, "photos", photos) == 3
    assert (statuses(client), len(lists())) == ({"photos": "ok", "tapes": "ok"}, 4)


def test_another_copy_takes_up_the_list_and_follows_it(share, tmp_path, client):
    offsite = shutil.copytree(share, tmp_path / "offsite")
    write(offsite, {"photos/a.txt": "rot"})
    ran = check(offsite, "--baseline", "--copy", "offsite", status=1)
    assert (ran.problems[0], len(lists())) == ("Changed: a.txt", 2)
    check(write(offsite, {"photos/a.txt": "one"}), "--copy", "offsite")
    for copy in (share, offsite):
        write(copy, {"tapes/side-b.wav": "b"})
    check(share, "--baseline", "--copy", "onsite")
    assert "1 ok" in check(offsite, "--copy", "offsite", "--due", "9").out
    assert set(statuses(client).values()) == {"ok"}


def test_such_a_folder_can_move_or_go_missing(share, client):
    (share / "2024").mkdir()
    (share / "photos").rename(share / "2024" / "pictures")
    shutil.rmtree(share / "tapes")
    write(share, {"other/side-a.wav": "b"})
    check(share, "--copy", "onsite", "--due", "9", status=1)
    assert statuses(client) == {"tapes": "failed", "photos": "ok"}
    assert places("onsite")[f"{share}/2024/pictures"] == "photos"


def test_the_remains_of_a_bag_get_no_baseline(tmp_path):
    check(make_bag(tmp_path / "bag").parent)
    for path in (tmp_path / "bag").glob("*.txt"):
        path.unlink()
    check(tmp_path, "--baseline", status=1)
    assert lists() == []


def test_a_list_that_is_taken_out_of_the_log_is_a_failure(share, client):
    client.delete(f"/APP/event/{lists()[0].identifier.value}/")
    problems = check(share, "--copy", "onsite", "--baseline", status=1).problems
    assert problems[0].startswith("Manifest changed: baseline (the log no longer has")
    check(share / "photos", "--copy", "onsite", "--accept-manifest")
    assert failures(client, "state=open") == {}


def test_a_large_list_with_awkward_names_takes_several_events(tmp_path, settings, client):
    settings.PREMIS_MAX_ENTRY_BYTES = 12_000
    names = ["a\nb", "c\\d", "e\rf", "<&>", "caf\udce9", "\x1b", " two  words", "Zoé", "\ufffd41"]
    names += [f"{number:0100} " for number in range(100)]
    folder = write(tmp_path / "scans", dict(zip(names, map(str, range(999)), strict=False)))
    os.mkfifo(folder / "pipe")
    check(tmp_path, "--baseline")
    assert len(lists()) > 2
    assert check(tmp_path).problems == ["Extra: pipe"]
    assert sha256sum_takes_the_list(client, "scans", folder) == len(names)


@pytest.mark.parametrize("is_known", [False, True])
def test_a_broken_zip_file_fails_and_the_rest_of_its_folder_gets_a_list(is_known, tmp_path, client):
    write(tmp_path, {"gift/a": "1", "gift/deep/x.zip": "PK", "bags/y.zip": "PK"})
    if is_known:
        check(tmp_path, status=1)
    for _ in range(2):
        check(tmp_path, "--baseline", status=1)
        assert statuses(client) == {
            "gift": "ok",
            "gift/deep/x.zip": "failed",
            "bags/y.zip": "failed",
        }

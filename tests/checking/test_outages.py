"""Storage that may not be mounted, and disks that take turns."""

import shutil
from contextlib import suppress

import pytest

from premis_event_service.management.commands.premis_check_files import StoreLog
from tests.support.checking import check, delete, logged, make_list, places
from tests.support.objects import failures, statuses

pytestmark = pytest.mark.django_db


@pytest.fixture
def share(tmp_path):
    for name in ("top", "disk/a", "disk/b"):
        make_list(tmp_path / "mnt" / "share" / name, {"file": name})
    check(tmp_path / "mnt" / "share", "--copy", "onsite")
    return tmp_path / "mnt" / "share"


@pytest.mark.parametrize("leaves_folder", [True, False])
@pytest.mark.parametrize(
    ("folder", "objects"), [("", ["disk/a", "disk/b", "top"]), ("disk", ["disk/a", "disk/b"])]
)
def test_an_outage_is_one_failure_which_the_next_run_closes_without_reading(
    folder, objects, leaves_folder, share, tmp_path, client
):
    (share / folder).rename(tmp_path / "away")
    if leaves_folder:
        (share / folder).mkdir()
    ran = check(share, "--copy", "onsite", "--due", "90", status=2)
    assert f"mounted: {len(objects)} packages not found.\nPlace: {share / folder}\n" in ran.err
    assert f"retire-copy onsite --place {share / folder}" in ran.err
    [failure] = failures(client, "state=open").values()
    assert failure["objects"] == objects
    check(share, "--copy", "onsite", status=2)  # A second night.
    assert failures(client, "state=open").keys() == {failure["event"]}
    assert [it for it, status in sorted(statuses(client).items()) if status == "unclear"] == objects
    (tmp_path / "away").rename(share / folder)
    assert "3 not due" in check(share, "--copy", "onsite", "--due", "90").out
    assert (set(statuses(client).values()), failures(client, "state=open")) == ({"ok"}, {})
    before = len(logged())
    check(share, "--copy", "onsite", "--due", "90")
    assert len(logged()) == before


def test_what_does_not_come_back_after_an_outage_is_missing(share, tmp_path, client):
    share.rename(tmp_path / "away")
    check(share, "--copy", "onsite", status=2)
    shutil.rmtree(tmp_path / "away" / "top")
    (tmp_path / "away").rename(share)
    check(share, "--copy", "onsite", "--due", "90", status=1)
    assert [it["objects"] for it in failures(client, "state=open").values()] == [["top"]]


def test_a_run_that_is_stopped_after_an_outage_leaves_no_lost_package_ok(
    share, tmp_path, client, monkeypatch
):
    share.rename(tmp_path / "away")
    check(share, "--copy", "onsite", status=2)
    shutil.rmtree(tmp_path / "away" / "top")
    (tmp_path / "away").rename(share)
    add = StoreLog.add

    def add_and_stop(*arguments):
        add(*arguments)
        raise KeyboardInterrupt

    monkeypatch.setattr(StoreLog, "add", add_and_stop)
    with suppress(KeyboardInterrupt):
        check(share, "--copy", "onsite", "--due", "90", status=None)
    assert statuses(client) == {"disk/a": "unclear", "disk/b": "unclear", "top": "failed"}


def test_an_outage_ends_when_its_packages_turn_up_elsewhere_or_are_retired(share, tmp_path, client):
    share.rename(tmp_path / "new")
    check(share, "--copy", "onsite", status=2)
    shutil.rmtree(tmp_path / "new" / "top")
    assert "FAILED   top" in check(tmp_path / "new", "--copy", "onsite", status=1).out
    delete("top", "onsite")
    assert failures(client, "state=open") == {}


def test_a_folder_that_is_renamed_is_no_outage_and_what_it_lost_is_missing(share, client):
    (share / "disk").rename(share / "volume")
    shutil.rmtree(share / "volume" / "b")
    check(share, "--copy", "onsite", status=1)
    assert statuses(client) == {"disk/b": "failed", "disk/a": "ok", "top": "ok"}


def test_a_path_that_was_one_package_is_missing_unless_its_parent_is_empty(share, tmp_path):
    (share / "disk").rename(tmp_path / "away")
    check(share / "disk" / "a", "--copy", "onsite", status=2)
    shutil.rmtree(share / "top")
    make_list(share / "new")
    assert "Package missing" in check(share / "top", "--copy", "onsite", status=1).out


def test_a_large_outage_is_still_one_failure(tmp_path, settings, client):
    for number in range(40):
        make_list(tmp_path / "share" / f"{number:0200}", {"n": str(number)})
    check(tmp_path / "share")
    settings.PREMIS_MAX_ENTRY_BYTES = 12_000
    (tmp_path / "share").rename(tmp_path / "away")
    check(tmp_path / "share", status=2)
    assert len({link.value for it in logged()[40:] for link in it.objects}) == 40
    assert len(failures(client, "state=open")) == 1
    (tmp_path / "away").rename(tmp_path / "share")
    check(tmp_path / "share", "--due", "90")
    assert failures(client, "state=open") == {}


def test_disks_that_take_turns_are_told_apart_by_root(tmp_path, client):
    mount = tmp_path / "usb"

    def run(disk, *options, status=0):
        (tmp_path / disk).rename(mount)
        check(mount, *options, status=status)
        mount.rename(tmp_path / disk)

    for name in ("red/a", "red/b", "blue/c", "blue/d"):
        make_list(tmp_path / name, {"file": name})
    run("red")
    run("blue", status=2)
    for disk in ("red", "blue") * 2:
        run(disk, "--root", disk)
    assert places() == {"red/a": "a", "red/b": "b", "blue/c": "c", "blue/d": "d"}
    assert failures(client, "state=open") == {}
    shutil.rmtree(tmp_path / "red" / "a")
    run("red", "--root", "red", status=1)
    assert "one PATH" in check(mount, tmp_path, "--root", "red", status=2).err

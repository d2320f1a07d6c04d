"""Which object a package is, the options, the exit statuses, and manifests that change."""

import shutil
from datetime import timedelta

import bagit
import pytest

from premis_event_service.client import Client
from premis_event_service.management.commands.premis_check_files import StoreLog
from tests.support.checking import (
    check,
    logged,
    make_bag,
    make_list,
    make_ocfl,
    notes_of,
    objects,
    totals_of,
    write,
)

pytestmark = pytest.mark.django_db

UUID = "3f1c0a5b-e2d8-4c6f-9a7d-41e8b0c25d93"


def test_each_package_names_its_object(tmp_path, client):
    make_bag(tmp_path / "a", identifier="MS 12")
    make_ocfl(tmp_path / "b")
    make_bag(tmp_path / f"c-{UUID}")
    make_list(tmp_path / "d" / "Zoe\u0301\n2")
    check(tmp_path, tmp_path / "a", "--prefix", "lib:", "--within", "ark:/1/all")
    assert objects() == ["lib:MS 12", "info:example/1", UUID, "lib:d/Zoé\\n2"]
    assert client.get("/object/search.json?within=ark:/1/all").json()["total"] == 4


def test_long_paths_that_begin_alike_are_different_objects(tmp_path):
    for name in "ab":
        make_list(tmp_path / ("x" * 200) / ("y" * 100 + name))
    check(tmp_path)
    assert [len(name) for name in set(objects())] == [255, 255]


def test_packages_of_one_object_get_one_check_and_the_worst(tmp_path):
    make_bag(tmp_path / "a", identifier="MS 12")
    write(make_bag(tmp_path / "b"), {"data/a.txt": "rot"})
    make_list(tmp_path / "c")
    check(tmp_path, "--object", "ark:/1/all", status=1)
    assert objects() == ["ark:/1/all"]
    assert notes_of(logged()[0]) == [f"Changed: {tmp_path}/b/data/a.txt"]


def test_a_dry_run_logs_nothing(tmp_path):
    write(make_bag(tmp_path / "a"), {"data/a.txt": "rot"})
    assert check(tmp_path, "--dry-run", status=1).problems == ["Changed: data/a.txt"]
    assert logged() == []


@pytest.mark.parametrize(
    ("days_ago", "others", "is_checked"),
    [
        (5, [], False),
        (5, [(1, "failure", "offsite"), (9, "failure", "onsite")], False),
        (31, [], True),
        (31, [(-400, "success", "onsite"), (5, "success", "offsite"), (5, "success", "")], True),
        (5, [(1, "failure", "onsite")], True),
    ],
)
def test_due_skips_only_what_last_passed_on_this_copy_in_time(
    days_ago, others, is_checked, tmp_path, clock
):
    check(make_list(tmp_path / "p"), "--copy", "onsite")
    clock.advance(days_ago)
    for days, outcome, copy in others:
        when = clock.now() - timedelta(days=days)
        event = Client.event("fixity check", outcome=outcome, object="p", copy=copy, date_time=when)
        StoreLog("test").add(event, "")
    check(tmp_path / "p", "--copy", "onsite", "--due", "30")
    assert len(logged()) == 1 + len(others) + is_checked


def rewrite_bag(folder):
    write(folder, {"data/a.txt": "forged"})
    bagit.Bag(str(folder)).save(manifests=True)


def rewrite_list(folder):
    make_list(folder, {"a.txt": "forged", "b.txt": "two", "sub/c.txt": "three"})


@pytest.mark.parametrize(("make", "rewrite"), [(make_bag, rewrite_bag), (make_list, rewrite_list)])
def test_a_rewritten_manifest_fails_until_it_is_accepted(make, rewrite, tmp_path):
    check(package := make(tmp_path / "p"), "--copy", "onsite")
    rewrite(package)
    check(package, "--copy", "offsite")  # That copy has no history.
    check(package, "--copy", "onsite", "--accept-manifest", "--dry-run")
    for _ in range(2):
        *problems, advice = check(package, "--copy", "onsite", status=1).problems
        assert {it.partition(":")[0] for it in problems} == {"Manifest changed"}
        assert "--accept-manifest" in advice
        assert "".join(notes_of(logged()[-1])).count("--accept-manifest") == 1
    check(package, "--copy", "onsite", "--accept-manifest")
    assert "A changed manifest was accepted." in [it.text for it in logged()[-1].details]
    check(package, "--copy", "onsite")


def test_a_list_that_only_ever_gave_warnings_is_watched_too(tmp_path):
    check(package := write(make_list(tmp_path / "p"), {"Thumbs.db": ""}))
    rewrite_list(package)
    check(package, status=1)


def test_a_removed_tag_manifest_is_caught(tmp_path):
    check(bag := make_bag(tmp_path / "p"))
    (bag / "tagmanifest-md5.txt").unlink()
    problem, _ = check(bag, status=1).problems
    assert problem.startswith("Manifest changed: tagmanifest-md5.txt (gone since")


def test_nothing_to_check_exits_with_2(tmp_path):
    write(tmp_path / "plain")
    shutil.make_archive(str(tmp_path / "plain"), "zip", tmp_path / "plain")
    assert "Found nothing to check." in check(tmp_path, status=2).err
    assert "is no file or folder" in check(tmp_path / "unmounted", status=2).err


def test_a_link_to_a_package_is_not_followed(tmp_path):
    (tmp_path / "share").mkdir()
    (tmp_path / "share" / "link").symlink_to(make_bag(tmp_path / "bag"))
    assert "link is a link, and is not followed" in check(tmp_path / "share", status=2).err
    check(tmp_path / "share" / "link")


def test_very_many_bad_files_are_all_named(tmp_path):
    write(tmp_path, {"l.md5": "".join(f"{'0' * 32}  file{n}\n" for n in range(3000))})
    check(tmp_path, status=1)
    assert set(notes_of(logged()[0])) == {f"Missing: file{n}" for n in range(3000)}


def test_an_event_beyond_the_limit_counts_the_files_that_it_cannot_name(tmp_path, settings):
    settings.PREMIS_MAX_ENTRY_BYTES = 100_000
    write(tmp_path, {"l.md5": "".join(f"{'0' * 32}  {n:0200}\n" for n in range(3000))})
    assert len(check(tmp_path, status=1).problems) == 3000
    *named, last = notes_of(logged()[0])
    assert named
    assert last.startswith(f"{3000 - len(named):,} more problems did not fit")
    assert totals_of(logged()[0]) == "Missing: 3,000."

"""A package that has gone, or is no longer what it was, never reads as OK."""

import shutil

import pytest

from premis_event_service.premis.package_checks import packages_in
from tests.support.checking import (
    check,
    delete,
    logged,
    make_bag,
    make_list,
    make_ocfl,
    objects,
    pack,
    places,
    rewrite,
    totals_of,
    write,
)
from tests.support.objects import failures, statuses

pytestmark = pytest.mark.django_db


@pytest.fixture
def share(tmp_path):
    """A share with a package that stays sound, so that the share is seen to be mounted."""
    make_list(tmp_path / "share" / "sound", {"s": "sound"})
    return tmp_path / "share"


def test_a_check_says_where_and_what(share):
    bag = write(make_bag(share / "letters", identifier="MS 1"), {"data/a.txt": "rot"})
    check(bag, status=1)
    [package] = packages_in(logged()[0])
    assert (package.place, package.state, package.identifier) == (str(bag), "failed", "MS 1")
    assert (package.files, package.bytes, bool(package.host)) == (3, 11, True)
    assert [algorithm for algorithm, _ in package.contents] == ["md5", "sha256"]
    assert [(it.path, it.how, it.digest[:8]) for it in package.failed] == [
        ("data/a.txt", "changed", "7692c3ad")
    ]


@pytest.mark.parametrize("options", [[], ["--due", "90"], ["--accept-manifest"]])
def test_a_package_that_has_gone_is_missing_until_it_is_back(options, share, tmp_path, client):
    bag = make_bag(share / "letters", identifier="MS 1")
    check(share, "--copy", "onsite")
    bag.rename(tmp_path / "away")
    assert check(share, "--copy", "onsite", *options, status=1).problems == [
        f"Package missing: {bag}",
        "If it is no longer kept there, run: retire-copy onsite --object 'MS 1'",
    ]
    assert statuses(client) == {"MS 1": "failed", "sound": "ok"}
    (tmp_path / "away").rename(bag)
    check(share, "--copy", "onsite", *options)
    assert (statuses(client)["MS 1"], failures(client, "state=open")) == ("ok", {})


def test_only_this_copys_places_under_path_are_expected(share, tmp_path):
    make_bag(share / "letters")
    make_bag(tmp_path / "share2" / "maps", {"m": "map"})
    check(share, tmp_path / "share2", "--copy", "onsite")
    shutil.rmtree(tmp_path / "share2")
    check(share, "--copy", "onsite")
    shutil.rmtree(share / "letters")
    check(share, "--copy", "offsite")


def leave_only_data(bag):
    for path in bag.glob("*.txt"):
        path.unlink()


def empty(folder):
    shutil.rmtree(folder)
    folder.mkdir()


def put_a_file_there(folder):
    shutil.rmtree(folder)
    folder.write_text("no package")


def link_to_another_copy(folder):
    shutil.rmtree(folder)
    folder.symlink_to(folder.parent.parent / "backup")


def lose_the_identifier(bag):
    for path in (bag / "bag-info.txt", *bag.glob("tagmanifest-*")):
        path.unlink()


def garble_the_identifier(bag):
    (bag / "bag-info.txt").write_text((bag / "bag-info.txt").read_text().replace("MS 1", "MS 9"))


def overwrite_without_identifier(bag):
    shutil.rmtree(bag)
    make_bag(bag, {"other": "thing"})


DAMAGE = [
    *(leave_only_data, empty, put_a_file_there, link_to_another_copy),
    *(lose_the_identifier, garble_the_identifier, overwrite_without_identifier),
]


@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_at_a_known_place_fails_its_object_and_invents_none(damage, share, tmp_path, client):
    inner = {"a.txt": "one", "old/list.md5": f"{'0' * 32}  gone\n", "broken.zip": "PK"}
    bag = make_bag(share / "letters", inner, identifier="MS 1")
    shutil.copytree(bag, tmp_path / "backup")
    check(share)
    damage(bag)
    check(share, "--due", "90", status=1)
    assert statuses(client) == {"MS 1": "failed", "sound": "ok"}
    shutil.rmtree(bag) if bag.is_dir() and not bag.is_symlink() else bag.unlink()
    shutil.copytree(tmp_path / "backup", bag)
    check(share, "--due", "90")
    assert statuses(client) == {"MS 1": "ok", "sound": "ok"}
    assert failures(client, "state=open") == {}


@pytest.mark.parametrize("identifier", [None, "MS 1"])
def test_a_bag_that_never_passed_stays_failed_when_it_loses_its_manifests(
    identifier, share, client
):
    bag = write(make_bag(share / "letters", identifier=identifier), {"data/a.txt": "rot"})
    check(share, status=1)
    leave_only_data(bag)
    for _ in range(2):
        check(share, status=1)
    assert statuses(client) == {identifier or "letters": "failed", "sound": "ok"}


@pytest.mark.parametrize("format", ["zip", "gztar"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_an_archive_that_is_cut_short_fails_its_own_object(format, kept, share, client):
    archive = pack(make_bag(share / "letters", identifier="MS 1"), format)
    whole = archive.read_bytes()
    check(share)
    archive.write_bytes(whole[: int(len(whole) * kept)])
    check(share, "--due", "90", status=1)
    assert statuses(client) == {"MS 1": "failed", "sound": "ok"}
    archive.write_bytes(whole)
    check(archive)
    assert statuses(client) == {"MS 1": "ok", "sound": "ok"}


def test_a_known_archive_that_breaks_below_a_list_still_fails(share, client):
    archive = pack(make_bag(share / "sound" / "letters", identifier="MS 1"))
    check(share)
    archive.write_bytes(archive.read_bytes()[:100])
    check(share, status=1)
    assert statuses(client)["MS 1"] == "failed"


def test_what_stood_for_an_archive_that_was_broken_at_first_is_retired(share, client):
    archive = pack(make_bag(share / "letters", identifier="MS 1"))
    whole = archive.read_bytes()
    archive.write_bytes(whole[:100])
    check(share, "--copy", "onsite", status=1)
    archive.write_bytes(whole)
    check(share, "--copy", "onsite")
    assert statuses(client) == {"MS 1": "ok", "sound": "ok", "letters.zip": "retired"}
    assert failures(client, "state=open") == {}
    assert "letters.zip" not in check(share, "--copy", "onsite").out


@pytest.mark.parametrize("content", ["", "no list at all", None])
def test_a_folder_that_has_lost_its_list_fails(content, share, client):
    folder = make_list(share / "photos", name="files.txt")
    check(share)
    (folder / "files.txt").unlink() if content is None else write(folder, {"files.txt": content})
    check(share, "--due", "90", status=1)
    assert statuses(client) == {"photos": "failed", "sound": "ok"}


def test_a_list_that_is_path_and_has_gone_fails(share, client):
    check(share / "sound" / "list.md5")
    (share / "sound" / "list.md5").unlink()
    check(share / "sound" / "list.md5", status=1)
    assert statuses(client) == {"sound": "failed"}


def test_an_ocfl_object_that_has_lost_its_root_fails(tmp_path, client):
    folder = make_ocfl(tmp_path / "p")
    check(folder)
    for path in folder.iterdir():
        path.is_file() and path.unlink()
    check(folder, status=1)
    assert statuses(client) == {"info:example/1": "failed"}


def test_a_bag_that_is_overwritten_by_another_is_missing(share, client):
    check(make_bag(share / "letters", identifier="MS 1").parent)
    shutil.rmtree(share / "letters")
    make_bag(share / "letters", {"b": "other"}, identifier="MS 2")
    for _ in range(2):
        check(share, "--due", "90", status=1)
        assert statuses(client) == {"MS 1": "failed", "MS 2": "ok", "sound": "ok"}
    delete("MS 1")
    check(share)


def test_a_bag_that_has_gone_from_an_archive_of_several_is_missing(share, tmp_path, client):
    for name in "abc":
        make_bag(tmp_path / "all" / name, {name: name}, identifier=name)
    shutil.make_archive(str(share / "all"), "tar", tmp_path / "all")
    check(share)
    shutil.rmtree(tmp_path / "all" / "b")
    shutil.make_archive(str(share / "all"), "tar", tmp_path / "all")
    check(share, "--due", "90", status=1)
    assert totals_of(next(it for it in logged()[4:] if it.objects[0].value == "b")) == (
        "Package missing: 1."
    )
    (share / "all.tar").unlink()
    check(share, status=1)
    assert statuses(client) == {"a": "failed", "b": "failed", "c": "failed", "sound": "ok"}


def test_a_package_that_is_renamed_and_rewritten_is_missing(share, client):
    check(make_bag(share / "letters").parent)
    rewrite((share / "letters").rename(share / "renamed"))
    check(share, status=1)
    assert statuses(client) == {"letters": "failed", "renamed": "ok", "sound": "ok"}


def test_a_deliberate_deletion_is_no_loss_even_if_it_is_logged_late(share, client):
    for name in ("a", "b"):
        make_bag(share / name, {name: name})
    check(share, "--copy", "onsite")
    delete("a", "onsite")
    shutil.rmtree(share / "a")
    shutil.rmtree(share / "b")
    check(share, "--copy", "onsite", status=1)
    delete("b")
    check(share, "--copy", "onsite")
    assert statuses(client) == {"a": "retired", "b": "retired", "sound": "ok"}
    assert failures(client, "state=open") == {}


def test_a_retired_package_is_checked_only_if_it_is_path_or_has_new_manifests(share, client):
    bag = make_bag(share / "letters")
    check(share)
    delete("letters")
    assert f"Retired but still here: letters at {bag}\n" in check(share).out
    assert statuses(client)["letters"] == "retired"
    check(bag)
    assert statuses(client)["letters"] == "ok"
    delete("letters")
    rewrite(bag)
    check(share)
    assert statuses(client)["letters"] == "ok"


def test_the_unnamed_copy_is_not_expected_once_a_named_one_is_checked(share):
    make_bag(share / "letters")
    check(share)
    check(share, "--copy", "onsite")
    shutil.rmtree(share / "letters")
    check(share)


def test_a_transient_package_may_leave_but_not_change_unseen(share):
    bag = make_bag(share / "letters")
    check(share)
    check(share, "--transient", "--due", "90")
    assert places() == {}
    assert "2 not due" in check(share, "--transient", "--due", "90").out
    assert objects().count("letters") == 2
    rewrite(bag)
    check(share, "--transient", status=1)
    shutil.rmtree(bag)
    check(share)


def test_an_empty_staging_folder_is_no_trouble_but_an_absent_one_is(tmp_path):
    assert check(tmp_path, "--transient") == (0, "", "")
    assert "nothing to check" in check(tmp_path, status=2).err
    check(tmp_path / "absent", "--transient", status=2)


def test_a_run_says_which_of_its_packages_differ_from_another_copy(tmp_path):
    for copy in ("disk", "tape"):
        make_bag(tmp_path / copy / "same", identifier="same")
        make_bag(tmp_path / copy / "other", {"a.txt": copy}, identifier="other")
    assert "differ" not in check(tmp_path / "disk", "--copy", "disk").out
    lines = check(tmp_path / "tape", "--copy", "tape").out.split("\n")
    assert [it for it in lines if "differ" in it] == [
        "Copies differ: other has other contents on the copy disk."
    ]
    assert check(tmp_path / "tape", "--copy", "tape", "-v", "0").out == ""
    assert "differ" not in check(tmp_path / "tape/same", "--copy", "tape").out
    delete("other", "disk")
    assert "differ" not in check(tmp_path / "tape", "--copy", "tape").out

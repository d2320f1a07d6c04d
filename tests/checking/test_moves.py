"""Which object a package is: by its place, after a move, and where there are several."""

import shutil

import pytest

from premis_event_service.premis.package_checks import packages_in
from tests.support.checking import (
    FILES,
    check,
    logged,
    make_bag,
    make_list,
    pack,
    places,
    rewrite,
    write,
)
from tests.support.objects import failures, statuses

pytestmark = pytest.mark.django_db


def test_checking_just_the_repaired_bag_clears_its_failure(tmp_path, client):
    bag = write(make_bag(tmp_path / "mss" / "box1"), {"data/a.txt": "rot"})
    check(tmp_path, "--prefix", "lib:", status=1)
    check(write(bag, {"data/a.txt": FILES["a.txt"]}))
    check(bag.parent, "--prefix", "lib:")
    assert statuses(client) == {"lib:mss/box1": "ok"}


@pytest.mark.parametrize("identifier", [None, "MS 1"])
@pytest.mark.parametrize(("option", "new"), [("--object", "X"), ("--prefix", "new:")])
def test_a_new_object_takes_a_place_over_and_nothing_fails(identifier, option, new, tmp_path):
    bag = make_bag(tmp_path / "box", identifier=identifier)
    check(tmp_path, "--prefix", "old:")
    assert "No longer checked" in check(tmp_path, option, new, "--due", "90").out
    check(tmp_path)
    assert places() == {str(bag): new + (identifier or "box") * (option == "--prefix")}


def test_each_list_in_a_folder_can_have_an_object_of_its_own(tmp_path):
    make_list(make_list(tmp_path, {"a": "1"}, name="a.md5"), {"b": "2"}, name="b.md5")
    for name in "ab":
        check(tmp_path / f"{name}.md5", "--object", name)
    make_list(tmp_path, {"a": "forged"}, name="a.md5")
    check(tmp_path / "a.md5", "--object", "a", status=1)


def move(bag):
    (bag.parent / "2024").mkdir()
    return bag.rename(bag.parent / "2024" / "renamed")


@pytest.mark.parametrize("identifier", [None, "MS 1"])
@pytest.mark.parametrize("change", [move, pack, lambda bag: pack(move(bag), "gztar")])
def test_a_package_that_is_moved_or_packed_is_the_same_object(identifier, change, tmp_path, client):
    bag = make_bag(tmp_path / "box", identifier=identifier)
    check(tmp_path)
    new = change(bag)
    assert check(tmp_path, "--due", "90").problems == [f"Moved from {bag}"]
    assert packages_in(logged()[-1])[0].moved_from == str(bag)
    assert statuses(client) == {identifier or "box": "ok"}
    assert [it.startswith(str(new)) for it in places()] == [True]
    assert "1 not due" in check(tmp_path, "--due", "90").out


def test_a_move_to_another_path_is_followed_whichever_is_checked_first(tmp_path, client):
    make_list(tmp_path / "a" / "stays", {"s": "s"})
    for order in ("ba", "ab"):
        bag = make_bag(tmp_path / "a" / order, {order: order})
        check(tmp_path / "a")
        shutil.move(bag, tmp_path / "b" / f"new-{order}")
        for path in (*order, "a"):
            check(tmp_path / path, status=None)
    assert statuses(client) == {"stays": "ok", "ab": "ok", "ba": "ok"}
    assert failures(client, "state=open") == {}


def test_a_moved_package_is_compared_with_its_earlier_manifests_until_accepted(tmp_path):
    check(make_bag(tmp_path / "box", identifier="MS 1").parent)
    rewrite(bag := move(tmp_path / "box"), {"new.txt": "added"})
    for _ in range(2):
        assert check(tmp_path, status=1).problems[0].startswith("Manifest changed")
    check(tmp_path, "--accept-manifest", "--reason", "Donor's letter added")
    [accepted] = (it.text for it in logged()[-1].details if it.text.startswith("Accepted by "))
    assert accepted.endswith(
        ": Donor's letter added. Before: 3 files, 11 bytes. After: 4 files, 16 bytes."
    )
    check(tmp_path)
    assert places() == {str(bag): "MS 1"}


def test_a_stale_payload_oxum_stays_accepted(tmp_path):
    bag = make_bag(tmp_path / "box")
    for path in bag.glob("tagmanifest-*"):
        path.unlink()
    write(bag, {"bag-info.txt": "Payload-Oxum: 5.1\n"})
    check(bag, status=1)
    for options in (["--accept-manifest"], [], []):
        check(bag, *options)


def test_two_places_of_one_object_are_each_read_and_both_must_pass(tmp_path, client):
    mss, av = make_bag(tmp_path / "mss" / "box1"), make_bag(tmp_path / "av" / "box1", {"v": "1"})
    write(av, {"data/v": "2"})
    check(mss.parent, "--due", "90")
    ran = check(av.parent, "--due", "90", status=1)
    assert (ran.problems, "--prefix" in ran.out) == ([f"Changed: {av}/data/v"], True)
    assert check(mss.parent, status=1).problems[0] == f"Failed elsewhere: {av}"
    assert "1 not due" in check(mss.parent, "--due", "90").out
    assert statuses(client) == {"box1": "failed"}
    check(write(av, {"data/v": "1"}).parent, "--due", "90")
    assert statuses(client) == {"box1": "ok"}
    make_list(av.parent / "other")
    shutil.rmtree(av)
    check(av.parent, status=1)


@pytest.mark.parametrize("path", ["", "a", "b"])
@pytest.mark.parametrize("is_damaged", [False, True])
def test_a_place_is_dropped_if_another_holds_the_same(path, is_damaged, tmp_path, client):
    make_bag(tmp_path / "a" / "box", identifier="MS 1")
    make_list(tmp_path / "b" / "other")
    spare = shutil.copytree(tmp_path / "a" / "box", tmp_path / "b" / "box")
    write(spare, {"data/a.txt": "rot"} if is_damaged else {})
    check(tmp_path, status=int(is_damaged))
    shutil.rmtree(spare)
    check(tmp_path / path, "--due", "90")
    check(tmp_path, "--due", "90")
    assert str(spare) not in places()
    assert statuses(client) == {"MS 1": "ok", "b/other": "ok"}


def test_a_place_that_is_no_longer_there_vouches_for_no_other(tmp_path, client):
    make_bag(tmp_path / "old" / "box")
    make_list(tmp_path / "old" / "other")
    check(tmp_path / "old")
    check(shutil.copytree(tmp_path / "old", tmp_path / "new"))
    shutil.rmtree(tmp_path / "old")
    shutil.rmtree(tmp_path / "new" / "box")
    check(tmp_path / "new", status=1)
    assert statuses(client) == {"box": "failed", "other": "ok"}


def test_a_place_with_bytes_that_are_no_text_is_known_again(tmp_path):
    make_list(tmp_path / "sound")
    folder = make_list(tmp_path / "caf\udce9 \x1b\n ", {"c": "c"})
    check(tmp_path)
    assert "2 not due" in check(tmp_path, "--due", "90").out
    shutil.rmtree(folder)
    check(tmp_path, status=1)


def test_a_folder_that_is_checked_through_a_link_is_not_missed_from_above(tmp_path):
    make_bag(tmp_path / "disk" / "box")
    make_list(tmp_path / "share" / "other")
    (tmp_path / "share" / "disk").symlink_to(tmp_path / "disk")
    check(tmp_path / "share" / "disk")
    assert "2 ok" in check(tmp_path / "share").out


def test_the_first_run_under_a_new_copy_name_says_what_has_gone(tmp_path):
    bags = [make_bag(tmp_path / name) for name in "ab"]
    check(tmp_path)
    shutil.rmtree(bags[0])
    out = check(tmp_path, "--copy", "onsite", "--verbosity", "0").out
    assert (
        out == f"Not checked: a (it is no longer at {bags[0]}. To log that, run with --copy '')\n"
    )
    assert check(tmp_path, "--copy", "", status=1).problems[0] == f"Package missing: {bags[0]}"


@pytest.mark.parametrize("how", ["moved", "linked", "named"])
def test_a_package_that_is_lost_as_its_share_gets_a_new_place_is_missing(how, tmp_path, client):
    old, new = tmp_path / "old", tmp_path / "new"
    for name in "abc":
        make_bag(old / name, {name: name})
    check(old)
    shutil.rmtree(old / "c")
    if how == "moved":
        old.rename(new)
    else:
        new.symlink_to(old)
    arguments = (old, "--root", "share") if how == "named" else (new,)
    assert f"Package missing: {old}/c" in check(*arguments, "--due", "90", status=1).problems
    assert statuses(client) == {"a": "ok", "b": "ok", "c": "failed"}
    make_bag(new / "c", {"c": "c"})
    check(*arguments)
    assert set(statuses(client).values()) == {"ok"}


def test_a_package_from_a_disk_that_is_away_does_not_make_the_others_missing(tmp_path):
    for name in "abc":
        make_bag(tmp_path / "disk" / name, {name: name})
    check(tmp_path / "disk")
    shutil.copytree(tmp_path / "disk" / "a", tmp_path / "share" / "a")
    (tmp_path / "disk").rename(tmp_path / "away")
    check(tmp_path / "share")


def test_a_package_that_was_not_copied_to_a_new_share_is_missing_once_the_old_one_goes(
    tmp_path, client
):
    old, new = tmp_path / "old", tmp_path / "new"
    for name in "abc":
        make_bag(old / name, {name: name})
    check(old)
    shutil.copytree(old, new, ignore=shutil.ignore_patterns("c"))
    check(new)
    check(new, "--due", "90")
    shutil.rmtree(old)
    assert f"Package missing: {old}/c" in check(new, "--due", "90", status=1).problems
    assert statuses(client) == {"a": "ok", "b": "ok", "c": "failed"}
    make_bag(new / "c", {"c": "c"})
    check(new, "--due", "90")
    assert set(statuses(client).values()) == {"ok"}

"""Alarms that a sound archive can raise: each is spared, or its message names what ends it."""

import errno
import os
import shutil

import pytest

from tests.support.checking import check, delete, make_bag, make_list, write
from tests.support.objects import statuses

pytestmark = [pytest.mark.django_db, pytest.mark.only_on("sqlite")]


@pytest.fixture
def forbidden(monkeypatch):
    """The names of folders that cannot be listed. Permissions would not stop root."""
    names, scandir = set(), os.scandir

    def refusing(path):
        if isinstance(path, str) and os.path.basename(path.rstrip("/")) in names:
            raise PermissionError(errno.EACCES, "Permission denied", path)
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refusing)
    return names


@pytest.mark.parametrize("name", ["private", "junk.zip"])
def test_what_was_never_readable_can_be_ignored(name, tmp_path, forbidden):
    make_bag(tmp_path / "bag")
    write(tmp_path, {"junk.zip" if name == "junk.zip" else "private/a": "x"})
    forbidden.add("private")
    assert "--ignore" in check(tmp_path, status=1).problems[-1]
    assert f"retire-copy '' --object {name}" in check(tmp_path, "--ignore", name).out


def test_a_folder_of_packages_that_cannot_be_searched_is_named_even_if_ignored(tmp_path, forbidden):
    make_bag(tmp_path / "mss" / "bag")
    check(tmp_path)
    forbidden.add("mss")
    for options in ([], ["--ignore", "mss"]):
        assert "mss cannot be searched: Permission denied" in check(tmp_path, *options).err


def test_what_is_left_of_a_deleted_package_names_its_retiring(tmp_path):
    bag, _ = make_bag(tmp_path / "a"), make_bag(tmp_path / "b")
    check(tmp_path)
    shutil.rmtree(bag)
    write(bag, {".DS_Store": ""})
    assert check(tmp_path, status=1).problems[-1].endswith("retire-copy '' --object a")
    delete("a")
    check(tmp_path)


def test_one_list_as_path_does_not_make_the_others_of_its_folder_gone(tmp_path, client):
    box = make_list(make_list(tmp_path / "box", {"a": "1"}, name="a.md5"), {"b": "2"}, name="b.md5")
    check(tmp_path)
    assert check(box / "a.md5").problems == []
    assert check(box / "a.md5", box / "b.md5").problems == []
    write(box, {"b": "rot"})
    assert check(box / "a.md5", status=1).problems == ["Changed: b"]
    assert statuses(client) == {"box": "failed"}


def test_a_new_package_in_a_baselined_folder_makes_none_of_its_files_missing(tmp_path):
    write(tmp_path / "photos")
    check(tmp_path, "--baseline")
    make_list(tmp_path / "photos" / "sub", {"c.txt": "three"})
    assert check(tmp_path).problems == []
    make_list(tmp_path / "photos" / "sub", {"c.txt": "forged"})
    assert "Changed: sub/c.txt" in check(tmp_path, status=1).problems


def test_a_plain_folder_with_the_name_of_another_is_not_told_to_accept(tmp_path):
    write(tmp_path, {"mss/box1/a": "1", "av/box1/b": "2"})
    check(tmp_path / "mss", "--baseline")
    out = check(tmp_path / "av", "--baseline", status=1).out
    assert ("--prefix" in out, "--accept-manifest" in out) == (True, False)
    check(tmp_path / "av", "--baseline", "--prefix", "av/")


def test_a_folder_that_gets_no_baseline_says_so(tmp_path):
    (write(tmp_path / "photos") / "link").symlink_to(tmp_path)
    assert check(tmp_path, "--baseline", status=1).problems[-1].startswith("No list was logged")
    check(tmp_path, "--baseline", "--ignore", "link")

"""Checksum lists, as the tools write them and as people save them."""

import hashlib
import os
import shutil
import subprocess

import pytest

from tests.support.checking import FILES, check, make_bag, make_list, objects, write

pytestmark = [pytest.mark.django_db, pytest.mark.only_on("sqlite")]

ONE = hashlib.md5(b"one").hexdigest()


def passes_and_then_fails(folder):
    assert check(folder).problems == []
    (folder / "a.txt").write_text("rot")
    assert check(folder, status=1).problems == ["Changed: a.txt"]


@pytest.mark.parametrize(
    ("tool", "name"),
    [
        ("md5sum --binary", "MD5SUMS"),
        ("md5sum --zero", "checksums.txt"),
        ("sha1sum", "files.txt"),
        ("sha256sum --tag", "CHECKSUM"),
        ("sha512sum", "all.SHA512"),
        ("b2sum", "B2SUMS"),
        ("b2sum --tag -l 256", "hashes"),
        ("b2sum", "checksums.txt"),
        ("b2sum -l 256", "files.txt"),
        ("b2sum -l 160", "B2SUMS"),
        ("md5deep -z -l", "list.md5"),
        ("md5deep -c -l", "list.csv"),
        ("sha256deep", "absolute.txt"),
        ("openssl dgst -sha512-256", "digests.txt"),
        ("openssl dgst -sha512-256 -r", "digests.txt"),
        ("openssl dgst -blake2b512", "digests.txt"),
        ("openssl dgst -sha256", "digests.txt"),
        ("openssl dgst -sha3-256 -r", "x.sha3-256"),
        ("hashdeep -l -c md5,tiger", "audit.txt"),
        ("hashdeep", "known.hashdeep"),
    ],
)
def test_each_tools_list_is_read(tool, name, tmp_path):
    if not shutil.which(tool.split()[0]):
        pytest.skip(f"{tool} is not on PATH")
    files = FILES | {"x, (y) = z.txt": "four"}
    if tool.startswith("md5deep -c"):  # It does not quote a comma.
        files = FILES
    # In another place than where it was made, as a copy is.
    passes_and_then_fails(make_list(tmp_path / "p", files, tool, name).rename(tmp_path / "copy"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_list_that_was_saved_on_windows_is_read(encoding, tmp_path):
    write(tmp_path, {"a.txt": "one", "sub/Zoé": "one"})
    text = f"; Made today\r\n\r\n{ONE.upper()} *.\\a.txt \r\n{ONE} sub\\Zoé"
    (tmp_path / "checksums.txt").write_bytes(text.encode(encoding))
    passes_and_then_fails(tmp_path)


@pytest.mark.parametrize(
    "command",
    ["touch l.md5; md5sum * > l.md5", "cd ..; md5sum p/* > p/l.md5", 'md5sum "$PWD"/* > l'],
)
def test_a_list_may_name_itself_or_its_folder(command, tmp_path):
    subprocess.run(command, shell=True, check=True, cwd=write(tmp_path / "p", {"a.txt": "one"}))
    passes_and_then_fails(tmp_path / "p")


def test_a_name_that_is_no_utf_8_is_checked_and_shown(tmp_path):
    name = os.fsdecode(b"Zo\xe9")
    check(make_list(tmp_path, {name: "one"}))
    (tmp_path / name).write_text("rot")
    assert check(tmp_path, status=1).problems == ["Changed: Zo\\udce9"]


def test_a_list_for_each_file_gives_one_check(tmp_path):
    for name in ["a.txt", *"bcdefghijklm"]:
        write(tmp_path / "p", {name: "one", f"{name}.md5": f"{ONE}\n"})
    passes_and_then_fails(tmp_path / "p")
    assert objects() == ["p", "p"]


@pytest.mark.parametrize(
    ("text", "reason"), [("", "it lists no files"), (f"{ONE}  a.txt\nf97c5", "line 2 is not")]
)
def test_a_damaged_list_fails(text, reason, tmp_path):
    write(tmp_path, {"a.txt": "one", "list.md5": text})
    assert check(tmp_path, status=1).problems[0].startswith(f"Unreadable: list.md5 ({reason}")


def test_a_list_is_known_by_its_content_though_its_first_line_is_damaged(tmp_path):
    write(tmp_path, {"a.txt": "one", "files.txt": f"f97c5\n{ONE}  a.txt\n"})
    assert check(tmp_path, status=1).problems[0].startswith("Unreadable: files.txt (line 1 ")


def test_packages_inside_a_folder_with_a_list_are_no_extras(tmp_path):
    make_list(top := tmp_path / "top")
    make_list(top / "inner")
    make_bag(top / "bag", {"stale.md5": f"{ONE}  gone"})
    make_bag(top / ".snapshot" / "bag")
    assert check(top).problems == []
    assert objects() == ["top", "bag", "inner"]


def test_a_list_or_a_manifest_may_be_the_path(tmp_path):
    check(make_list(tmp_path / "p") / "list.md5", make_bag(tmp_path / "q") / "manifest-md5.txt")
    assert objects() == ["p", "q"]

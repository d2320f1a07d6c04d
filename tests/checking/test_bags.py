"""Bags, as folders and in archives."""

import hashlib
import io
import shutil
import stat
import tarfile
import zipfile
from pathlib import Path

import pytest

from tests.support.checking import check, make_bag, make_ocfl, objects, write

pytestmark = [pytest.mark.django_db, pytest.mark.only_on("sqlite")]

# Their files and manifests agree. What is wrong with them is for a validator.
AGREEING = {"bom-in-bagit.txt", "bagit-with-invalid-whitespace"}


def plain_bag(folder, files, listed, version="1.0"):
    write(folder, {f"data/{name}": "same" for name in files})
    digest = hashlib.md5(b"same").hexdigest().upper()
    manifest = "".join(f"{digest}\t{path}\r\n" for path in listed)
    return write(folder, {"bagit.txt": f"BagIt-Version: {version}\n", "manifest-md5.txt": manifest})


def test_the_conformance_suite(shared, tmp_path):
    shutil.unpack_archive(shared / "reports" / "bagit-conformance.tar.gz", tmp_path)
    valid, invalid = (
        sorted(filter(Path.is_dir, tmp_path.glob(f"*/{it}/*"))) for it in ("valid", "invalid")
    )
    assert (len(valid), len(invalid)) == (13, 15)
    for bag in valid + invalid:
        ran = check(bag, "--dry-run", status=None)
        assert ran.status == (bag in invalid and bag.name not in AGREEING), bag


def test_paths_may_be_escaped_as_the_rfc_says_or_have_windows_separators(tmp_path):
    files = ["100%.txt", "a\r\nb", "%0A", "sub/c"]
    listed = ["data/100%25.txt", "data/a%0d%0Ab", "data/%250A", "data\\sub\\c"]
    assert check(plain_bag(tmp_path, files, listed)).problems == []


@pytest.mark.parametrize(("version", "status"), [("0.97", 0), ("1.0", 1)])
def test_since_1_0_every_manifest_must_list_every_file(version, status, tmp_path):
    plain_bag(tmp_path, ["a"], ["data/a"], version)
    (tmp_path / "manifest-sha1.txt").touch()
    ran = check(tmp_path, status=status)
    assert ran.problems == ["Extra: data/a (it is not in manifest-sha1.txt)"] * status


@pytest.mark.parametrize(
    ("name", "content", "problem"),
    [
        ("manifest-crc32.txt", "", "manifest-crc32.txt (its algorithm is not known)"),
        ("tagmanifest-md5.txt", "\n?\n", "tagmanifest-md5.txt (line 2 is not a digest and a path)"),
        ("bagit.txt", "Tag-File-Character-Encoding: zip", "bagit.txt (its character encoding is"),
    ],
)
def test_what_cannot_be_read_is_a_failure(name, content, problem, tmp_path):
    write(plain_bag(tmp_path, ["a"], ["data/a"]), {name: content})
    (found,) = check(tmp_path, status=1).problems
    assert found.startswith(f"Unreadable: {problem}")


def test_a_bag_without_a_manifest_fails(tmp_path):
    (plain_bag(tmp_path, ["a"], []) / "manifest-md5.txt").unlink()
    assert check(tmp_path, status=1).problems == ["Missing: manifest-*.txt"]


@pytest.mark.parametrize("form", ["zip", "tar", "gztar", "bztar", "xztar"])
@pytest.mark.parametrize("base", ["bag", "."])
def test_a_bag_in_an_archive_is_checked(form, base, tmp_path):
    def packed():
        root = tmp_path if base == "bag" else bag
        return shutil.make_archive(str(tmp_path / "share" / "bag"), form, root, base)

    bag = make_bag(tmp_path / "bag", {"é a": "one", "b": "two"}, "ark:/1/zipped")
    check(packed())
    write(bag, {"data/é a": "One", "data/new": ""})
    (bag / "data/b").unlink()
    packed()
    ran = check(tmp_path / "share", status=1)
    assert ran.problems == ["Changed: data/é a", "Extra: data/new", "Missing: data/b"]
    assert objects() == ["ark:/1/zipped"] * 2


def test_an_archive_may_hold_several_packages(tmp_path):
    make_bag(tmp_path / "all" / "one")
    make_ocfl(tmp_path / "all" / "two")
    check(shutil.make_archive(str(tmp_path / "both"), "gztar", tmp_path / "all"))
    assert objects() == ["both.tar.gz/one", "info:example/1"]


@pytest.mark.parametrize("form", ["zip", "tar", "gztar"])
def test_an_archive_that_is_cut_short_fails(form, tmp_path):
    make_bag(tmp_path / "bag", {"a": "".join(map(str, range(50_000)))})
    path = tmp_path / shutil.make_archive(str(tmp_path / "cut"), form, tmp_path, "bag")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert any(it.startswith("Unreadable: ") for it in check(path, status=1).problems)


def test_rot_inside_a_zip_names_the_file(tmp_path):
    bag = plain_bag(tmp_path / "bag", ["a"], ["data/a"])
    with zipfile.ZipFile(path := tmp_path / "bag.zip", "w") as archive:
        for file in bag.rglob("*"):
            archive.write(file, file.relative_to(tmp_path))
        link = zipfile.ZipInfo("bag/data/link")
        link.external_attr = stat.S_IFLNK << 16
        archive.writestr(link, "../../secret")
    path.write_bytes(path.read_bytes().replace(b"same", b"sane"))
    outside, unreadable = check(path, status=1).problems
    assert outside == "Outside the package: data/link"
    assert unreadable.startswith("Unreadable: data/a (Bad CRC")


def test_a_tars_links_and_devices_are_not_opened(tmp_path):
    names = ["a", "hard", "soft", "out", "device"]
    bag = plain_bag(tmp_path / "bag", ["a"], [f"data/{name}" for name in names])
    with tarfile.open(path := tmp_path / "bag.tar", "w") as archive:
        archive.add(bag, "bag")
        for name, kind, target in [
            ("bag/data/hard", tarfile.LNKTYPE, "bag/data/a"),
            ("bag/data/soft", tarfile.SYMTYPE, "a"),
            ("bag/data/out", tarfile.SYMTYPE, str(bag / "data/a")),
            ("bag/data/device", tarfile.CHRTYPE, ""),
            ("bag/../../escape", tarfile.REGTYPE, ""),
        ]:
            member = tarfile.TarInfo(name)
            member.type, member.linkname = kind, target
            archive.addfile(member, io.BytesIO())
    assert check(path, status=1).problems == [
        "Outside the package: ../escape",
        "Outside the package: data/out",
        "Unreadable: data/device (it is a pipe, a socket or a device)",
    ]

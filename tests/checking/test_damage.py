"""Damage that a package shows by itself, at its first check."""

import gzip
import hashlib
import io
import os
import random
import shutil
import tarfile
import zipfile

import pytest

from premis_event_service.checking import folders
from tests.support.checking import KINDS, archived, check, make_bag, make_list, objects, write

pytestmark = [pytest.mark.django_db, pytest.mark.only_on("sqlite")]

DAMAGES = {
    "zeroed": lambda data, at: data[:at] + bytes(len(data[at : at + 512])) + data[at + 512 :],
    "one byte": lambda data, at: data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :],
    "cut": lambda data, at: data[:at],
}


def small_bag(folder):
    return make_bag(folder, {"a": random.Random(1).randbytes(700).hex(), "b": "two"})


def without_tag_manifests(bag):
    for path in bag.glob("tagmanifest-*"):
        path.unlink()
    return bag


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("form", ["tar", "zip", "gztar", "7z"])
def test_damage_to_any_block_of_an_archive_fails(form, damage, tmp_path):
    bag = small_bag(tmp_path / "bag")
    if form == "tar":  # Python's own format adds a block of times, which hold no content.
        with tarfile.open(path := tmp_path / "bag.tar", "w", format=tarfile.GNU_FORMAT) as tar:
            tar.add(bag, "bag")
            end = tar.offset + 1024
    else:
        end = (path := archived(bag, form)).stat().st_size
    whole = path.read_bytes()
    check(path, "--dry-run")
    for at in range(0, end, 512):
        path.write_bytes(damaged := DAMAGES[damage](whole, at))
        if damaged != whole and check(path, "--dry-run", status=None).status != 1:
            # A zip has times and modes that nothing guards.
            assert (form, damage) == ("zip", "one byte"), at
            assert members_of(damaged) == members_of(whole), at


def members_of(zipped):
    with zipfile.ZipFile(io.BytesIO(zipped)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("name", ["a.tar", "a.zip", "a.tar.gz", "a.7z"])
@pytest.mark.parametrize("size", [0, 1024, 10240])
def test_an_archive_of_zeros_fails(name, size, tmp_path):
    (tmp_path / name).write_bytes(bytes(size))
    assert check(tmp_path, status=1).problems[0].startswith(f"Unreadable: {name} (it ")


def test_a_wrong_gzip_crc_fails(tmp_path):
    whole = (path := archived(small_bag(tmp_path / "bag"), "gztar")).read_bytes()
    path.write_bytes(DAMAGES["one byte"](whole, len(whole) - 8))
    assert check(path, status=1).problems[0].startswith("Unreadable: . (CRC check failed")


def test_a_zip_whose_directory_has_lost_a_member_fails(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "bag.zip", "w") as archive:
        for file in sorted(small_bag(tmp_path / "bag").rglob("*")):
            archive.write(file, file.relative_to(tmp_path))
    data = bytearray(path.read_bytes())
    # The last entry but one now has a comment, so long that it swallows the last tag manifest.
    data[data.rindex(b"PK\1\2", 0, data.rindex(b"PK\1\2")) + 32] = 255
    path.write_bytes(data)
    assert check(path, status=1).problems == [
        "Unreadable: . (its directory has 8 of its 9 members)"
    ]


def test_rot_in_a_zips_member_that_no_manifest_lists_fails(tmp_path):
    bag = write(without_tag_manifests(small_bag(tmp_path / "bag")), {"notes.txt": "provenance"})
    with zipfile.ZipFile(path := tmp_path / "bag.zip", "w") as archive:
        for file in bag.rglob("*"):
            archive.write(file, file.relative_to(tmp_path))
    path.write_bytes(path.read_bytes().replace(b"provenance", b"Provenance"))
    assert check(path, status=1).problems[0].startswith("Unreadable: notes.txt (Bad CRC")


@pytest.mark.parametrize("is_listed", [False, True])
def test_a_cut_zip_below_a_list_fails_unless_the_list_has_it_so(is_listed, tmp_path):
    share = write(tmp_path / "share", {"sub/cut.zip": "PK\3\4"})
    make_list(share, {"a": "one"} | ({"sub/cut.zip": "PK\3\4"} if is_listed else {}))
    check(share, status=0 if is_listed else 1)
    assert set(objects()) == ({"share"} if is_listed else {"share", "sub/cut.zip"})


def test_an_archive_that_would_expand_without_bound_fails_unread(tmp_path):
    member = tarfile.TarInfo("bag/data/zeros")
    member.size = 2**40
    (tmp_path / "bomb.tgz").write_bytes(gzip.compress(member.tobuf() + bytes(2**16)))
    problem, _ = check(tmp_path, status=1).problems
    assert "it would expand to over 500 times its size" in problem
    problem, *_ = check(tmp_path, "--max-expansion", 10**12, status=1).problems
    assert "expand" not in problem


def test_a_file_that_went_along_with_its_line_is_shown_by_the_payload_oxum(tmp_path):
    bag = without_tag_manifests(make_bag(tmp_path / "bag", {"a": "one", "b": "two"}))
    (bag / "data/b").unlink()
    for manifest in bag.glob("manifest-*"):
        manifest.write_text(manifest.read_text().splitlines()[0])
    problem, advice = check(bag, status=1).problems
    assert problem == "Wrong Payload-Oxum: 6.2 (the payload has 3 bytes in 1 file)"
    assert "--accept-manifest" in advice


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("bagit.txt", "", "it declares nothing"),
        ("bag-info.txt", "\0" * 50, "it is not text"),
        ("tagmanifest-md5.txt", "", "it lists no files"),
    ],
)
def test_a_tag_file_that_was_wiped_fails_without_a_tag_manifest(name, content, reason, tmp_path):
    write(without_tag_manifests(make_bag(tmp_path)), {name: content})
    assert check(tmp_path, status=1).problems == [f"Unreadable: {name} ({reason})"]


@pytest.mark.parametrize("form", [None, "zip", "tar"])
def test_an_empty_bag_must_have_its_data_folder(form, tmp_path):
    tags = {"bagit.txt": "BagIt-Version: 1.0", "manifest-md5.txt": ""}
    (data := write(tmp_path / "bag", tags) / "data").mkdir()
    check(archived(data.parent, form) if form else data.parent)
    data.rmdir()
    ran = check(archived(data.parent, form) if form else data.parent, status=1)
    assert ran.problems == ["Missing: data/"]


@pytest.mark.parametrize("lost", [["bagit.txt", "data"], ["bagit.txt", "*manifest-*"]])
def test_what_is_left_of_a_bag_is_still_that_bag(lost, tmp_path):
    bag = make_bag(tmp_path / "bag", identifier="MS 12")
    for path in (path for pattern in lost for path in bag.glob(pattern)):
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    assert "Missing: bagit.txt" in check(tmp_path, status=1).problems
    assert objects() == ["MS 12"]


@pytest.fixture
def after_reading(monkeypatch):
    """Have something happen when a file called a.txt has been read, as another program might."""
    read_blocks, actions = folders.read_blocks, []

    def reading(path, *size):
        yield from read_blocks(path, *size)
        if path.endswith("a.txt") and actions:
            actions.pop()()

    monkeypatch.setattr(folders, "read_blocks", reading)
    return actions


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("before", "after"), [("one", "spoilt"), ("o", "one")])
def test_a_file_that_changes_while_it_is_read_is_read_again(
    kind, before, after, tmp_path, after_reading
):
    make, inside = KINDS[kind]
    (path := make(tmp_path / "p") / inside / "a.txt").write_text(before)
    after_reading.append(lambda: path.write_text(after))
    ran = check(tmp_path / "p", status=None)
    assert ran.problems == ([] if after == "one" else [f"Changed: {inside}a.txt"])


def test_a_file_that_keeps_changing_is_a_warning(tmp_path, after_reading):
    path = make_bag(tmp_path) / "data/a.txt"
    after_reading.extend(lambda n=n: os.utime(path, (n, n)) for n in range(9))
    assert check(tmp_path).problems == ["Changing while read: data/a.txt"]


def test_an_archive_that_changes_while_it_is_read_is_a_warning(tmp_path, monkeypatch):
    path, extract = archived(make_bag(tmp_path / "bag"), "tar"), tarfile.TarFile.extractfile

    def touching(tar, member):
        if member.name.endswith("a.txt"):
            os.utime(path, (1, 1))
        return extract(tar, member)

    monkeypatch.setattr(tarfile.TarFile, "extractfile", touching)
    assert check(path).problems == ["Changing while read: ."]


def test_many_bags_in_a_compressed_tar_are_read_without_going_back(tmp_path, monkeypatch):
    line = f"{hashlib.md5(b'x').hexdigest()} data/x"
    with tarfile.open(path := tmp_path / "all.tgz", "w:gz") as tar:
        for number in reversed(range(20)):
            files = {"data/x": "x", "bagit.txt": "BagIt-Version: 1.0", "manifest-md5.txt": line}
            tar.add(write(tmp_path / f"{number:02}", files), f"{number:02}")
    seek, rewinds = gzip.GzipFile.seek, []

    def counting(file, offset, whence=0):
        rewinds.append(whence == 0 and offset < seek(file, 0, 1))
        return seek(file, offset, whence)

    monkeypatch.setattr(gzip.GzipFile, "seek", counting)
    assert "20 ok" in check(path, "--dry-run").out
    assert 1 <= sum(rewinds) <= 2

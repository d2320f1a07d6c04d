"""Packages in 7z files, made by 7-Zip, and read with it and without it."""

import random
import wave
import zipfile

import pytest
from django.core.management import CommandError, call_command

from premis_event_service.documents import packages, sevenzip
from tests.support.checking import (
    archived,
    check,
    logged,
    make_bag,
    make_list,
    make_ocfl,
    objects,
    run_tool,
    write,
)
from tests.support.stores import CHECKOUT

pytestmark = [pytest.mark.django_db, pytest.mark.only_on("sqlite")]

UUID = "3f1c0a5b-e2d8-4c6f-9a7d-41e8b0c25d93"


@pytest.fixture(params=["7-Zip", "py7zr"])
def reader(request, monkeypatch):
    if request.param == "py7zr":
        monkeypatch.setattr(sevenzip, "_PROGRAMS", ())
    return request.param


@pytest.mark.parametrize("options", ["-m0=bzip2", "-m0=lzma", "-m0=lzma2 -ms=off", "-m0=copy"])
def test_a_bag_in_a_7z_is_checked(options, reader, tmp_path):
    bag = make_bag(tmp_path / f"aip-{UUID}", {"Zoe\u0301 地図": "one", "b": "two", "empty": ""})
    assert check(archived(bag, "7z", *options.split())).problems == []
    write(bag, {"data/b": "Two", "data/new": "x"})
    (bag / "data/empty").unlink()
    ran = check(archived(bag, "7z", *options.split()), status=1)
    assert ran.problems == ["Changed: data/b", "Extra: data/new", "Missing: data/empty"]
    assert objects() == [UUID] * 2


def test_a_wav_file_beside_bzip2_needs_the_program(reader, tmp_path):
    (bag := tmp_path / "aip").mkdir()
    with wave.open(str(bag / "a.wav"), "wb") as sound:
        sound.setparams((2, 2, 44100, 0, "NONE", ""))
        sound.writeframes(random.Random(1).randbytes(4000))
    path = archived(make_bag(bag), "7z", "-m0=bzip2", "-mx=5", "-mf=Delta:4")
    if reader == "7-Zip":
        assert check(path).problems == []
    else:
        assert "needs the program 7z installed" in check(path, status=1).problems[0]


def test_a_solid_7z_is_decompressed_once(tmp_path, monkeypatch):
    path, contents, passes = (
        archived(make_bag(tmp_path / "bag"), "7z"),
        sevenzip.SevenZip.contents,
        [],
    )
    monkeypatch.setattr(sevenzip.SevenZip, "contents", lambda it: passes.append(1) or contents(it))
    check(path)
    assert passes == [1]


def test_rot_in_a_7z_names_the_file(tmp_path):
    path = archived(make_bag(tmp_path / "bag"), "7z", "-m0=copy")
    path.write_bytes(path.read_bytes().replace(b"three", b"thrEe"))
    (problem,) = check(path, status=1).problems
    assert problem.startswith("Unreadable: data/sub/c.txt (the 7z file is damaged")


def test_a_7zs_links_stay_in_the_package(reader, tmp_path):
    bag = make_bag(tmp_path / "bag", {"a": "same", "b": "same"})
    (bag / "data/b").unlink()
    (bag / "data/b").symlink_to("a")
    (bag / "data/out").symlink_to(tmp_path)
    assert check(archived(bag, "7z", "-snl"), status=1).problems == [
        "Outside the package: data/out"
    ]


@pytest.mark.parametrize(("name", "option"), [("a.7z", "-y"), ("a.7z", "-mhe"), ("a.zip", "-y")])
def test_an_archive_with_a_password_fails(name, option, tmp_path):
    run_tool("7z", "a", "-psecret", option, tmp_path / name, make_bag(tmp_path / "bag"))
    ran = check(tmp_path / name, status=1)
    problem, _ = ran.problems
    assert problem == f"Unreadable: {name} (it needs a password)"


@pytest.mark.parametrize("form", ["7z", "zip"])
def test_an_archive_that_expands_too_far_is_refused(form, tmp_path, monkeypatch):
    monkeypatch.setattr(packages, "_LITTLE_BYTES", 2**20)
    path = archived(make_bag(tmp_path / "bag", {"zeros": "\0" * 2**23}), form)
    assert "it would expand to over 500 times" in check(path, status=1).problems[0]
    check(path, "--max-expansion", 10_000)


def test_members_beside_an_archives_packages_are_not_checked(tmp_path):
    make_bag(write(tmp_path / "all", {"remains/data/a": "one"}) / "bag")
    line = f"Not checked: {tmp_path}/all.tar (1 file, 3 bytes: beside the packages in it)"
    assert line in check(archived(tmp_path / "all", "tar")).out


def test_an_ocfl_object_in_a_7z_is_checked_against_its_fixity_block_too(tmp_path):
    path = archived(make_ocfl(tmp_path / "o", fixity=["md5"]), "7z").rename(tmp_path / "[*].7z")
    assert check(path).problems == []


@pytest.mark.parametrize("form", ["zip", "tar", "gztar", "7z"])
@pytest.mark.parametrize(("tool", "name"), [("md5sum", "list.md5"), ("b2sum", "files.txt")])
def test_an_archive_that_holds_a_list_is_a_package(form, tool, name, tmp_path):
    folder = make_list(tmp_path / "p", tool=tool, name=name)
    make_bag(folder / "inner")
    assert check(archived(folder, form)).problems == []
    write(folder, {"a.txt": "rot", "new": ""})
    assert check(archived(folder, form), status=1).problems == ["Changed: a.txt", "Extra: new"]
    assert len(set(objects())) == 2


def test_import_finds_the_mets_in_a_7z(reader, tmp_path):
    document = (CHECKOUT / "tests/cases/no-namespace.xml").read_text()
    path = archived(
        make_bag(tmp_path / "aip", {"a": "one", "METS.xml": document}), "7z", "-m0=bzip2"
    )
    call_command("premis_import", path, verbosity=0)
    assert objects() == ["dossier-1"] * 2
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(CommandError):
        call_command("premis_import", path, verbosity=0)
    assert len(logged()) == 2


def test_a_zip_in_deflate64_is_checked_and_imported(tmp_path):
    noise = random.Random(1).randbytes(40_000).hex()
    event = (CHECKOUT / "docs/source/examples/event.xml").read_text()
    make_bag(tmp_path / "bag", {"noise": noise * 3, "zeros": "0" * 3_000_000, "event.xml": event})
    run_tool("7z", "a", "-tzip", "-mm=Deflate64", "bag.zip", "bag", cwd=tmp_path)
    with zipfile.ZipFile(path := tmp_path / "bag.zip") as package:
        member = package.getinfo("bag/data/noise")
    assert member.compress_type == 9
    call_command("premis_import", path, verbosity=0)
    assert len(logged()) == 1
    assert check(path).problems == []
    sound = path.read_bytes()
    for at in range(member.header_offset + 100, member.header_offset + member.compress_size, 9_000):
        path.write_bytes(sound[:at] + bytes([sound[at] ^ 255]) + sound[at + 1 :])
        assert check(path, status=1).problems[0].startswith("Unreadable: data/noise")

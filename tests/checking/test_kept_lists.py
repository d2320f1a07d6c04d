"""Lists as people keep them: in tables, in transfers, and beside the folders of a shelf."""

import hashlib
import os

import pytest

from premis_event_service.checking.manifests import checksum_list
from premis_event_service.client import Client
from premis_event_service.management.commands.premis_check_files import StoreLog
from premis_event_service.records import Detail
from tests.support.checking import check, make_bag, make_list, objects, run_tool, write

pytestmark = [pytest.mark.django_db, pytest.mark.only_on("sqlite")]

FILES = {"a.txt": "one", "sub/Zoé, 2.txt": "one"}
MD5, SHA256 = hashlib.md5(b"one").hexdigest(), hashlib.sha256(b"one").hexdigest()

TABLES = {
    "PowerShell": (
        "#TYPE Microsoft.Powershell.Utility.FileHash\r\n"
        '"Algorithm","Hash","Path"\r\n'
        f'"SHA256","{SHA256.upper()}","D:\\Accessions\\2024-01\\a.txt"\r\n'
        f'"SHA256","{SHA256.upper()}","D:\\Accessions\\2024-01\\sub\\Zoé, 2.txt"\r\n'
    ),
    "folder and name": (
        "Name;Directory;Size (KB);Checksum date;Checksum\n"
        f"a.txt;;0,1;2024-01-02;{MD5}\nsub;;;;\nZoé, 2.txt;sub;0,1;2024-01-02;{MD5}\n"
    ),
    "two digests": (
        f"id\tFile name\tMD5\tSHA-256\n{'1' * 32}\ta.txt\t{MD5}\t{SHA256}\n"
        f"{'2' * 32}\tsub/Zoé, 2.txt\t\t{SHA256}\n"
    ),
    "DROID": (
        '"ID","FILE_PATH","NAME","SIZE","MD5_HASH"\n"1","/mnt/old/sub","sub","",""\n'
        f'"2","/mnt/old/a.txt","a.txt","3","{MD5}"\n"3","","in a zip","3","{MD5}"\n'
        f'"4","/mnt/old/sub/Zoé, 2.txt","Zoé, 2.txt","3","{MD5}"\n'
    ),
    "a total": f'Path,Bytes,MD5\na.txt,3,{MD5}\n"sub/Zoé, 2.txt",3,{MD5}\nTotal,6,\n,2 files,\n',
    "no header": f'a.txt,3,{MD5}\n"sub/Zoé, 2.txt",3,{MD5}\n',
    "other words": f'Datei,Prüfwert\n./a.txt,{MD5}\n"./sub/Zoé, 2.txt",{MD5}\n',
}


@pytest.mark.parametrize(
    ("table", "encoding"),
    [*((it, "utf-8") for it in TABLES), *(("PowerShell", it) for it in ("utf-16", "cp1252"))],
)
def test_a_table_with_paths_and_digests_is_a_list(table, encoding, tmp_path):
    (write(tmp_path, FILES) / "inventory.csv").write_bytes(TABLES[table].encode(encoding))
    assert check(tmp_path).problems == []
    write(tmp_path, {"sub/Zoé, 2.txt": "rot"})
    assert check(tmp_path, status=1).problems == ["Changed: sub/Zoé, 2.txt"]


CERTUTIL = "{} hash of {}:\r\n{}\r\nCertUtil: -hashfile command completed successfully.\r\n"
SIGNED = (
    "-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA512\n\n{}"
    "-----BEGIN PGP SIGNATURE-----\n\niHUEARYKAB0WIQ\n=Qm3x\n-----END PGP SIGNATURE-----\n"
)
LISTS = {
    "new.txt": "".join(CERTUTIL.format("SHA256", it, SHA256) for it in FILES),
    "old.txt": "".join(
        CERTUTIL.format("MD5", f"file {it}", bytes.fromhex(MD5).hex(" ")) for it in FILES
    ),
    "CHECKSUM": SIGNED.format("".join(f"SHA256 ({it}) = {SHA256}\n" for it in FILES)),
    "spaces.md5": "".join(f"{it}  {MD5}\n" for it in FILES),
    "colons.md5": "".join(f"{it}: {MD5.upper()}\r\n" for it in FILES),
}


@pytest.mark.parametrize("name", LISTS)
def test_a_list_by_certutil_or_signed_or_with_its_paths_first_is_read(name, tmp_path):
    write(tmp_path, {**FILES, name: LISTS[name]})
    assert check(tmp_path).problems == []
    write(tmp_path, {"sub/Zoé, 2.txt": "rot"})
    assert check(tmp_path, status=1).problems == ["Changed: sub/Zoé, 2.txt"]


def test_a_text_whose_lines_end_with_digests_is_no_list(tmp_path):
    write(tmp_path, {"changes.txt": f"commit {MD5}\n"})
    assert "Found nothing to check." in check(tmp_path, status=2).err


def test_the_heading_that_fciv_writes_is_no_bad_line(tmp_path):
    heading = "//\r\n// File Checksum Integrity Verifier version 2.05.\r\n//\r\n"
    write(tmp_path, {"a.txt": "one", "checksums.txt": f"{heading}{MD5} .\\a.txt\r\n"})
    assert check(tmp_path).problems == []


def test_a_table_of_files_that_are_elsewhere_is_no_list(tmp_path):
    write(tmp_path, {"a.txt": "one", "checksums.csv": f"path,md5\na.txt,{MD5}\nb,{MD5}\nc,{MD5}"})
    assert "Found nothing to check." in check(tmp_path, status=2).err


def test_a_table_that_has_passed_stays_a_list_when_its_files_are_lost(tmp_path):
    check(write(tmp_path, {"a.txt": "one", "files.csv": f"path,md5\na.txt,{MD5}"}))
    (tmp_path / "a.txt").unlink()
    assert check(tmp_path, status=1).problems == ["Missing: a.txt"]


def test_a_row_without_a_good_digest_does_not_pass(tmp_path):
    table = f"path,md5\na.txt,{MD5}\nb,\nc,f97c5\ngone,\n"
    write(tmp_path, {"a.txt": "one", "b": "", "files.csv": table})
    assert check(tmp_path, status=1).problems == [
        "Missing: gone",
        "Unreadable: files.csv (line 4 is not a known digest and a path)",
        "No digest: b",
    ]


@pytest.mark.parametrize("start", ["", "objects/", "../objects/"])
@pytest.mark.parametrize("path", ["", "transfer/metadata/checksum.md5"])
def test_a_transfer_for_archivematica_is_checked(start, path, tmp_path):
    transfer = write(tmp_path / "transfer/objects", FILES).parent
    listed = "".join(f"{MD5}  {start}{name}\n" for name in FILES)
    write(transfer, {"metadata/checksum.md5": listed, "metadata/rights.csv": "", "logs/x": ""})
    assert check(tmp_path / path, "--due", 9).problems == []
    assert "1 not due" in check(tmp_path / path, "--due", 9).out
    (transfer / "objects/a.txt").rename(transfer / "objects/b.txt")
    ran = check(tmp_path / path, status=1)
    assert ran.problems == ["Missing: objects/a.txt", "Extra: objects/b.txt"]
    assert objects() == ["transfer"] * 2


def test_a_list_of_the_files_beside_it_in_metadata_is_no_transfers(tmp_path):
    check(make_list(tmp_path / "p" / "metadata", name="checksum.md5").parent)
    assert objects() == ["metadata"]


def shelve(shelf, name, start):
    write(shelf, {f"{name}/a.txt": "one", f"{name}_manifest.md5": f"#{name}\n{MD5}  {start}a.txt"})


@pytest.mark.parametrize("is_from_shelf", [True, False])
@pytest.mark.parametrize("most_digests", [1000, 2])
def test_a_shelf_may_gain_a_list_but_not_lose_or_change_one(
    is_from_shelf, most_digests, tmp_path, monkeypatch
):
    monkeypatch.setattr(checksum_list, "_MOST_DIGESTS", most_digests)
    for age, name in enumerate("dcba"):
        shelve(tmp_path, name, f"{name}/" * is_from_shelf)
        os.utime(tmp_path / f"{name}_manifest.md5", (age, age))
        assert check(tmp_path).problems == []
    shelve(tmp_path, "e", "e/")
    listed = (path := tmp_path / "b_manifest.md5").read_text()
    for change in (lambda: path.write_text(f"{listed}\n"), path.unlink):
        change()
        *problems, _ = check(tmp_path, status=1).problems  # The last line is advice.
        failures = [it for it in problems if not it.startswith("Extra")]
        named = "b_manifest.md5" if most_digests > 5 else "4 checksum lists"
        assert [it.partition(" (")[0] for it in failures] == [f"Manifest changed: {named}"]


def test_gits_references_are_no_list(tmp_path):
    make_bag(tmp_path / "bag")
    run_tool("git", "init", "--quiet", tmp_path / "code")
    write(tmp_path / "code", {".git/packed-refs": f"# pack-refs\n{'a' * 40} refs/heads/main\n"})
    assert f"Not checked: {tmp_path}/code (" in check(tmp_path).out
    assert objects() == ["bag"]


def test_a_folder_of_another_standard_is_named(tmp_path):
    make_bag(tmp_path / "bag")
    write(tmp_path / "film/day1/A001", {"clip.mov": "one", "ascmhl/0001_A001.mhl": "<x/>"})
    line = f"Not checked: {tmp_path}/film/day1/A001 (2 files, 7 bytes: ASC MHL, a standard"
    out = check(tmp_path).out
    assert line in out
    assert out.count("Not checked") == 1


def log_as_5_1_did(object, outcome, folder, manifest, digest):
    event = Client.event("fixity check", outcome=outcome, object=object)
    details = (
        Detail(f"Package: {folder} (checksum list, 1 file, 3 bytes)"),
        Detail(f"Manifest: sha256:{digest} {manifest}"),
    )
    StoreLog("test").add(event._replace(details=details), "")


def test_what_5_1_mistook_for_a_package_is_not_failed_again(tmp_path):
    write(tmp_path / "t", {"objects/a.txt": "one", "metadata/checksum.md5": f"{MD5}  a.txt"})
    log_as_5_1_did("t/metadata", "failure", tmp_path / "t/metadata", "checksum.md5", SHA256)
    assert f"No longer checked at {tmp_path}/t/metadata" in check(tmp_path).out


def test_the_one_digest_that_5_1_had_for_many_lists_still_counts(tmp_path):
    for name in "abcdefghijk":
        shelve(tmp_path, name, "")
        os.utime(tmp_path / f"{name}_manifest.md5", (1, 1))
    each = sorted(hashlib.sha256(it.read_bytes()).hexdigest() for it in tmp_path.glob("*.md5"))
    digest = hashlib.sha256("".join(each).encode()).hexdigest()
    log_as_5_1_did(tmp_path.name, "success", tmp_path, "11 checksum lists", digest)
    assert "1 not due" in check(tmp_path, "--due", 9).out
    shelve(tmp_path, "new", "")
    check(tmp_path, "--dry-run")
    (tmp_path / "a_manifest.md5").unlink()
    assert check(tmp_path, status=1).problems[0].startswith("Manifest changed: 11 checksum lists")

"""The options of a run that is repeated for years: what is due, ignored, or not checked."""

import os
import shutil
import time
import zipfile

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from premis_event_service.checking.judging import Judge
from premis_event_service.premis.package_checks import packages_in
from tests.support.checking import (
    check,
    logged,
    make_bag,
    make_list,
    objects,
    pack,
    rewrite,
    totals_of,
    write,
)

pytestmark = pytest.mark.django_db


def test_due_reads_a_package_whose_manifests_have_changed(tmp_path):
    check(bag := make_bag(tmp_path / "box"))
    rewrite(bag)
    check(bag, "--due", "90", status=1)


def test_due_opens_an_archive_only_if_its_size_or_time_has_changed(tmp_path, monkeypatch):
    archive = pack(make_bag(tmp_path / "box"))
    check(tmp_path)
    with monkeypatch.context() as patch:
        patch.delattr(zipfile, "ZipFile")
        assert "1 not due" in check(tmp_path, "--due", "90").out
    os.utime(archive, (0, 0))
    assert "1 ok" in check(tmp_path, "--due", "90").out


def test_a_run_with_nothing_due_takes_no_query_for_each_package(tmp_path):
    def queries(packages):
        for number in range(packages):
            make_list(tmp_path / str(number), {"n": str(number)})
        check(tmp_path, "--due", "90")
        with CaptureQueriesContext(connection) as captured:
            check(tmp_path, "--due", "90")
        return len(captured)

    assert queries(1) == queries(8)


@pytest.fixture
def an_hour_a_package(monkeypatch):
    hours, read = [], Judge.read
    monkeypatch.setattr(time, "monotonic", lambda: 3600 * len(hours))
    monkeypatch.setattr(Judge, "read", lambda *it: hours.append(1) or read(*it))


def test_max_time_reads_what_has_waited_longest_and_counts_the_rest(tmp_path, an_hour_a_package):
    for name in "cab":
        check(make_list(tmp_path / name, {name: name}))
    make_list(tmp_path / "new")
    ran = check(tmp_path, "--max-time", "1h30m", "--verbosity", "0")
    assert ran.out == "--max-time has passed, with 2 objects left to check.\n"
    check(tmp_path, "--max-time", "2h")
    assert objects()[3:] == ["new", "c", "a", "b"]
    shutil.rmtree(tmp_path / "b")
    check(tmp_path, "--max-time", "0s", status=1)


def test_an_archive_of_several_bags_is_resumed_where_it_was_left(tmp_path, an_hour_a_package):
    for name in "abc":
        make_bag(tmp_path / "all" / name, {name: name}, identifier=name)
    pack(tmp_path / "all", "tar")
    for _ in range(4):
        check(tmp_path, "--due", "90", "--max-time", "1h")
    assert objects() == ["a", "b", "c"]


def test_ignore_passes_over_unlisted_files_but_never_a_listed_one(tmp_path):
    bag = make_bag(tmp_path / "bag", {"a": "1", "listed/.DS_Store": "2"})
    write(bag, {"data/.DS_Store": "", "data/cache/x": ""})
    write(tmp_path, {"junk.zip": "PK", "tmp/junk.md5": "no list", ".DS_Store": ""})
    ignoring = [f"--ignore={it}" for it in (".DS_Store", "cache/", "*.zip", "tmp/*")]
    assert (
        check(tmp_path, *ignoring).out
        == "ok       bag\n1 object: 1 ok, 0 with warnings, 0 failed.\n"
    )
    write(bag, {"data/listed/.DS_Store": "rot"})
    assert check(tmp_path, *ignoring, status=1).problems == ["Changed: data/listed/.DS_Store"]


def test_ignore_hides_no_archive_or_list_that_has_passed(tmp_path):
    archive, folder = pack(make_bag(tmp_path / "bag")), make_list(tmp_path / "list")
    write(tmp_path, {"junk.zip": "PK"})
    check(tmp_path, status=1)
    ignoring = ["--ignore", "*.zip", "--ignore", "*.md5"]
    assert "retire-copy '' --object junk.zip" in check(tmp_path, *ignoring).out
    archive.write_bytes(b"PK")
    write(folder, {"a.txt": "rot"})
    assert "2 failed" in check(tmp_path, *ignoring, status=1).out


def test_files_that_no_package_accounts_for_are_counted(tmp_path):
    make_list(tmp_path / "mss" / "box")
    write(tmp_path, {"scans/1/a.tif": "123", "scans/2/b.tif": "4", "mss/a.doc": "56"})
    write(tmp_path, {"x.doc": "7", "y.doc": ""})
    (tmp_path / "empty").mkdir()
    expected = [
        f"Not checked: {tmp_path}/scans (2 files, 4 bytes)",
        f"Not checked: {tmp_path}/mss/a.doc (1 file, 2 bytes)",
        f"Not checked: {tmp_path} (2 files, 1 byte: x.doc, y.doc)",
    ]
    assert check(tmp_path, "--verbosity", "0").out.splitlines() == expected
    for path in tmp_path.rglob("*"):
        if path.name != "b.tif":
            os.utime(path, (0, 0))
    assert check(tmp_path, "--due", "7").out.splitlines()[:3] == expected
    quiet = check(tmp_path, "--due", "7", "--verbosity", "0").out
    assert quiet == f"Not checked: {tmp_path}/scans (1 file, 1 byte)\n"


def test_the_notes_lead_with_the_totals_and_say_when_only_extra_files_are_wrong(tmp_path):
    folder = write(make_list(tmp_path), {"README": ""})
    check(folder)
    (write(folder, {"a.txt": "", "b.txt": ""}) / "sub" / "c.txt").unlink()
    check(folder, status=1)
    assert list(map(totals_of, logged())) == ["Extra: 1.", "Changed: 2. Missing: 1. Extra: 1."]
    assert [packages_in(it)[0].only_extra for it in logged()] == [True, False]

"""What a reading says of a package's payload: its size, its contents digests, and what failed."""

import hashlib
import shutil
from contextlib import closing

import pytest

from premis_event_service.checking.archives import Archives
from premis_event_service.checking.comparing import Comparison, reading_of
from premis_event_service.checking.finding import Finder
from premis_event_service.premis.package_checks import FailedFile
from tests.support.checking import KINDS, make_bag, make_list, write

FILES = {"b.txt": "two", "Zoe\u0301/a": "one"}
# printf '%s  %s\0' f97c5d29941bfb1b2fdab0874906ab82 Zoé/a b8a9f715dbb64fd5c56e7783c6820a61 b.txt |
# sha256sum
MD5_CONTENTS = "8eaa1ff631a9b3f95521c21ff95270e348ec5d3be093a8d065945997e1f956be"


def reading(path):
    with closing(Archives()) as archives:
        (package,) = Finder(archives, print).under(str(path))
        manifest = package.read(archives)
        assert package.manifest_digests(archives) == manifest.digests
        return reading_of(manifest, Comparison(manifest).problems(1, int))


@pytest.mark.parametrize("form", ["folder", "zip", "gztar", "list"])
def test_the_contents_digest_is_the_same_however_the_files_are_kept(form, tmp_path):
    path = (make_list if form == "list" else make_bag)(tmp_path / "p", FILES)
    if form not in ("folder", "list"):
        path = shutil.make_archive(str(path), form, tmp_path, "p")
    found = reading(path)
    assert (found.problems, found.files, found.bytes) == ([], 2, 6)
    assert dict(found.contents)["md5"] == MD5_CONTENTS


def test_an_algorithm_that_covers_only_some_files_gives_no_contents_digest(tmp_path):
    make_list(make_list(tmp_path, FILES), {"b.txt": "two"}, "sha1sum", "some.sha1")
    assert reading(tmp_path).contents == (("md5", MD5_CONTENTS),)


@pytest.mark.parametrize(
    ("kind", "algorithm"), [("bag", "sha256"), ("ocfl", "sha512"), ("list", "md5")]
)
def test_failed_files_come_with_the_digests_that_were_expected(kind, algorithm, tmp_path):
    make, inside = KINDS[kind]
    whole = reading(package := make(tmp_path / "p"))
    write(package / inside, {"a.txt": "rot", "new": ""})
    (package / inside / "b.txt").unlink()
    found = reading(package)
    one, two = (hashlib.new(algorithm, it).hexdigest() for it in (b"one", b"two"))
    assert found.failed == (
        FailedFile(f"{inside}a.txt", "changed", algorithm, one),
        FailedFile(f"{inside}b.txt", "missing", algorithm, two),
    )
    assert (found.files, found.contents) == (3, whole.contents)


def test_what_no_package_accounts_for_is_given_by_its_topmost_folder(tmp_path):
    make_bag(tmp_path / "shelf" / "bag")
    write(tmp_path, {"shelf/README": "", "plain/a/b": "", ".snapshot/x": ""})
    finder = Finder(Archives(), print)
    finder.under(f"{tmp_path}/")
    assert set(finder.unaccounted) == {f"{tmp_path}/plain", f"{tmp_path}/shelf/README"}

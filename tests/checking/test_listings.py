"""The copy in the cloud, by a listing that rclone made of a folder."""

import gzip
import os
import shutil
import subprocess
import time
from datetime import datetime
from urllib.parse import quote_plus

import pytest

from premis_event_service.premis.package_checks import packages_in
from tests.support.checking import (
    KINDS,
    archived,
    check,
    delete,
    logged,
    make_bag,
    objects,
    places,
    rewrite,
    run_tool,
    write,
)

pytestmark = [pytest.mark.django_db, pytest.mark.only_on("sqlite")]


class Cloud:
    """A share, its copy, and the listing of that."""

    def __init__(self, folder):
        self.share, self.copy, self.listing = folder / "share", folder / "cloud", folder / "ls.txt"

    def upload(self):
        shutil.rmtree(self.copy, ignore_errors=True)
        shutil.copytree(self.share, self.copy)

    def list(self, command="md5sum"):
        config = self.copy.with_name("rclone.conf")
        self.listing.write_bytes(
            run_tool("rclone", *command.split(), self.copy, "--config", config)
        )

    def edit(self, old, new):
        text = self.listing.read_text()
        assert old in text
        self.listing.write_text(text.replace(old, new))

    def check(self, *options, status=0, path=""):
        options = ("--copy", "cloud", "--listing", self.listing, *options)
        return check(self.share / path, *options, status=status)


@pytest.fixture
def cloud(tmp_path):
    return Cloud(tmp_path)


@pytest.fixture
def two_bags(cloud):
    for name in "ab":
        make_bag(cloud.share / name)
    cloud.upload()
    cloud.list()
    return cloud


def copies(client, object):
    (row,) = (
        it for it in client.get("/event/fixity.json").json()["objects"] if it["object"] == object
    )
    return {it["copy"]: it["status"] for it in row["copies"]}


def test_a_plain_folder_goes_the_whole_way(cloud, client):
    write(cloud.share / "letters", {"a.txt": "one", "b\nc": "two", "sub/Zoe\u0301": "three"})
    check(cloud.share, "--copy", "onsite", "--baseline")
    cloud.upload()
    check(cloud.copy, "--copy", "offsite", "--baseline")
    cloud.list()
    assert cloud.check().problems == []
    assert copies(client, "letters") == {"onsite": "ok", "offsite": "ok", "cloud": "ok"}

    cloud.edit("f97c5d29", "00000000")  # The start of the MD5 of "one".
    assert cloud.check(status=1).problems == ["Changed: a.txt"]
    assert copies(client, "letters") == {"onsite": "ok", "offsite": "ok", "cloud": "failed"}
    cloud.list("hashsum sha256")
    cloud.check()

    write(cloud.copy, {"letters/b\nc": "rot"})
    assert check(cloud.copy, "--copy", "offsite", status=1).problems[0] == "Changed: b\\nc"
    assert copies(client, "letters") == {"onsite": "ok", "offsite": "failed", "cloud": "ok"}

    listed = client.get("/object/checksums/?id=letters").getvalue()
    for folder, status in ((cloud.share, 0), (cloud.copy, 1)):
        ran = subprocess.run(["sha256sum", "-c"], input=listed, cwd=folder / "letters")
        assert ran.returncode == status


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("command", ["md5sum", "hashsum sha1"])
def test_each_damage_to_the_copy_is_named(kind, command, cloud, tmp_path):
    make, inside = KINDS[kind]
    cloud.share.mkdir()
    make(tmp_path / "p").rename(cloud.share / "p")
    cloud.upload()
    cloud.list(command)
    assert cloud.check().problems == []
    write(cloud.copy / "p" / inside, {"a.txt": "rot", "new": ""})
    (cloud.copy / "p" / inside / "b.txt").unlink()
    record = {"bag": "tagmanifest-md5.txt", "ocfl": "inventory.json.sha512", "list": "list.md5"}
    write(cloud.copy / "p", {record[kind]: "rot"})
    cloud.list(command)
    named = {f"Changed: {inside}a.txt", f"Extra: {inside}new", f"Missing: {inside}b.txt"}
    assert set(cloud.check(status=1).problems) == {*named, f"Changed: {record[kind]}"}
    checks = [it for event in logged() for it in packages_in(event)]
    assert [(it.place, it.reported) for it in checks] == [("cloud/p", True)] * 2


@pytest.mark.parametrize(
    ("row", "spell"),
    [
        ('"my-archive","{}","2026-01-02T03:04:05.000Z","{}"\n', lambda it: quote_plus(it, "/")),
        ('"onsite","{}","","{}"\n', str),
    ],
)
def test_only_the_keys_of_an_s3_inventory_are_url_encoded(row, spell, cloud):
    make_bag(cloud.share / "p", {"a b.txt": "one", "C++ 100%41.txt": "two", "Zoé": "three"})
    cloud.upload()
    cloud.list()
    lines = [it.split("  ", 1) for it in cloud.listing.read_text().splitlines()]
    cloud.listing.write_text("".join(row.format(spell(path), md5) for md5, path in lines))
    assert cloud.check().problems == []


def test_an_archive_is_compared_as_one_file(cloud, tmp_path):
    cloud.share.mkdir()
    archived(make_bag(tmp_path / "p"), "zip").rename(cloud.share / "p.zip")
    cloud.upload()
    cloud.list()
    cloud.check()
    write(cloud.copy, {"p.zip": "rot"})
    cloud.list()
    assert cloud.check(path="p.zip", status=1).problems == ["Changed: p.zip"]
    assert places("cloud") == {"cloud/p.zip/p": "p.zip"}


def test_a_table_may_have_sizes_a_prefix_and_files_without_digests(two_bags):
    rows = run_tool("rclone", "lsf", "-R", "--files-only", "--csv", "--format=psh", two_bags.copy)
    table = "Key,Size,ETag\n" + "".join(f"vault/{row}\n" for row in rows.decode().splitlines())
    two_bags.listing.write_text(f"{table}vault/other/x,1,\nvault/a/data/,0,\nelsewhere/y,1,\n")
    assert "give --strip-prefix" in two_bags.check(status=2).err
    two_bags.edit("a/data/a.txt,3,f97c5d29941bfb1b2fdab0874906ab82", f"a/data/a.txt,3,{'1' * 32}-2")
    two_bags.edit("b/data/a.txt,3", "b/data/a.txt,2")
    two_bags.listing.write_bytes(gzip.compress(two_bags.listing.read_bytes()))
    ran = two_bags.check("--strip-prefix", "vault/", status=1)
    assert ran.problems == ["No digest: data/a.txt", "Changed: data/a.txt"]
    assert "Not checked: other of the listing (1 file in no local package)" in ran.out


def test_a_file_for_which_rclone_has_no_digest_is_a_warning(two_bags):
    two_bags.edit("f97c5d29941bfb1b2fdab0874906ab82  a/", f"{'':32}  a/")
    assert two_bags.check().problems == ["No digest: data/a.txt"]


def test_a_check_is_dated_by_the_listing(two_bags, client):
    os.utime(two_bags.listing, (then := int(time.time()) - 500 * 86400, then))
    assert "The listing is from " in two_bags.check("--due", 30).out
    assert {datetime.fromisoformat(it.date_time).timestamp() for it in logged()} == {then}
    assert copies(client, "a") == {"cloud": "overdue"}
    two_bags.list()
    two_bags.check("--due", 30)
    assert "2 not due" in two_bags.check("--due", 30).out


@pytest.mark.parametrize("damage", ["rot", "lost file", "rewritten", "gone", "known rot"])
def test_a_package_that_is_missing_or_fails_locally_is_not_checked(damage, two_bags):
    check(two_bags.share, "--copy", "onsite")
    if damage == "gone":
        shutil.rmtree(two_bags.share / "a")
    elif damage == "lost file":
        (two_bags.share / "a/data/a.txt").unlink()
    elif damage == "rewritten":
        rewrite(two_bags.share / "a", {"data/a.txt": "forged"})
    else:
        write(two_bags.share, {"a/data/a.txt": "rot"})
    if damage == "rot":  # The manifests have no SHA-1, so the files are read.
        two_bags.list("sha1sum")
    elif damage == "known rot":
        check(two_bags.share, "--copy", "onsite", status=1)
    before = len(logged())
    assert "Not checked: a (it " in two_bags.check().out
    assert objects()[before:] == ["b"]


def test_a_package_that_the_listing_lacks_is_missing_until_it_is_back_or_retired(two_bags, client):
    two_bags.check()
    shutil.rmtree(two_bags.copy / "a")
    two_bags.list()
    (problem,) = two_bags.check("--due", 30, status=1).problems
    assert problem.startswith("Package missing: cloud/a (")
    assert copies(client, "a") == {"cloud": "failed"}
    delete("a", "cloud")
    assert two_bags.check().problems == []


def test_a_package_that_was_never_uploaded_fails_once_a_later_listing_lacks_it(two_bags):
    os.utime(make_bag(two_bags.share / "c"), (soon := time.time() + 0.2, soon))
    assert "Not checked: c (it is newer than the listing)" in two_bags.check().out
    os.utime(two_bags.share / "c", (1, 1))
    assert two_bags.check(status=1).problems[0].startswith("Package missing: cloud/c")


def test_an_empty_listing_is_like_a_share_that_is_not_mounted(two_bags, client):
    two_bags.check()
    two_bags.listing.write_text("")
    assert "is empty" in two_bags.check(status=2).err
    assert copies(client, "a") == {"cloud": "unclear"}
    two_bags.list()
    two_bags.check("--due", 30)
    assert copies(client, "a") == {"cloud": "ok"}
    assert client.get("/event/failures.json").json()["total"] == 0


def test_a_renamed_package_is_the_same_object_in_the_cloud(two_bags):
    check(two_bags.share, "--copy", "onsite")
    two_bags.check()
    (two_bags.share / "a").rename(two_bags.share / "z")
    check(two_bags.share, "--copy", "onsite")
    two_bags.upload()
    two_bags.list()
    two_bags.check()
    assert places("cloud") == {"cloud/z": "a", "cloud/b": "b"}


def test_a_changed_manifest_is_accepted_for_the_copy_too(two_bags, client):
    two_bags.check()
    rewrite(two_bags.share / "a", {"data/a.txt": "revised"})
    two_bags.upload()
    two_bags.list()
    assert two_bags.check(status=1).problems[0].startswith("Manifest changed")
    two_bags.check("--accept-manifest")
    assert copies(client, "a") == {"cloud": "ok"}
    assert client.get("/event/failures.json").json()["total"] == 0


@pytest.mark.parametrize(
    ("content", "message"), [(None, "cannot be read: No such file"), ("<html>", "has no line with")]
)
def test_a_listing_that_cannot_be_read_logs_nothing(content, message, cloud):
    make_bag(cloud.share)
    if content:
        cloud.listing.write_text(content)
    assert message in cloud.check(status=2).err
    assert "needs --copy" in check(cloud.share, "--listing", cloud.listing, status=2).err
    assert logged() == []


def test_the_service_gives_the_places_of_every_copy(two_bags, client):
    check(two_bags.share, "--copy", "onsite")
    two_bags.check()
    first = client.get("/APP/places/?every_copy=true&count=1").json()
    found = first["places"] + client.get(first["next"]).json()["places"]
    pairs = {(it["object"], it["copy"]) for it in found}
    assert pairs == {(name, copy) for name in "ab" for copy in ("cloud", "onsite")}


@pytest.mark.parametrize("path", ["data/a.txt", "manifest-md5.txt"])
def test_due_does_not_skip_a_loss_that_the_listing_shows(path, two_bags):
    two_bags.check()
    (two_bags.copy / "a" / path).unlink()
    two_bags.list()
    ran = two_bags.check("--due", "90", status=1)
    assert (ran.problems, "1 not due" in ran.out) == ([f"Missing: {path}"], True)

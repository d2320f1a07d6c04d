"""What holds for every kind of package."""

import os
import shutil
import sys
import unicodedata

import pytest

from tests.support.checking import KINDS, check, logged, notes_of, objects

pytestmark = pytest.mark.django_db

_watched = []


@pytest.fixture(scope="session")
def audit_hook():
    """Python cannot remove such a hook, so there is only one."""
    sys.addaudithook(lambda event, it: _watched and event == "open" and _watched.append(it[0]))


@pytest.fixture
def opened(audit_hook):
    """Every path that this process opens from now on."""
    _watched.append("")
    yield lambda: {os.path.realpath(it) for it in _watched[1:] if not isinstance(it, int)}
    _watched.clear()


@pytest.fixture(params=KINDS)
def kind(request):
    return KINDS[request.param]


def test_an_object_stays_failed_after_its_other_copy_passes(kind, tmp_path, client):
    make, inside = kind
    here, there = make(tmp_path / "here" / "maps"), tmp_path / "there" / "maps"
    shutil.copytree(here, there)
    (here / inside / "a.txt").write_text("One")
    (here / inside / "b.txt").unlink()
    (here / inside / "sub" / "new.txt").write_text("new")
    named = {f"Changed: {inside}a.txt", f"Missing: {inside}b.txt", f"Extra: {inside}sub/new.txt"}

    assert set(check(here, "--copy", "onsite", status=1).problems) == named
    check(there, "--copy", "offsite")

    assert [set(notes_of(record)) for record in logged()] == [named, set()]
    (row,) = client.get("/event/fixity.json").json()["objects"]
    assert row["status"] == "failed"
    copies = {it["copy"]: it["status"] for it in row["copies"]}
    assert copies == {"onsite": "failed", "offsite": "ok"}


def test_an_extra_file_is_only_a_warning_beside_a_list(kind, tmp_path):
    make, inside = kind
    (make(tmp_path / "p") / inside / "new.txt").write_text("new")
    check(tmp_path / "p", status=1 if inside else 0)
    assert logged()[0].outcomes[0].term.value == ("failure" if inside else "warning")


def test_awkward_names_pass_and_are_named_when_they_change(kind, tmp_path):
    make, inside = kind
    shown = {"two  words.txt": "two  words.txt", "Zoé": "Zoé", "a\nb": r"a\nb", "c\rd": r"c\rd"}
    shown |= {"100%25.txt": "100%25.txt", "e\\f": "e\\f", "g\x1b[2J": r"g\x1b[2J", "<&>": "<&>"}
    package = make(tmp_path / "p", {name: f"content {name}" for name in shown})
    check(package)
    for name in shown:
        (package / inside / name).write_text("rot")
    named = {f"Changed: {inside}{name}" for name in shown.values()}
    assert set(check(package, status=1).problems) == set(notes_of(logged()[1])) == named


@pytest.mark.parametrize("forms", [("NFC", "NFD"), ("NFD", "NFC")])
def test_accents_match_in_either_normal_form(kind, forms, tmp_path):
    make, inside = kind
    listed, stored = (unicodedata.normalize(form, "Núñez") for form in forms)
    package = make(tmp_path / "p", {f"{listed}/a": "one"})
    (package / inside / listed).rename(package / inside / stored)
    assert check(package).problems == []


def test_a_link_that_leads_outside_fails_and_is_never_opened(kind, tmp_path, opened):
    make, inside = kind
    package = make(tmp_path / "p")
    # The same content, so that following either link would pass.
    for name in ("a.txt", "sub"):
        (package / inside / name).rename(tmp_path / name)
        (package / inside / name).symlink_to(tmp_path / name)
    del _watched[1:]
    assert check(package, status=1).problems == [
        f"Missing: {inside}sub/c.txt",
        f"Outside the package: {inside}a.txt",
        f"Outside the package: {inside}sub",
    ]
    assert str(package / inside / "b.txt") in opened()
    assert not opened() & {str(tmp_path / "a.txt"), str(tmp_path / "sub" / "c.txt")}


@pytest.mark.parametrize("path", ["../secret", "sub/../../secret", "..\\secret", "{}/secret"])
@pytest.mark.parametrize(("name", "manifest"), [("bag", "manifest-md5.txt"), ("list", "list.md5")])
def test_a_path_that_leads_outside_fails_unopened(name, manifest, path, tmp_path, opened):
    package, path = KINDS[name][0](tmp_path / "p"), path.format(tmp_path)
    (tmp_path / "secret").touch()
    with (package / manifest).open("a") as file:
        file.write(f"d41d8cd98f00b204e9800998ecf8427e  {path}\n")
    del _watched[1:]
    assert f"Outside the package: {path}" in check(package, status=1).problems
    assert str(tmp_path / "secret") not in opened()


def test_an_inventorys_path_that_leads_outside_fails_unopened(tmp_path, opened):
    inventory = KINDS["ocfl"][0](tmp_path / "p") / "inventory.json"
    (tmp_path / "p/v1/content/a.txt").rename(tmp_path / "secret")
    inventory.write_text(inventory.read_text().replace("v1/content/a.txt", "../secret"))
    del _watched[1:]
    assert "Outside the package: ../secret" in check(tmp_path / "p", status=1).problems
    assert str(tmp_path / "secret") not in opened()


def test_a_pipe_or_a_broken_link_is_unreadable_and_never_opened(kind, tmp_path, opened):
    make, inside = kind
    folder = make(tmp_path / "p") / inside
    (folder / "a.txt").unlink()
    os.mkfifo(folder / "a.txt")
    (folder / "b.txt").unlink()
    (folder / "b.txt").symlink_to("nowhere")
    del _watched[1:]
    assert check(tmp_path / "p", status=1).problems == [
        f"Unreadable: {inside}a.txt (it is a pipe, a socket or a device)",
        f"Unreadable: {inside}b.txt (No such file or directory)",
    ]
    assert str(folder / "a.txt") not in opened()


def test_a_link_within_the_package_is_followed(kind, tmp_path):
    make, inside = kind
    folder = make(tmp_path / "p", {"a": "same", "b": "same", "x/c": "3", "y/c": "3"}) / inside
    if inside == "v1/content/":  # OCFL stores equal files once.
        (folder / "a").rename(tmp_path / "p" / "kept")
        (folder / "a").symlink_to("../../kept")
    else:
        (folder / "b").unlink()
        (folder / "b").symlink_to("a")
        shutil.rmtree(folder / "y")
        (folder / "y").symlink_to("x")
    assert check(tmp_path / "p").problems == []


def test_nothing_is_written_in_the_package(kind, tmp_path):
    def state():
        return {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}

    kind[0](tmp_path / "p")
    before = state()
    check(tmp_path)
    assert (state(), len(objects())) == (before, 1)


@pytest.mark.parametrize("jobs", [1, 3])
def test_the_last_byte_of_each_large_file_counts(kind, jobs, tmp_path):
    make, inside = kind
    package = make(tmp_path / "p", {str(n): str(n) * 1_500_000 for n in range(5)})
    for name in "04":
        (package / inside / name).write_text(name * 1_499_999 + "x")
    ran = check(package, "--jobs", jobs, status=1)
    assert ran.problems == [f"Changed: {inside}0", f"Changed: {inside}4"]

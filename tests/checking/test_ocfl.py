"""OCFL objects, made with ocfl-py."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

from tests.support.checking import add_version, check, make_ocfl, objects, write

pytestmark = [pytest.mark.django_db, pytest.mark.only_on("sqlite")]


def save(folder, inventory):
    text = inventory if isinstance(inventory, str) else json.dumps(inventory)
    sidecar = f"{hashlib.sha512(text.encode()).hexdigest()} inventory.json\n"
    write(folder, {"inventory.json": text, "inventory.json.sha512": sidecar})


def rewrite(folder, inventories):
    """Change a file of the first version, and the inventories to match."""
    (folder / "v1/content/a.txt").write_text("forged")
    old, new = (hashlib.sha512(it).hexdigest() for it in (b"one", b"forged"))
    for name in inventories:
        save(folder / name, (folder / name / "inventory.json").read_text().replace(old, new))


@pytest.mark.parametrize(
    "options",
    [
        {"spec_version": "1.0", "digest_algorithm": "sha256"},
        {"content_directory": "stuff", "fixity": ["md5", "blake2b-512"]},
    ],
)
def test_every_version_is_checked(options, tmp_path):
    folder = make_ocfl(tmp_path / "root" / "ab" / "object", **options)
    add_version(folder, {"a.txt": "revised"})
    write(folder, {"logs/1.log": "not content", "v1/other/x": "not content"})
    write(tmp_path / "root", {"0=ocfl_1.1": "ocfl_1.1\n"})
    check(tmp_path / "root")
    content = options.get("content_directory", "content")
    write(folder, {f"v1/{content}/a.txt": "rot", f"v3/{content}/stray": ""})
    (folder / "v1/inventory.json").unlink()
    assert check(tmp_path / "root", status=1).problems == [
        f"Changed: v1/{content}/a.txt",
        f"Extra: v3/{content}/stray",
        "Missing: v1/inventory.json",
    ]


def test_the_fixity_block_counts_where_its_algorithm_is_known(tmp_path):
    folder = make_ocfl(tmp_path / "o")
    fixity = {"md5": {"0" * 32: ["v1/content/a.txt"]}, "size": {"3": ["v1/content/b.txt"]}}
    save(folder, json.loads((folder / "inventory.json").read_text()) | {"fixity": fixity})
    assert check(folder, status=1).problems == ["Changed: v1/content/a.txt"]


def test_an_inventory_must_match_its_sidecar(tmp_path):
    with (make_ocfl(tmp_path / "o") / "inventory.json").open("a") as inventory:
        inventory.write(" ")
    assert check(tmp_path / "o", status=1).problems == ["Changed: inventory.json"]


@pytest.mark.parametrize(
    "damage", ["", "[]", "[" * 100_000, {"manifest": None}, {"manifest": {"0": 1}}, {"head": "x"}]
)
def test_a_damaged_inventory_fails_the_object_that_it_belongs_to(damage, tmp_path):
    folder = make_ocfl(tmp_path / "o")
    whole = json.loads((folder / "inventory.json").read_text())
    save(folder, whole | damage if isinstance(damage, dict) else damage)
    (problem,) = check(folder, status=1).problems
    assert problem.startswith("Unreadable: inventory.json (it")
    assert objects() == ["info:example/1"]


def test_a_mutable_head_is_checked(tmp_path):
    folder, head = make_ocfl(tmp_path / "o"), "extensions/0005-mutable-head/head"
    inventory = json.loads((folder / "inventory.json").read_text())
    inventory["manifest"][hashlib.sha512(b"draft").hexdigest()] = [f"{head}/content/r1/d"]
    save(folder / head, inventory | {"head": "v2"})
    assert check(folder, status=1).problems == [f"Missing: {head}/content/r1/d"]


def test_a_new_version_needs_no_accepting(tmp_path):
    check(folder := make_ocfl(tmp_path / "o"))
    add_version(folder, {"a.txt": "revised"})
    add_version(folder, {"d.txt": "four"})
    check(folder)


def test_a_rewritten_inventory_fails_until_it_is_accepted(tmp_path):
    check(folder := make_ocfl(tmp_path / "o"))
    rewrite(folder, [".", "v1"])
    problem, _ = check(folder, status=1).problems
    assert problem.startswith("Manifest changed: inventory.json of v1 ")
    check(folder, "--accept-manifest")
    check(folder)


@pytest.mark.parametrize("inventories", [[".", "v2"], [".", "v1", "v2"]])
def test_a_new_version_does_not_hide_a_rewritten_one(inventories, tmp_path):
    check(folder := make_ocfl(tmp_path / "o"))
    add_version(folder, {"d.txt": "four"})
    rewrite(folder, inventories)
    assert check(folder, status=1).problems[0].startswith("Manifest changed: ")


def two_versions(folder):
    """The second only renames a file, so it has no content of its own."""
    make_ocfl(folder, {"a.txt": "one"})
    (folder.with_name("o-source") / "a.txt").unlink()
    add_version(folder, {"b.txt": "one"})
    return folder


def test_a_version_without_content_must_be_there_too(tmp_path):
    shutil.rmtree(two_versions(tmp_path / "o") / "v2")
    assert check(tmp_path / "o", status=1).problems == ["Missing: v2/"]


def test_an_older_inventory_shows_that_the_roots_was_rewritten(tmp_path):
    rewrite(two_versions(tmp_path / "o"), [".", "v2"])
    (problem,) = check(tmp_path / "o", status=1).problems
    assert problem.startswith("Records disagree: v1/content/a.txt (an earlier inventory has")


def test_a_root_inventory_that_was_put_back_to_an_earlier_version_fails(tmp_path):
    save(folder := two_versions(tmp_path / "o"), (folder / "v1/inventory.json").read_text())
    assert check(folder, status=1).problems == [
        "Records disagree: v2/inventory.json (the root's inventory ends at v1)"
    ]


def test_a_file_that_went_along_with_its_entry_in_the_manifest_fails(tmp_path):
    inventory = json.loads((make_ocfl(folder := tmp_path / "o") / "inventory.json").read_text())
    del inventory["manifest"][hashlib.sha512(b"one").hexdigest()]
    (folder / "v1/content/a.txt").unlink()
    save(folder, inventory)
    save(folder / "v1", inventory)
    ran = check(folder, status=1)
    assert ran.problems == ["Missing: a.txt (it is in v1, but not in the manifest)"]


def test_an_object_that_has_lost_all_of_its_roots_files_is_still_read(tmp_path):
    for path in filter(Path.is_file, list(two_versions(tmp_path / "o").iterdir())):
        path.unlink()
    write(tmp_path / "o", {"v1/content/a.txt": "rot"})
    assert check(tmp_path, status=1).problems == [
        "Changed: v1/content/a.txt",
        "Missing: 0=ocfl_object_*",
        "Missing: inventory.json",
    ]
    assert objects() == ["info:example/1"]


def test_a_storage_roots_extensions_are_not_searched(tmp_path):
    root = write(tmp_path / "root", {"0=ocfl_1.1": "ocfl_1.1\n", "ocfl_layout.json": "{}"})
    make_ocfl(tmp_path / "o").rename(root / "o")
    write(root / "extensions/staging/x", {"0=ocfl_object_1.1": ""})
    assert "Not checked" not in check(root).out
    assert objects() == ["info:example/1"]


def test_a_version_that_alone_has_no_inventory_is_a_warning(tmp_path):
    for path in list(two_versions(tmp_path / "o").glob("v1/inventory.*")):
        path.unlink()
    ran = check(tmp_path / "o")
    assert ran.problems == ["Missing: v1/inventory.json (other versions keep theirs)"]

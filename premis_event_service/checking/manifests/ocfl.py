"""Objects in the Oxford Common File Layout, 1.0 and 1.1."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable, Collection
from contextlib import suppress

from ...common.decoding import decode
from .files import Files, cause
from .manifest import DISPUTED, EXTRA, MISSING, UNREADABLE, Manifest, Problem
from .ocfl_inventory import VERSION, Inventory, parse_inventory

_INVENTORY = "inventory.json"
_DECLARATION = "0=ocfl_object_"
_ROOT_DECLARATIONS = ("0=ocfl_1.0", "0=ocfl_1.1")
_OF_A_STORAGE_ROOT = re.compile(
    r"extensions|0=ocfl_.*|ocfl_.*\.(?:json|txt|md|html)|[0-9]{4}-.*\.md"
)
_OF_A_VERSION = re.compile(rf"({VERSION.pattern}/)inventory\.json(?:\.sha256|\.sha512)?")
# Where extension 0005 keeps the version that is being edited, as Fedora 6 may.
_MUTABLE_HEAD = "extensions/0005-mutable-head/head/"
_AN_INVENTORY = re.compile(rf"(?:{VERSION.pattern}/|{_MUTABLE_HEAD})?inventory\.json")


class ObjectManifest(Manifest):
    """The root inventory, which a new version replaces."""

    inventory: Inventory | None = None

    def is_payload(self, path: str) -> bool:
        return not _AN_INVENTORY.fullmatch(path)

    def is_record(self, path: str) -> bool:
        return path.startswith(_DECLARATION) or bool(
            _AN_INVENTORY.fullmatch(path.rpartition(".")[0])
        )

    def extra(self, path: str) -> Problem | None:
        content_folder = re.escape(self.inventory.content_folder if self.inventory else "content")
        is_content = re.match(f"(?:{VERSION.pattern}/|{_MUTABLE_HEAD}){content_folder}/", path)
        return Problem(EXTRA, path) if is_content else None

    def follows_from(self, name: str, digest: str) -> bool:
        """Return whether this is a later version, which has left the earlier one as it was."""
        head, now = name.rpartition(" ")[2], self.inventory
        if not (now and VERSION.fullmatch(head) and int(head[1:]) < int(now.head[1:])):
            return False
        if not self.files.has(kept := f"{head}/{_INVENTORY}"):
            return True
        try:
            then = parse_inventory(content := self.files.read(kept))
        except (OSError, ValueError):
            return False
        return hashlib.sha256(content).hexdigest() == digest and (
            then.algorithm != now.algorithm
            or then.digests[then.algorithm].items() <= now.digests[now.algorithm].items()
        )


def is_package(names: Collection[str], has: Callable[[str], bool]) -> bool:
    """Return whether a folder with these entries is an object, even one that has lost files.

    ``has`` tells whether it has a file further down.
    """
    if any(name.startswith(_DECLARATION) for name in names):
        return True
    sidecars = (f"{_INVENTORY}.sha512", f"{_INVENTORY}.sha256")
    return any(
        sidecar in names or has(f"{version}/{sidecar}")
        for version in filter(VERSION.fullmatch, names)
        for sidecar in sidecars
    )


def is_of_a_storage_root(name: str, names: Collection[str]) -> bool:
    """Return whether ``name`` is one of a storage root's own entries, among these ``names``."""
    return any(it in names for it in _ROOT_DECLARATIONS) and bool(
        _OF_A_STORAGE_ROOT.fullmatch(name)
    )


def identifier(files: Files) -> str:
    """Return the ``id``. If the root's inventory is damaged, a version's still has it."""
    for folder in ("", *_versions_with_inventories(files)):
        with suppress(OSError, ValueError):
            return parse_inventory(files.read(folder + _INVENTORY)).id
    return ""


def digests(files: Files) -> dict[str, str]:
    """Return the SHA-256 of the root's inventory, by a name that has its version."""
    try:
        inventory = parse_inventory(content := files.read(_INVENTORY))
    except (OSError, ValueError):
        return {}
    return _named_digest(inventory, content)


def _named_digest(inventory: Inventory, content: bytes) -> dict[str, str]:
    return {f"{_INVENTORY} of {inventory.head}": hashlib.sha256(content).hexdigest()}


def read(files: Files) -> Manifest:
    manifest = ObjectManifest(files)
    if not any(name.startswith(_DECLARATION) for name in files.names()):
        manifest.fail(MISSING, f"{_DECLARATION}*")
    kept = _versions_with_inventories(files)
    if root := _read_inventory(manifest, ""):
        manifest.inventory, content = root
        manifest.digests |= _named_digest(manifest.inventory, content)
    elif kept and (latest := _read_inventory(manifest, kept[-1])):
        manifest.inventory, _ = latest  # The object has failed, but this tells what else is lost.
    else:
        return manifest
    if files.has(_MUTABLE_HEAD + _INVENTORY):
        _read_inventory(manifest, _MUTABLE_HEAD)
    _note_lost_versions(manifest, manifest.inventory, kept)
    for folder in kept:
        _expect_sidecar(manifest, folder, manifest.inventory.algorithm)
        with suppress(OSError, ValueError):  # If it is damaged, its sidecar shows that.
            older = parse_inventory(files.read(folder + _INVENTORY))
            _compare_inventories(manifest, manifest.inventory, older, folder + _INVENTORY)

    unlisted = (name for name in files.names() if name not in manifest.expected)
    manifest.problems.update(filter(None, map(manifest.extra, unlisted)))
    return manifest


def _note_lost_versions(manifest: Manifest, inventory: Inventory, kept: Collection[str]) -> None:
    """Note the versions that have no folder, and the files of a state that have no content."""
    files = manifest.files
    # A version that adds no content is an empty folder, unless versions keep their inventories.
    filled = {name.partition("/")[0] for name in files.names()}
    stored = set(inventory.digests[inventory.algorithm].values())
    for version, state in inventory.states.items():
        if version not in filled and (kept or not files.has_folder(version)):
            manifest.fail(MISSING, f"{version}/")
        elif kept and f"{version}/" not in kept:  # The standard lets it go.
            reason = "other versions keep theirs"
            manifest.problems.add(
                Problem(MISSING, f"{version}/{_INVENTORY}", reason, is_failure=False)
            )
        for path, digest in state.items():
            if digest not in stored:
                stored.add(digest)  # Later versions would only repeat it.
                manifest.fail(MISSING, path, f"it is in {version}, but not in the manifest")


def _compare_inventories(manifest: Manifest, root: Inventory, older: Inventory, name: str) -> None:
    """Note where the root's inventory no longer says what a version's own inventory does."""
    if int(older.head[1:]) > int(root.head[1:]):
        manifest.fail(DISPUTED, name, f"the root's inventory ends at {root.head}")
        return
    if older.id != root.id:
        manifest.fail(DISPUTED, name, "it has another id than the root's inventory")
    now, disputed = root.digests[root.algorithm], {}
    for path, digest in older.digests[older.algorithm].items():
        if path not in now:
            disputed[path] = "it is in an earlier inventory, but not in the root's"
        elif older.algorithm != root.algorithm:
            manifest.expect([path], older.algorithm, digest)
        elif now[path] != digest:
            disputed[path] = "an earlier inventory has another digest than the root's"
    for path, reason in disputed.items():
        manifest.fail(DISPUTED, path, reason)
    is_comparable = older.algorithm == root.algorithm and not disputed
    if is_comparable and older.states.get(older.head) != root.states.get(older.head):
        manifest.fail(DISPUTED, name, f"the root's inventory gives {older.head} other files")


def _read_inventory(manifest: Manifest, folder: str) -> tuple[Inventory, bytes] | None:
    """Expect the files of the inventory in a folder, or note why it cannot be read."""
    if (content := manifest.read(folder + _INVENTORY)) is None:
        return None
    try:
        inventory = parse_inventory(content)
    except ValueError as error:
        manifest.fail(UNREADABLE, folder + _INVENTORY, cause(error))
        return None
    _expect_sidecar(manifest, folder, inventory.algorithm)
    for algorithm, digests in inventory.digests.items():
        for path, digest in digests.items():
            manifest.expect([path], algorithm, digest)
    return inventory, content


def _expect_sidecar(manifest: Manifest, folder: str, usual: str) -> None:
    """Expect an inventory to have the digest that is kept beside it."""
    name = folder + _INVENTORY
    there = (it for it in (usual, "sha512", "sha256") if manifest.files.has(f"{name}.{it}"))
    algorithm = next(there, usual)
    if (content := manifest.read(f"{name}.{algorithm}")) is not None:
        manifest.expect([name], algorithm, "".join(decode(content).split()[:1]))


def _versions_with_inventories(files: Files) -> list[str]:
    """Return the folders of the versions that keep an inventory or its digest, oldest first."""
    folders = {match[1] for match in map(_OF_A_VERSION.fullmatch, files.names()) if match}
    return sorted(folders, key=lambda folder: int(folder[1:-1]))

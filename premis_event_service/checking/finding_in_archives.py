"""Finding the packages in one archive, by the same rules as in a folder."""

from __future__ import annotations

import posixpath
from collections import defaultdict
from collections.abc import Callable

from .archives import Archive, ArchivedFolder
from .archives.streams import is_top
from .manifests.files import folders_of
from .packages import KINDS, LIST, Package
from .recognising import PASSED_OVER, InArchive, Outer, own_lists


def packages_in(archive: Archive, ignores: Callable[[str], bool]) -> list[Package]:
    """Return the packages in an archive, without their names."""
    names: dict[str, dict[str, None]] = defaultdict(dict)  # Each folder's entries, in order.
    for member in (*archive.sizes, *archive.links):
        for part in (member, *folders_of(member)):
            folder, slash, entry = part.rpartition("/")
            if entry in names[folder + slash]:
                break
            names[folder + slash][entry] = None
    found: list[Package] = []
    waiting: list[tuple[str, Outer]] = [("", ())]
    while waiting:
        root, outer = waiting.pop()
        here = InArchive(archive, root, names[root])
        if kind := here.kind():
            identifier = KINDS[kind].identifier(ArchivedFolder(archive, root))
            found.append(Package(kind, archive.path, "", identifier, root))
            _leave_out_member(outer, root)
            continue
        if here.is_version_control():
            continue
        lists = own_lists(here, posixpath.basename(root[:-1]), outer, is_top(root))
        if lists := [it for it in lists if not ignores(root + it)]:
            found.append(Package(LIST, archive.path, "", root=root, lists=lists))
            _leave_out_member(outer, root)
            outer = (*outer, found[-1])
        for entry in sorted(here.names, reverse=True):
            if PASSED_OVER.fullmatch(entry) or here.is_of_a_storage_root(entry):
                _leave_out_member(outer, root + entry)
            elif entry in here.folders:
                waiting.append((f"{root}{entry}/", outer))
    return found


def unaccounted_in(archive: Archive, packages: list[Package]) -> list[int]:
    """Return the sizes of the members that are in none of these packages."""
    roots = {package.root for package in packages}
    return [
        size
        for member, size in archive.sizes.items()
        if roots.isdisjoint(("", *(f"{folder}/" for folder in folders_of(member))))
        and not any(map(PASSED_OVER.fullmatch, member.split("/")))
    ]


def _leave_out_member(outer: Outer, member: str) -> None:
    for folder in outer:
        folder.others.add(member.removeprefix(folder.root or "").rstrip("/"))

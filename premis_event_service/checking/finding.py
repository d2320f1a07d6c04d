"""Finding the packages under a path."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

from ..errors import Invalid
from .archives import SUFFIX, Archives
from .finding_in_archives import packages_in, unaccounted_in
from .folders import Folder
from .manifests import checksum_list, ocfl_inventory
from .manifests.files import cause
from .packages import KINDS, LIST, UNKNOWN, Package
from .recognising import PASSED_OVER, OnDisk, Outer, own_lists

# Such a file stands for the bag or the OCFL object that it is in.
_MANIFEST = re.compile(r"bagit\.txt|(?:tag)?manifest-.*\.txt|inventory\.json")


class Finder:
    """Finds packages without reading their payloads.

    ``warn`` is told of the links that are not followed. An archive, list or unreadable folder
    for whose absolute path ``ignore`` is true is passed over. If ``known`` gives the packages in an
    archive, the archive is not opened.
    """

    def __init__(
        self,
        archives: Archives,
        warn: Callable[[str], object],
        ignore: Callable[[str], bool] = lambda path: False,
        known: Callable[[str], list[Package] | None] = lambda path: None,
    ) -> None:
        self._archives, self._warn, self._known = archives, warn, known
        self._ignores = lambda *path: ignore(os.path.abspath(os.path.join(*path)))
        #: The files, links and topmost folders that no package accounts for, each with the reason
        #: if there is a special one.
        self.unaccounted: dict[str, str] = {}
        #: For each archive that holds more than its packages, the sizes of those members.
        self.unaccounted_members: dict[str, list[int]] = {}
        #: The folders that only look like packages, or have something in them that does.
        self.false_leads: set[str] = set()
        self._listed: dict[str, Collection[str]] = {}

    def under(self, path: str) -> list[Package]:
        """Return the packages in a folder, or the one that a file stands for."""
        if os.path.isdir(path):
            return self._walk(path)
        if not os.path.isfile(path):
            raise Invalid(f"{path} is no file or folder.")
        folder, name = os.path.split(real := os.path.realpath(path))
        with suppress(OSError):
            here = OnDisk(folder)
            if _MANIFEST.fullmatch(name) and (kind := here.kind()):
                return [_in_folder(kind, folder, _own_name(folder))]
            if (inner := "/".join(Path(real).parts[-2:])) in checksum_list.OF_A_TRANSFER:
                transfer = os.path.dirname(folder)
                if OnDisk(transfer).is_of_a_transfer(inner):
                    return [Package(LIST, transfer, _own_name(transfer), lists=[inner])]
            if not SUFFIX.search(name) and here.is_list(name):
                return [Package(LIST, folder, _own_name(folder), lists=[name])]
        if checksum_list.CERTAIN_NAME.fullmatch(name):
            return [Package(LIST, folder, _own_name(folder), lists=[name])]
        return self._in_archive(path, _own_name(path))

    def _walk(self, top: str) -> list[Package]:
        found: list[Package] = []
        loose: dict[str, list[str]] = {}  # The entries of each folder that is in no package.
        standards: dict[str, str] = {}
        # Each folder, its path from the top, and the folders with lists that it is in.
        waiting: list[tuple[str, str, Outer]] = [(top, "", ())]
        while waiting:
            path, start, outer = waiting.pop()
            name = start.rstrip("/") or _own_name(top)
            try:
                here = OnDisk(path)
            except OSError as error:
                if not (outer or self._ignores(path)):  # A list's check reports what is under it.
                    found.append(Package(UNKNOWN, path, name, damage=cause(error)))
                continue
            if kind := here.kind():
                found.append(_inside(outer, _in_folder(kind, path, name)))
                continue
            if here.is_version_control():
                self.false_leads.add(path)
                continue
            lists = own_lists(here, os.path.basename(path), outer)
            if lists := [it for it in lists if not self._ignores(path, it)]:
                found.append(_inside(outer, Package(LIST, path, name, lists=lists)))
                outer = (*outer, found[-1])
                if not set(lists).isdisjoint(checksum_list.OF_A_TRANSFER):
                    self.false_leads.add(os.path.join(path, "metadata"))
            entries, folders = [], []
            for entry in here.names:
                inner = os.path.join(path, entry)
                if PASSED_OVER.fullmatch(entry) or here.is_of_a_storage_root(entry):
                    _leave_out(outer, inner)
                    if here.is_of_a_storage_root(entry):
                        self.false_leads.add(inner)
                    continue
                entries.append(inner)
                if entry in here.folders:
                    folders.append((inner, f"{start}{entry}/", outer))
                elif entry not in here.regular:
                    if not outer and os.path.islink(inner):
                        self._warn(f"{inner} is a link, and is not followed.")
                elif SUFFIX.search(entry) and not self._ignores(inner):
                    found += self._beside_lists(outer, inner, start + entry)
            if not outer:
                loose[path] = entries
                if os.path.dirname(path) not in standards and (standard := here.other_standard()):
                    standards[path] = f"{standard}, a standard that is not read"
            waiting += reversed(folders)
        self._note_unaccounted(top, loose, found, standards)
        return found

    def _beside_lists(self, outer: Outer, path: str, name: str) -> list[Package]:
        """Return the packages in an archive, which may be in a folder with lists.

        If those list the archive, they answer for it, unless it holds a bag or an OCFL object.
        """
        packages = self._in_archive(path, name)
        if any(it.kind not in KINDS for it in packages) and any(
            self._lists_file(folder, path) for folder in outer
        ):
            packages = [it for it in packages if it.kind in KINDS]
        return [_inside(outer, it) for it in packages]

    def _lists_file(self, folder: Package, path: str) -> bool:
        if folder.path not in self._listed:
            self._listed[folder.path] = folder.read(self._archives).expected.keys()
        return Path(path).relative_to(folder.path).as_posix() in self._listed[folder.path]

    def _in_archive(self, path: str, name: str) -> list[Package]:
        if (known := self._known(os.path.abspath(path))) is not None:
            return known
        archive = self._archives.open(path)
        packages = packages_in(archive, lambda member: self._ignores(path, member))
        if packages and (sizes := unaccounted_in(archive, packages)):
            self.unaccounted_members[os.path.abspath(path)] = sizes
        main = [it for it in packages if it.kind in KINDS] or packages
        for package in packages:
            is_alone = len(main) == 1 and package is main[0]
            package.name = name if is_alone else f"{name}/{package.root}".rstrip("/")
        if archive.damage and not packages and SUFFIX.search(name):
            return [Package(UNKNOWN, path, name, damage=archive.damage)]
        return packages

    def _note_unaccounted(
        self, top: str, loose: dict[str, list[str]], found: list[Package], standards: dict[str, str]
    ) -> None:
        accounted = _with_folders_above(top, [package.path for package in found])
        standards = {path: it for path, it in standards.items() if path not in accounted}
        # Such a folder is named itself, so those above it are named by their other entries.
        opened = {top} | accounted | _with_folders_above(top, list(standards))
        for folder in loose:
            if folder in standards:
                self.unaccounted[folder] = standards[folder]
            elif folder in opened:
                self.unaccounted |= {path: "" for path in loose[folder] if path not in opened}


def _in_folder(kind: str, path: str, name: str) -> Package:
    without_payload = Folder(path, enter=ocfl_inventory.VERSION.fullmatch)
    return Package(kind, path, name, KINDS[kind].identifier(without_payload))


def _inside(outer: Outer, package: Package) -> Package:
    _leave_out(outer, package.path)
    return package


def _leave_out(outer: Outer, path: str) -> None:
    """Tell the folders with lists that their lists need not cover a path inside them."""
    for folder in outer:
        folder.others.add(Path(path).relative_to(folder.path).as_posix())


def _with_folders_above(top: str, paths: list[str]) -> set[str]:
    """Return these paths, and the folders that they are in, up to ``top``."""
    found = {top} if paths else set()
    for path in paths:
        while path not in found and len(path) > len(top):
            found.add(path)
            path = os.path.dirname(path)
    return found


def _own_name(path: str) -> str:
    return os.path.basename(os.path.abspath(path)) or path

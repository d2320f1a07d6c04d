"""Finding the packages under a path."""

from __future__ import annotations

import os
import posixpath
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from pathlib import Path

from ..errors import Invalid
from .archives import SUFFIX, ArchivedFolder, Archives
from .folders import Folder, read_blocks
from .manifests import checksum_list, ocfl
from .manifests.files import cause, folders_of
from .packages import KINDS, LIST, UNKNOWN, Package

# What a system keeps for itself. Its snapshots and deleted files are not the copy being checked.
_PASSED_OVER = re.compile(
    r"lost\+found|System Volume Information|\$RECYCLE\.BIN|[#@]recycle|[.~#]snapshots?|\.zfs"
    r"|\.Trash(?:es|-\d+)?|@eaDir|__MACOSX|\._.*",
    re.IGNORECASE,
)
_TEXT_NAME = re.compile(r"[^.]*|.*\.(?:txt|csv|lst|list|out|chk)", re.IGNORECASE)


class Finder:
    """Finds packages without reading their payloads.

    ``warn`` is told of the links that are not followed. An archive or list for whose absolute
    path ``ignore`` is true is passed over. If ``known`` gives the packages in an archive, the
    archive is not opened.
    """

    def __init__(
        self,
        archives: Archives,
        warn: Callable[[str], object],
        ignore: Callable[[str], bool] = lambda path: False,
        known: Callable[[str], list[Package] | None] = lambda path: None,
    ) -> None:
        self._archives, self._warn, self._known = archives, warn, known
        self._ignores = lambda path: ignore(os.path.abspath(path))
        #: The files, links and topmost folders that no package accounts for, each with the reason
        #: if there is a special one.
        self.unaccounted: dict[str, str] = {}

    def under(self, path: str) -> list[Package]:
        """Return the packages in a folder, or the one that a file stands for."""
        if os.path.isdir(path):
            return self._walk(path)
        if not os.path.isfile(path):
            raise Invalid(f"{path} is no file or folder.")
        folder, name = os.path.split(os.path.realpath(path))
        if kind := _kind_by_file(folder, name):
            return [_in_folder(kind, folder, _own_name(folder))]
        if checksum_list.CERTAIN_NAME.fullmatch(name) or _begins_like_a_list(folder, name):
            return [Package(LIST, folder, _own_name(folder), lists=[name])]
        return list(self._in_archive(path, _own_name(path)))

    def _walk(self, top: str) -> list[Package]:
        found: list[Package] = []
        loose: dict[str, list[str]] = {}  # The entries of each folder that is in no package.
        # Each folder, its path from the top, and the folders with lists that it is in.
        waiting: list[tuple[str, str, tuple[Package, ...]]] = [(top, "", ())]
        while waiting:
            path, start, outer = waiting.pop()
            name = start.rstrip("/") or _own_name(top)
            try:
                with os.scandir(path) as listing:
                    entries = sorted(listing, key=lambda entry: entry.name)
            except OSError as error:
                if not outer:  # Otherwise the check of that list reports it.
                    found.append(Package(UNKNOWN, path, name, damage=cause(error)))
                continue
            if kind := _kind_of({entry.name for entry in entries}):
                found.append(_inside(outer, _in_folder(kind, path, name)))
                continue
            lists = _lists_among(path, entries, any_text=not outer)
            if lists := [it for it in lists if not self._ignores(os.path.join(path, it))]:
                found.append(_inside(outer, Package(LIST, path, name, lists=lists)))
                outer = (*outer, found[-1])
            if not outer:
                loose[path] = [it.path for it in entries if not _PASSED_OVER.fullmatch(it.name)]
            folders = []
            for entry in entries:
                if _PASSED_OVER.fullmatch(entry.name):
                    _leave_out(outer, entry.path)
                elif entry.is_dir(follow_symlinks=False):
                    folders.append((entry.path, f"{start}{entry.name}/", outer))
                elif entry.is_symlink() and not outer:
                    self._warn(f"{entry.path} is a link, and is not followed.")
                elif SUFFIX.search(entry.name) and entry.is_file(follow_symlinks=False):
                    if self._ignores(entry.path):
                        continue
                    archived = self._in_archive(entry.path, start + entry.name)
                    # A list answers for a broken zip file that is only one of its files.
                    found += (_inside(outer, it) for it in archived if not (outer and it.damage))
            waiting += reversed(folders)
        self._note_unaccounted(top, loose, found)
        return found

    def _note_unaccounted(
        self, top: str, loose: dict[str, list[str]], found: list[Package]
    ) -> None:
        holders = {top}  # The packages, and the folders that they are in.
        for path in (package.path for package in found):
            while path not in holders and len(path) > len(top):
                holders.add(path)
                path = os.path.dirname(path)
        for folder in filter(holders.__contains__, loose):
            self.unaccounted |= {path: "" for path in loose[folder] if path not in holders}

    def _in_archive(self, path: str, name: str) -> Iterator[Package]:
        if (known := self._known(os.path.abspath(path))) is not None:
            yield from known
            return
        archive = self._archives.open(path)
        entries = defaultdict(set)
        for member in (*archive.sizes, *archive.links):
            for part in (member, *folders_of(member)):
                folder, _, entry = part.rpartition("/")
                entries[folder].add(entry)
        kinds = {folder: kind for folder, names in entries.items() if (kind := _kind_of(names))}
        roots = [it for it in sorted(kinds) if not it or kinds.keys().isdisjoint(_above(it))]
        for folder in roots:
            root, kind = posixpath.join(folder, ""), kinds[folder]
            identifier = KINDS[kind].identifier(ArchivedFolder(archive, root))
            yield Package(kind, path, f"{name}/{folder}" if roots[1:] else name, identifier, root)
        if archive.damage and not roots and SUFFIX.search(name):
            yield Package(UNKNOWN, path, name, damage=archive.damage)


def _above(folder: str) -> list[str]:
    return ["", *folders_of(folder)]


def _kind_of(names: Collection[str]) -> str | None:
    return next((kind for kind, module in KINDS.items() if module.is_package(names)), None)


def _kind_by_file(folder: str, name: str) -> str | None:
    """A bag's ``bagit.txt`` or manifest, or an inventory, stands for its whole package."""
    if not re.fullmatch(r"bagit\.txt|(?:tag)?manifest-.*\.txt|inventory\.json", name):
        return None
    try:
        return _kind_of(os.listdir(folder))
    except OSError:
        return None


def _in_folder(kind: str, path: str, name: str) -> Package:
    without_payload = Folder(path, enter=ocfl.VERSION.fullmatch)
    return Package(kind, path, name, KINDS[kind].identifier(without_payload))


def _inside(outer: tuple[Package, ...], package: Package) -> Package:
    _leave_out(outer, package.path)
    return package


def _leave_out(outer: tuple[Package, ...], path: str) -> None:
    """Tell the folders with lists that their lists need not cover a path inside them."""
    for folder in outer:
        folder.others.add(Path(path).relative_to(folder.path).as_posix())


def _lists_among(path: str, entries: list[os.DirEntry[str]], any_text: bool) -> list[str]:
    """Return a folder's lists. Only where no name suggests one is every text file looked into."""
    names = [entry.name for entry in entries if not entry.is_dir(follow_symlinks=False)]
    lists = set(filter(checksum_list.CERTAIN_NAME.fullmatch, names))
    regular = {entry.name for entry in entries if entry.is_file(follow_symlinks=False)} - lists
    likely = filter(checksum_list.LIKELY_NAME.search, regular)
    lists.update(name for name in likely if _begins_like_a_list(path, name))
    if any_text and not lists:
        texts = filter(_TEXT_NAME.fullmatch, regular)
        lists.update(name for name in texts if _begins_like_a_list(path, name))
    return sorted(lists)


def _begins_like_a_list(folder: str, name: str) -> bool:
    try:
        start = next(read_blocks(os.path.join(folder, name), 8192), b"")
    except OSError:
        return False
    return checksum_list.begins_like_one(start)


def _own_name(path: str) -> str:
    return os.path.basename(os.path.abspath(path)) or path

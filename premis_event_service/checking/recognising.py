"""What a folder is, by the names in it: a bag, an OCFL object, a folder with lists, or none."""

from __future__ import annotations

import os
import re
from collections.abc import Collection
from contextlib import suppress
from functools import cached_property

from ..common.decoding import decode
from .archives import Archive, ArchivedFolder
from .folders import Folder, read_blocks
from .manifests import bagit, checksum_list, list_lines, ocfl
from .manifests.files import Files
from .packages import BAG, OCFL, Package, locations_of

#: What a system keeps for itself. Its snapshots and deleted files are not the copy being checked.
PASSED_OVER = re.compile(
    r"lost\+found|System Volume Information|\$RECYCLE\.BIN|[#@]recycle|[.~#]snapshots?|\.zfs"
    r"|\.Trash(?:es|-\d+)?|@eaDir|__MACOSX|\._.*",
    re.IGNORECASE,
)
# Standards that are not read, by an entry that their folders have.
_OTHER_STANDARDS = {
    "ASC MHL": re.compile("ascmhl"),
    "MHL": re.compile(r".*\.mhl", re.IGNORECASE),
    "SFV": re.compile(r".*\.sfv", re.IGNORECASE),
    "DCP or IMF": re.compile(r"ASSETMAP(?:\.xml)?"),
}
_START_BYTES = 8192
# To look at the start of a member, all of it may have to be held in memory.
_LARGEST_SAMPLED_MEMBER = 2**26

#: The folders with checksum lists that a folder is in, the nearest last.
Outer = tuple[Package, ...]


class Candidate:
    """A folder that may be a package. ``folders`` and ``regular`` are some of its ``names``."""

    def __init__(self, names: Collection[str], folders: set[str], regular: set[str]) -> None:
        self.names, self.folders, self.regular = names, folders, regular

    def kind(self) -> str | None:
        """Return ``BAG`` or ``OCFL`` if it is one, even one that has lost files, or else None."""
        if bagit.is_package(self.names):
            return BAG
        return OCFL if ocfl.is_package(self.names, self._has) else None

    def lists(self, any_text: bool) -> list[str]:
        """Return its lists. Only where no name suggests one is every text file looked into."""
        names = (it for it in self.names if it not in self.folders)
        lists = set(filter(checksum_list.CERTAIN_NAME.fullmatch, names))
        if "metadata" in self.folders:
            lists.update(filter(self.is_of_a_transfer, checksum_list.OF_A_TRANSFER))
        likely = {it for it in self.regular - lists if checksum_list.may_be_one(it, any_text=False)}
        lists.update(filter(self.is_list, self._in_order(likely)))
        if any_text and not lists:
            texts = {it for it in self.regular - likely if checksum_list.may_be_one(it, any_text)}
            lists.update(filter(self.is_list, self._in_order(texts)))
        return sorted(lists)

    def is_list(self, name: str) -> bool:
        """Return whether a file begins like a list. A table is one if most of its paths exist."""
        try:
            start = self._start(name)
        except OSError:
            return False
        sample = list(list_lines.split(decode(start)))
        if list_lines.look_like_a_list(sample):
            return True
        is_table = list_lines.table_in(sample) is not None
        return is_table and checksum_list.lists_most_of(self._files, name, self._locations())

    def is_version_control(self) -> bool:
        """Return whether it is a Git repository, whose references look like checksum lists."""
        return "HEAD" in self.regular and "objects" in self.folders

    def is_of_a_storage_root(self, name: str) -> bool:
        """Return whether an entry is what an OCFL storage root has besides its objects."""
        return ocfl.is_of_a_storage_root(name, self.names)

    def other_standard(self) -> str:
        """Return the name of the standard that it follows, if that is one that is not read."""
        for standard, sign in _OTHER_STANDARDS.items():
            if any(map(sign.fullmatch, self.names)):
                return standard
        return ""

    def is_of_a_transfer(self, name: str) -> bool:
        """Return whether a list in ``metadata`` covers the transfer, and not just that folder."""
        if not self._has(name):
            return False
        with suppress(OSError):
            entries = list_lines.entries(list_lines.split(decode(self._start(name))))
            paths = [it.path for it in entries if not isinstance(it, int) and ".." not in it.path]
            beside = sum(self._has(f"metadata/{path}") for path in paths)
            return beside <= len(paths) / 2
        return True

    def _in_order(self, names: set[str]) -> list[str]:
        """Return these in the order of ``names``, in which an archive can best be read."""
        return [it for it in self.names if it in names]

    def _has(self, path: str) -> bool:
        raise NotImplementedError

    def _start(self, name: str) -> bytes:
        """Return the first bytes of a file. Raises ``OSError``."""
        raise NotImplementedError

    def _locations(self) -> list[str]:
        raise NotImplementedError

    def _list_files(self) -> Files:
        raise NotImplementedError

    @cached_property
    def _files(self) -> Files:
        return self._list_files()


class OnDisk(Candidate):
    """Raises ``OSError`` if the folder cannot be listed."""

    def __init__(self, path: str) -> None:
        self._path = path
        with os.scandir(path) as listing:
            entries = sorted(listing, key=lambda entry: entry.name)
        super().__init__(
            dict.fromkeys(entry.name for entry in entries),
            {entry.name for entry in entries if entry.is_dir(follow_symlinks=False)},
            {entry.name for entry in entries if entry.is_file(follow_symlinks=False)},
        )

    def _has(self, path: str) -> bool:
        return os.path.lexists(os.path.join(self._path, path))

    def _start(self, name: str) -> bytes:
        return next(read_blocks(os.path.join(self._path, name), _START_BYTES), b"")

    def _locations(self) -> list[str]:
        return locations_of(self._path, None)

    def _list_files(self) -> Files:
        return Folder(self._path)


class InArchive(Candidate):
    """``root`` is the folder's path in the archive: empty, or ending with a slash."""

    def __init__(self, archive: Archive, root: str, names: Collection[str]) -> None:
        self._archive, self._root = archive, root
        regular = {it for it in names if root + it in archive.sizes}
        folders = {it for it in names if it not in regular and root + it not in archive.links}
        super().__init__(names, folders, regular)

    def _has(self, path: str) -> bool:
        return self._root + path in self._archive.sizes

    def _start(self, name: str) -> bytes:
        if self._archive.sizes[self._root + name] >= _LARGEST_SAMPLED_MEMBER:
            return b""
        return next(self._archive.blocks(self._root + name), b"")[:_START_BYTES]

    def _locations(self) -> list[str]:
        return locations_of(self._archive.path, self._root)

    def _list_files(self) -> Files:
        return ArchivedFolder(self._archive, self._root)


def own_lists(folder: Candidate, name: str, outer: Outer, any_text: bool = True) -> list[str]:
    """Return a folder's lists, without those that the transfer around it has taken."""
    taken = outer[-1].lists if outer else []
    return [it for it in folder.lists(any_text and not outer) if f"{name}/{it}" not in taken]

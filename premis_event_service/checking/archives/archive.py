"""What every kind of archive has: a listing of its members, and a note of any damage."""

from __future__ import annotations

import lzma
import os
import posixpath
import re
import struct
import tarfile
import zipfile
import zlib
from bisect import bisect_left
from collections.abc import Collection, Iterator
from contextlib import ExitStack
from functools import cached_property
from typing import IO

from ...documents.packages import expands_too_far
from ..manifests.files import Advance, cause, digests_of, leads_outside

#: What damage raises. zipfile has RuntimeError for a method that it lacks.
DAMAGE = (
    *(OSError, EOFError, ValueError, RuntimeError, OverflowError, MemoryError),
    *(struct.error, zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
)
#: The name of a file in which a bag or an OCFL object describes itself.
RECORD = re.compile(
    r"(?:bagit|bag-info|fetch|manifest-[^/]*)\.txt\Z|inventory\.json(?:\.sha[0-9]+)?\Z"
)
LONGEST_LINK = 4096


class Refused(OSError):
    """No member of the archive is to be read."""


class Archive:
    """An open archive. If it is damaged, it has the members before the damage."""

    #: Whether members must be read one at a time, in the order of ``sizes``.
    is_sequential = True

    def __init__(self, path: str, most_expansion: float) -> None:
        self.path = path
        self.damage = ""
        self.sizes: dict[str, int] = {}
        #: Each symbolic link's own text.
        self.links: dict[str, str] = {}
        self.special: set[str] = set()
        #: The folders that have an entry of their own, as an empty one must.
        self.folders: set[str] = set()
        #: The members that would be unpacked outside the archive's folder.
        self.outside: set[str] = set()
        self._open_files = ExitStack()
        self._most_expansion, self._expanded = most_expansion, 0
        self._stamp = self._stamp_now()
        try:
            self._list(self._open_files.enter_context(open(path, "rb")))  # noqa: SIM115
        except Refused as refusal:
            self.damage, self.sizes, self.links = cause(refusal), {}, {}
        except DAMAGE as error:
            self.damage = cause(error)

    def blocks(self, name: str) -> Iterator[bytes]:
        """Yield the content of one of ``sizes``. Raises ``OSError``."""
        raise NotImplementedError

    def digests(self, name: str, algorithms: Collection[str], advance: Advance) -> dict[str, str]:
        """Return a member's digest in at least these algorithms. Raises ``OSError``."""
        return digests_of(self.blocks(name), algorithms, advance)

    def names_under(self, root: str) -> list[str]:
        """Return the names that begin with ``root``, with regular files in the archive's order."""
        names = self._sorted_names
        end = bisect_left(names, f"{root[:-1]}0") if root else len(names)  # "0" follows "/".
        return sorted(names[bisect_left(names, root) : end], key=self._order_of.__getitem__)

    def has_changed(self) -> bool:
        """Return whether the file's size or time has changed since it was opened."""
        return self._stamp_now() != self._stamp

    def close(self) -> None:
        self._open_files.close()

    def _list(self, file: IO[bytes]) -> None:
        """Note every member, with ``_admit``."""
        raise NotImplementedError

    def _admit(self, path: str, size: int, is_folder: bool) -> str | None:
        """Return the name of a member, unless it is a folder or leads outside.

        It replaces an earlier one of that name. Raises ``Refused`` if the archive holds too much.
        """
        self._expanded += size + tarfile.BLOCKSIZE  # Endless empty members count too.
        if expands_too_far(self._expanded, self._stamp[0], self._most_expansion):
            raise Refused(
                f"it would expand to over {self._most_expansion:,.0f} times its size; "
                "if that is right, raise --max-expansion"
            )
        name = member_name(path)
        if is_folder:
            self.folders.add(name)
            return None
        if leads_outside(name):
            self.outside.add(name)
            return None
        self.sizes.pop(name, None)
        self.links.pop(name, None)
        self.special.discard(name)
        return name

    def _stamp_now(self) -> tuple[int, int]:
        try:
            status = os.stat(self.path)
        except OSError:
            return 0, 0
        return status.st_size, status.st_mtime_ns

    @cached_property
    def _order_of(self) -> dict[str, int]:
        names = (*self.sizes, *self.links, *self.special, *self.folders)
        return {name: position for position, name in enumerate(names)}

    @cached_property
    def _sorted_names(self) -> list[str]:
        return sorted(self._order_of)


def member_name(path: str) -> str:
    """Return a member's path without a leading slash or dots."""
    return posixpath.normpath(path.lstrip("/"))

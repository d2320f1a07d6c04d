"""A listing of another copy's files. It may be too long for memory, so it waits in a database."""

from __future__ import annotations

import io
import os
import sqlite3
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from itertools import groupby
from typing import IO

from ...common import instants
from ...common.decoding import encoding_of
from ...documents.packages import COMPRESSIONS, READ_ERRORS
from ...errors import Invalid
from ..manifests import list_lines
from ..manifests.algorithms import BY_LENGTH, alike_in_length, named_in
from ..manifests.files import cause, plain
from ..manifests.list_tables import Entry

# rclone writes a control character as its picture, and puts a quote before a real picture.
_FROM_RCLONE = {0x2400 + code: code for code in range(32)} | {0x2421: 0x7F, 0x201B: None}
_MOST_BAD_LINES = 5


def key_of(path: str) -> str:
    """Return the one spelling of a path by which local files and listed ones are matched."""
    return plain(path if path.isascii() else path.translate(_FROM_RCLONE)).lstrip("/")


class Listing:
    """The files in a listing, by their keys, without ``prefix``. Raises ``Invalid``."""

    def __init__(self, path: str, prefix: str, warn: Callable[[str], object]) -> None:
        self.name = os.path.basename(path)
        self._prefix = key_of(prefix) if prefix.strip("./") else ""
        self._bad_lines: list[int] = []
        #: How many digests and files without one it has, also outside the prefix.
        self.entries = 0
        # Without a name, it is a temporary file that SQLite removes.
        self._database = sqlite3.connect("")
        try:
            with ExitStack() as stack:
                file = stack.enter_context(open(path, "rb"))
                status = os.fstat(file.fileno())
                self._store(list_lines.entries(_lines_of(file, stack)))
        except (*READ_ERRORS, UnicodeError, sqlite3.Error) as error:
            self.close()
            raise Invalid(f"The listing {path} cannot be read: {cause(error)}.") from None
        if self._bad_lines and not self.entries:
            self.close()
            raise Invalid(f"The listing {path} has no line with a digest and a path.")
        for number in self._bad_lines:
            warn(f"Line {number:,} of {path} is not a known digest and a path.")
        #: When it was made. One that comes through a pipe is being made now.
        self.instant = instants.now()
        if stat.S_ISREG(status.st_mode):
            self.instant = min(self.instant, status.st_mtime_ns // 1000)

    def close(self) -> None:
        self._database.close()

    def at(self, key: str) -> list[Entry]:
        """Return what it says of one file."""
        return list(self._select("path = ?", [_stored(key)]))

    def under(self, folder: str) -> Iterator[tuple[str, list[Entry]]]:
        """Yield each file in a folder, by its key from there. The top folder's key is empty."""
        start = len(folder) + bool(folder)
        for key, entries in groupby(self._select(*_range(folder)), lambda entry: entry.path):
            yield key[start:], list(entries)

    def has(self, key: str) -> bool:
        """Return whether it has this file, or any file in this folder."""
        return bool(self.at(key) or next(self._select(*_range(key)), None))

    def forget(self, key: str) -> None:
        """Take out a file, or a folder."""
        for condition, values in (("path = ?", [_stored(key)]), _range(key)):
            self._database.execute(f"DELETE FROM files WHERE {condition}", values)

    def _store(self, entries: Iterable[Entry | int]) -> None:
        execute = self._database.execute
        execute("CREATE TABLE files (path BLOB, algorithm TEXT, digest TEXT, size INTEGER)")
        self._database.executemany("INSERT INTO files VALUES (?, ?, ?, ?)", self._rows(entries))
        execute("CREATE INDEX by_path ON files (path)")

    def _rows(self, entries: Iterable[Entry | int]) -> Iterator[tuple[bytes, str, str, int | None]]:
        named, start = named_in(self.name), self._prefix and f"{self._prefix}/"
        unstated = {n: named if named in alike_in_length(n) else it for n, it in BY_LENGTH.items()}
        for entry in entries:
            if isinstance(entry, int):
                if len(self._bad_lines) < _MOST_BAD_LINES:
                    self._bad_lines.append(entry)
                continue
            self.entries += 1
            # A path that ends with a slash is how some clouds keep a folder.
            if (key := key_of(entry.path)).startswith(start) and not entry.path.endswith("/"):
                algorithm = entry.algorithm or unstated.get(len(entry.digest), "")
                yield _stored(key.removeprefix(start)), algorithm, entry.digest, entry.size

    def _select(self, condition: str, values: list[bytes]) -> Iterator[Entry]:
        query = f"SELECT * FROM files WHERE {condition} ORDER BY path"
        for path, algorithm, digest, size in self._database.execute(query, values):
            yield Entry(path.decode("utf-8", "surrogatepass"), algorithm, digest, size)


def _stored(key: str) -> bytes:
    return key.encode("utf-8", "surrogatepass")


def _range(folder: str) -> tuple[str, list[bytes]]:
    """Return the condition for the paths in a folder. ``0`` is the character after the slash."""
    if not folder:
        return "1", []
    return "path > ? AND path < ?", [_stored(f"{folder}/"), _stored(f"{folder}0")]


def _lines_of(file: io.BufferedReader, stack: ExitStack) -> Iterable[str]:
    """Return the lines of a file, which may be compressed, and may be a pipe."""
    for signature, decompress in COMPRESSIONS.items():
        if file.peek(16).startswith(signature):
            file = stack.enter_context(decompress(file))
            break
    head = file.peek(4096)
    encoding = encoding_of(head)
    text: IO[str] = io.TextIOWrapper(file, encoding, "surrogateescape", newline="")
    is_by_nul = encoding.startswith("utf-8") and b"\0" in head
    return list_lines.split(text.read()) if is_by_nul else text

"""The files of an import by name, so that a METS can find those that it refers to."""

from __future__ import annotations

import os
import pickle
import re
import tempfile
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from ..documents import sniffing
from ..documents.packages import Member, members
from ..documents.spool import scratch_tables

CHUNK = 64 * 1024

_TABLES = """
    CREATE TABLE files (number INTEGER PRIMARY KEY, path, entry);
    CREATE INDEX files_1 ON files (path);
"""
# XML with text before it, such as a script's warning or a response's headers.
_TEXT_THEN_XML = re.compile(rb"[^\x01-\x08\x0e-\x1a<]*<(?:\?xml|!--|[A-Za-z_])")
_NAMED_XML = re.compile(r"\.xml(?:\.(?:gz|bz2|xz))?$", re.IGNORECASE)


class Listed(NamedTuple):
    """A file of the catalogue."""

    name: str
    #: For a member of a package, where its copy starts and ends in the temporary file.
    span: tuple[int, int] | None = None


class Catalogue:
    """Files on disk, and copies of a package's members. No other file can be found through it."""

    def __init__(self) -> None:
        self._tables = scratch_tables(_TABLES)
        self._copies = tempfile.SpooledTemporaryFile(16 * CHUNK)  # noqa: SIM115
        self._length = self._end = 0

    def close(self) -> None:
        self._tables.close()
        self._copies.close()

    def __len__(self) -> int:
        """Return the number of files. They are numbered from 0."""
        return self._length

    def add_file(self, path: str) -> None:
        if self.number_of(path) is None:
            self._add(Listed(path))

    def add_member(self, member: Member) -> bool:
        """Copy a package's member if it may hold PREMIS or METS, and return whether it may."""
        if not may_be_xml(member):
            return False
        watch = sniffing.Watch(sniffing.SIGNS_OF_METADATA)
        self._copies.seek(self._end)
        for chunk in chunks_of(member):
            watch.look(chunk)
            self._copies.write(chunk)
        if watch.has_seen:  # Otherwise the next copy takes its place.
            start, self._end = self._end, self._copies.tell()
            self._add(Listed(member.name, (start, self._end)))
        return watch.has_seen

    def name_of(self, file: int) -> str:
        return self._listed(file).name

    def number_of(self, name: str) -> int | None:
        query = "SELECT MIN(number) FROM files WHERE path = ?"
        number: int | None = self._tables.execute(query, [_key(name)]).fetchone()[0]
        return number

    def find(self, path: str, named_in: int) -> int | None:
        """Find a relative path from the folder of the file that names it, or else from above."""
        folder = os.path.abspath(self.name_of(named_in).replace("\\", "/"))
        while folder != (folder := os.path.dirname(folder)):
            if (file := self.number_of(os.path.join(folder, path))) is not None:
                return file
        return None

    def chunks(self, file: int) -> Iterator[bytes]:
        """Yield a file's uncompressed bytes. Yield nothing for a package, or if it is not XML."""
        name, span = self._listed(file)
        if span:
            for start in range(*span, CHUNK):
                self._copies.seek(start)
                yield self._copies.read(min(CHUNK, span[1] - start))
            return
        with open(name, "rb") as stream:
            for member in members(name, stream, asked_for=False, seekable=True):
                if isinstance(member, Member) and member.name == name and may_be_xml(member):
                    yield from chunks_of(member)
                return

    def _add(self, listed: Listed) -> None:
        row = (self._length, _key(listed.name), pickle.dumps(listed))
        self._tables.execute("INSERT INTO files VALUES (?, ?, ?)", row)
        self._length += 1

    def _listed(self, file: int) -> Listed:
        query = "SELECT entry FROM files WHERE number = ?"
        listed: Listed = pickle.loads(self._tables.execute(query, [file]).fetchone()[0])
        return listed


def may_be_xml(member: Member) -> bool:
    """Return whether a file's name or first bytes suggest XML."""
    return bool(
        sniffing.starts_as_xml(member.head)
        or _NAMED_XML.search(member.name)
        or _TEXT_THEN_XML.match(member.head.replace(b"\0", b""))
    )


def chunks_of(member: Member) -> Iterator[bytes]:
    while chunk := member.stream.read(CHUNK):
        yield chunk


def _key(name: str) -> bytes:
    """Normalise a path for comparison: absolute, with forward slashes and composed accents."""
    path = os.path.abspath(name.replace("\\", "/"))
    return unicodedata.normalize("NFC", path).encode("utf-8", "surrogatepass")

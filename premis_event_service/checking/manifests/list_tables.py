"""Checksum lists that are tables: a path and a digest among other columns."""

from __future__ import annotations

import base64
import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple
from urllib.parse import unquote_plus

from .algorithms import BY_LENGTH, hasher, named_in, standard_name

DIGEST = re.compile("[0-9A-Fa-f]{32,128}")
# Google's and Microsoft's clouds give an MD5 in Base64.
_BASE_64_MD5 = re.compile("[A-Za-z0-9+/]{22}==")
# An ETag with a number of parts is no digest of the file.
_NO_DIGEST = re.compile(r"|-|n/?a|none|null|unsupported|error|[0-9a-f]{32}-[0-9]+", re.IGNORECASE)
# How a line of an S3 Inventory begins: a bucket, and a key that is URL-encoded. It has no header.
_S3_INVENTORY = re.compile(r'"(?P<bucket>[a-z0-9][a-z0-9.-]{2,62})","[A-Za-z0-9%+/._*~-]+",')
_NO_FILE = re.compile(r"|(?:grand )?totals?:?|sum:?", re.IGNORECASE)

# Headers, in lower case and without spaces or punctuation. Of several, an earlier one is preferred.
_PATH = (
    "rel(?:ative)?(?:file)?path",
    "full(?:file)?(?:name|path)|(?:file|absolute|object)path|pathname",
    "path|(?:object)?key",
)
_FOLDER = ("(?:parent)?(?:dir|directory|folder)(?:name|path)?",)
_NAME = ("filename", "file", "name")
_SIZE = ("(?:file)?(?:size|length)(?:in)?(?:bytes)?|bytes",)
_ALGORITHM = (".*algorithm|(?:hash|checksum|digest|fixity)type|algo?",)
_DIGEST_HEADER = re.compile("hash|sum|digest|etag|fixity|md5|sha[0-9]|blake")


class Entry(NamedTuple):
    """One digest of one file. A file may also be listed without a digest."""

    path: str
    #: Empty if the line does not say.
    algorithm: str = ""
    digest: str = ""
    size: int | None = None

    @classmethod
    def of(cls, path: str, algorithm: str, digest: str, size: int | None) -> Entry | None:
        """Return the entry, unless its algorithm is unknown or its digest has an odd length."""
        if not (hasher(algorithm) if algorithm else len(digest) in BY_LENGTH):
            return None
        return cls(path, standard_name(algorithm), digest.lower(), size)


class Table(NamedTuple):
    """Where a table has what, by the numbers of its columns."""

    delimiter: str
    #: How many rows come before the first file.
    start: int
    #: Each column of digests, with the algorithm that its header names, if any.
    digests: dict[int, str]
    path: int | None = None
    folder: int | None = None
    name: int | None = None
    size: int | None = None
    algorithm: int | None = None
    is_url_encoded: bool = False

    def entries(self, lines: Iterable[str]) -> Iterator[Entry | int]:
        """Yield an entry for each digest, and the number of each line that has a bad one."""
        rows = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        try:
            for row in islice(rows, self.start, None):
                if "".join(row).strip():
                    yield from (entry or rows.line_num for entry in self._entries_of(row))
        except csv.Error:
            yield rows.line_num

    def _entries_of(self, row: list[str]) -> list[Entry | None]:
        if len(row) <= max(self.digests):
            return [None]
        cell = dict[int | None, str](enumerate(row)).get
        path, name = cell(self.path) or cell(self.folder, ""), cell(self.name, "")
        if self.path is not None and self.name is not None and not path:
            return []  # As for a file inside a zip file, in DROID's export.
        if self.is_url_encoded:
            path = unquote_plus(path)
        if name and not f"/{path}".replace("\\", "/").endswith(f"/{name}"):
            path = f"{path}/{name}" if path else name
        size = int(text) if re.fullmatch("[0-9]{1,18}", text := cell(self.size, "")) else None
        entries = []
        for column, algorithm in self.digests.items():
            if digest := _digest_in(row[column]):
                entries.append(Entry.of(path, algorithm or cell(self.algorithm, ""), digest, size))
            elif not _NO_DIGEST.fullmatch(row[column].strip(' "')):
                entries.append(None)
        if entries:
            return entries if path else [None]
        return [] if _NO_FILE.fullmatch(path) else [Entry(path, size=size)]


def columns_of(sample: list[str]) -> Table | None:
    """Return the columns of a table from its first lines, if it has paths and digests."""
    for delimiter in ",\t;|":
        with suppress(csv.Error):
            rows = list(csv.reader(sample, delimiter=delimiter, skipinitialspace=True))
            if table := _by_header(rows, delimiter) or _by_values(rows, delimiter):
                return table._replace(is_url_encoded=table.path == 1 and _is_s3_inventory(sample))
    return None


def _is_s3_inventory(sample: list[str]) -> bool:
    matches = [_S3_INVENTORY.match(line) for line in sample if line.strip()]
    buckets = {it and it["bucket"] for it in matches}
    return len(buckets) == 1 and all(it and not hasher(it) for it in buckets)


def _by_header(rows: list[list[str]], delimiter: str) -> Table | None:
    """Look for a header, below any title or PowerShell's ``#TYPE``."""
    for start, row in enumerate(rows[:10], 1):
        if any(map(_digest_in, row)):
            break
        headers = [re.sub("[^a-z0-9]", "", cell.lower()) for cell in row]
        path, folder, name, size, algorithm = (
            _column(headers, it) for it in (_PATH, _FOLDER, _NAME, _SIZE, _ALGORITHM)
        )
        named = [
            at for at, it in enumerate(headers) if _DIGEST_HEADER.search(it) and at != algorithm
        ]
        # The values tell "Checksum" from "Checksum date", and find a column called "Value".
        filled = _columns_with_digests(rows[start:])
        digests = [at for at in named if at in filled] or named[:1] or filled[:1]
        if digests and (path, name) != (None, None):
            algorithms = {at: named_in("".join(row[at : at + 1])) for at in digests}
            return Table(delimiter, start, algorithms, path, folder, name, size, algorithm)
    return None


def _by_values(rows: list[list[str]], delimiter: str) -> Table | None:
    """Without a known header, the path is the first of the other columns that vary the most."""
    if not (digests := _columns_with_digests(rows)):
        return None
    full = [row for row in rows if len(row) > digests[0] and _digest_in(row[digests[0]])]
    columns = {at: set(it) for at, it in enumerate(zip(*full, strict=False)) if at not in digests}
    numbers = [at for at, cells in columns.items() if all(map(str.isdecimal, cells))]
    if not (texts := [at for at in columns if at not in numbers] or numbers):
        return None
    path = max(texts, key=lambda at: (len(columns[at]), bool({".", "/"} & set(min(columns[at])))))
    # A first row with words where the others have digests is a header of other names.
    first = "".join(rows[0][digests[0] : digests[0] + 1])
    has_header = not re.fullmatch("[0-9A-Fa-f]+", first) and not _digest_in(first)
    has_header &= len(rows[0]) == len(full[0]) and not _NO_DIGEST.fullmatch(first.strip(' "'))
    return Table(delimiter, int(has_header), dict.fromkeys(digests, ""), path)


def _column(headers: list[str], patterns: Iterable[str]) -> int | None:
    found = (at for it in patterns for at, header in enumerate(headers) if re.fullmatch(it, header))
    return next(found, None)


def _columns_with_digests(rows: list[list[str]]) -> list[int]:
    return sorted({at for row in rows for at, cell in enumerate(row) if _digest_in(cell)})


def _digest_in(cell: str) -> str:
    """Return the digest in a cell, in hexadecimal, or nothing."""
    cell = cell.strip(' "')  # An ETag comes in quotes.
    if _BASE_64_MD5.fullmatch(cell):
        return base64.b64decode(cell).hex()
    return cell if DIGEST.fullmatch(cell) else ""

"""The lines of a checksum list, as the sum tools, OpenSSL, md5deep, hashdeep and rclone write them.

A list may have a million lines, so they are read one at a time.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from . import list_tables
from .algorithms import hasher, standard_name
from .list_tables import DIGEST, Entry

_HASHDEEP = "%%%% HASHDEEP-"
_PATTERNS = [
    re.compile(pattern.replace("DIGEST", f"(?P<digest>{DIGEST.pattern})"), re.DOTALL)
    for pattern in (
        r"\s*(?P<escaped>\\)?DIGEST(?: [ *]|[ \t])(?P<path>.+)",  # GNU
        r"\s*(?P<escaped>\\)?(?P<algorithm>[\w/-]+) ?\((?P<path>.+)\) ?= ?DIGEST\s*",  # BSD
        r" *(?P<size>[0-9]{1,18})  DIGEST(?: [ *])(?P<path>.+)",  # md5deep -z
    )
]
# rclone fills the column of a digest that it does not have with spaces, or with a word.
_NO_DIGEST = re.compile(r"(?: {32,}|\s*(?:UNSUPPORTED|ERROR))  (.+)", re.DOTALL)
# Windows' certutil takes three lines for a file. Older ones put a space after each byte.
_CERTUTIL = re.compile(
    r"^(\w+) hash of (?:file )?(.+):\r?\n([0-9a-f ]+)\r?\nCertUtil: -hashfile[^\r\n]*", re.MULTILINE
)
#: The first and the last line of each part that a PGP signature puts around a list.
_PGP_PARTS = {
    "-----BEGIN PGP SIGNED MESSAGE-----": "",
    "-----BEGIN PGP SIGNATURE-----": "-----END PGP SIGNATURE-----",
}
_ESCAPES = {"\\\\": "\\", "\\n": "\n", "\\r": "\r"}
_SAMPLE_LINES = 200


def split(text: str) -> Iterable[str]:
    """Return a list's lines. With ``--zero``, the GNU tools end each with a NUL."""
    if text.endswith("\0"):
        return text[:-1].split("\0")
    if "CertUtil:" in text:
        text = _CERTUTIL.sub(lambda it: f"{it[1]} ({it[2]}) = {it[3].replace(' ', '')}", text)
    return io.StringIO(text, newline="")


def entries(lines: Iterable[str]) -> Iterator[Entry | int]:
    """Yield an entry for each digest, and the number of each line that cannot be understood."""
    lines = iter(lines)
    sample = list(islice(lines, _SAMPLE_LINES))
    lines = chain(sample, lines)
    if is_hashdeep(sample):
        return _hashdeep_entries(lines)
    if table := table_in(sample):
        return table.entries(lines)
    return (
        _entry(line) or _entry_with_path_first(line) or number
        for number, line in _numbered(lines)
        if not _is_comment(line)
    )


def is_hashdeep(sample: Iterable[str]) -> bool:
    return next((line.lstrip().startswith(_HASHDEEP) for _, line in _numbered(sample)), False)


def table_in(sample: list[str]) -> list_tables.Table | None:
    """Return the columns of a list that is a table, such as a CSV file, from its first lines."""
    first = next((line for _, line in _numbered(sample) if not _is_comment(line)), "")
    return None if _entry(first) and first.count("\t") < 2 else list_tables.columns_of(sample)


def look_like_a_list(sample: list[str]) -> bool:
    """Return whether these first lines are a tool's list, even one with a bad line."""
    found = [_entry(line) for _, line in _numbered(sample) if not _is_comment(line)]
    good = [bool(entry and entry.digest) for entry in found]
    return is_hashdeep(sample) or (any(good) and (good[0] or sum(good) >= len(good) / 2))


def _entry(line: str) -> Entry | None:
    for pattern in _PATTERNS:
        if match := pattern.fullmatch(line):
            parts = match.groupdict()
            path, algorithm = parts["path"], parts.get("algorithm", "")
            if parts.get("escaped"):
                path = re.sub(r"\\[\\nr]", lambda escape: _ESCAPES[escape[0]], path)
            size = int(parts["size"]) if "size" in parts else None
            return Entry.of(path, algorithm, parts["digest"], size)
    return Entry(match[1]) if (match := _NO_DIGEST.fullmatch(line)) else None


def _entry_with_path_first(line: str) -> Entry | None:
    """Read ``map.tif DIGEST``. Too much else looks like that for it to make a file a list."""
    words = line.rsplit(maxsplit=1)
    if len(words) < 2 or not DIGEST.fullmatch(words[1]):
        return None
    return Entry.of(words[0].rstrip(" :="), "", words[1], None)


def _hashdeep_entries(lines: Iterable[str]) -> Iterator[Entry | int]:
    columns: list[str] = []
    # hashdeep does not escape a line break in a name, so a row is whole only when the next begins.
    row: dict[str, str] = {}
    row_number = 0
    for number, line in _numbered(lines):
        if line.startswith("%%%% "):
            columns = line[5:].strip().split(",")
        elif not line.startswith("##"):
            cells = dict(zip(columns, line.split(",", len(columns) - 1), strict=False))
            if cells.get("size", "").isdigit() and "filename" in cells:
                yield from _hashdeep_row(row, row_number)
                row, row_number = cells, number
            elif row:
                row["filename"] += f"\n{line}"
            else:
                yield number
    yield from _hashdeep_row(row, row_number)


def _hashdeep_row(row: dict[str, str], number: int) -> list[Entry] | list[int]:
    known = [
        Entry(row["filename"], standard_name(it), row[it].lower()) for it in filter(hasher, row)
    ]
    return [number] if row and not known else known


def _numbered(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Yield the lines that are not blank or PGP's, with their numbers and without their ends."""
    skip_to = None
    for number, line in enumerate(lines, 1):
        text = line.strip()
        if skip_to is not None:
            skip_to = None if text == skip_to else skip_to
        elif text in _PGP_PARTS:
            skip_to = _PGP_PARTS[text]
        elif text:
            yield number, line.rstrip("\r\n")


def _is_comment(line: str) -> bool:
    return line.startswith(("#", ";", "// ")) or line == "//"  # Microsoft's FCIV writes slashes.

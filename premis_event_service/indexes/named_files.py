"""Finding the described files that a package's failed check names."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ..ledger import sql
from ..models.objects import Description, KnownObject
from ..premis.package_checks import FailedFile, packages_or_details_in
from ..records import EventRecord

#: A line of the notes in which 5.1 named a file. A reason in brackets may follow the path.
_NOTE = re.compile(r"(Changed|Missing|Unreadable): (.+)")
#: The folders that a name may leave out: an OCFL version's content, and then a bag's payload.
_PAYLOAD = re.compile(r"(v\d+/content/)?(data/)?")


class _File(NamedTuple):
    number: int
    is_direct: bool
    digests: list[str]


def failed_files(record: EventRecord) -> list[FailedFile]:
    """Return the files that a check names as changed, missing or unreadable."""
    checks = packages_or_details_in(record)
    if not any(check.from_details for check in checks):
        return [file for check in checks for file in check.failed]
    notes = (note.text for outcome in record.outcomes for note in outcome.notes)
    lines = (_NOTE.fullmatch(line) for note in notes for line in note.splitlines())
    return [
        FailedFile(path, line[1].lower())
        for line in filter(None, lines)
        for path in {line[2], line[2].rpartition(" (")[0] if line[2].endswith(")") else ""} - {""}
    ]


class Members:
    """The files in a package, by their paths and by their digests."""

    def __init__(self, using: str, package: int, identifier: str, inner: Collection[int]) -> None:
        """``inner`` is the package itself, and those that are within it."""
        self._by_path: dict[str, list[_File]] = defaultdict(list)
        self._by_digest: dict[str, list[_File]] = defaultdict(list)
        rows = sql.select(using, KnownObject, ["identifier", "id", "package"], "package", inner)
        numbers = {own: (number, within) for own, number, within in rows if number != package}
        columns = ["identifier", "name", "digests"]
        for own, name, digests in sql.select(using, Description, columns, "identifier", numbers):
            number, within = numbers[own]
            file = _File(number, within == package, str(digests).split())
            self._by_path[_plain(str(name))].append(file)
            if own.startswith(f"{identifier}/"):
                self._by_path[_plain(own.removeprefix(f"{identifier}/"))].append(file)
            for digest in file.digests:
                self._by_digest[digest].append(file)

    def named_by(self, failed: Collection[FailedFile]) -> set[int]:
        """Return the numbers of the files that have these paths or, where none has, digests."""
        found: set[int] = set()
        digests = set()
        for it in failed:
            files = [file for path in _spellings(it.path) for file in self._by_path.get(path, ())]
            # Several may have the name, as in two inner packages. Take the likeliest.
            alike = [file for file in files if it.digest in file.digests]
            found.update(f.number for f in alike or [f for f in files if f.is_direct] or files)
            if not files:
                digests.add(it.digest)
        return found | {file.number for it in digests for file in self._by_digest.get(it, ())}


def _spellings(path: str) -> Iterator[str]:
    """Yield the names that a description may give the file at a path in its package."""
    path = _plain(path)
    match = _PAYLOAD.match(path)
    starts = {0, match.end(), len(match[1] or "")} if match else {0}
    return (path[start:] for start in starts if path[start:])


def _plain(path: str) -> str:
    return unicodedata.normalize("NFC", path).replace("\\", "/").removeprefix("./")

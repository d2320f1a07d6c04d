"""Finding earlier imports: of the same file, and of a table with the same headers."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Iterator

from ..indexes.imports import FILE, HEADERS, imports_with
from ..ledger import sql
from ..ledger.subjects.imports import UNDOING, UNDONE, ImportedFile, StoredImport
from ..store import imports


class EarlierImports:
    """The imports that had one of a run's files with other options, and were not taken back."""

    def __init__(self, options: tuple[tuple[str, str], ...]) -> None:
        self._options = options
        self._checked: set[int] = set()
        #: For each such import, its files that this run has not had, by SHA-256.
        self._unmatched: dict[int, dict[str, ImportedFile]] = {}

    def add(self, file: ImportedFile) -> list[StoredImport]:
        """Note one of the run's files, and return the imports of it not returned before."""
        numbers = imports_with(sql.alias(), FILE, file.sha256)
        unchecked = imports.find_all(set(numbers) - self._checked)
        self._checked.update(numbers)
        found = [it for _, it in sorted(unchecked.items(), reverse=True) if self._differs(it)]
        for stored in found:
            self._unmatched[stored.import_number] = {it.sha256: it for it in stored.record.files}
        for number in numbers:
            self._unmatched.get(number, {}).pop(file.sha256, None)
        return found

    def with_other_files(self) -> Iterator[tuple[int, list[ImportedFile]]]:
        """Yield the number of each import that also had files which this run lacks, with those."""
        return ((n, list(files.values())) for n, files in self._unmatched.items() if files)

    def _differs(self, earlier: StoredImport) -> bool:
        """Return whether an import was not taken back, and had other or purged options."""
        record = earlier.record
        return record.state != UNDONE and (record.is_purged or record.options != self._options)


def headers_digest(headers: Iterable[str]) -> str:
    """Return a digest of a table's headers, whatever their order, letter case and spacing."""
    names = sorted({" ".join(header.casefold().split()) for header in headers} - {""})
    return hashlib.sha256(json.dumps(names).encode()).hexdigest()[:32]


def last_with_headers(headers: Iterable[str]) -> StoredImport | None:
    """Return the latest import of a table with these headers that was not taken back."""
    for number in reversed(imports_with(sql.alias(), HEADERS, headers_digest(headers))):
        stored = imports.find(number)
        if stored.record.state not in (UNDOING, UNDONE):
            return stored
    return None

"""The index of imports: their list, their events, and finding one by a file or by headers."""

from __future__ import annotations

from typing import Any

from ..common import identifiers
from ..ledger import sql
from ..ledger.subjects.imports import StoredImport, created_by
from ..models.imports import ImportedEvent, ImportKey, KnownImport
from .base import Change, Index
from .comparison import Comparison

#: What an import can be looked up by: a file's SHA-256, a digest of a table's headers, and the
#: number of an earlier import that it overlaps.
FILE, HEADERS, OVERLAP = "file", "headers", "overlap"


class ImportsIndex(Index):
    """A change that no import has to do with costs no query."""

    name = "imports"
    models = (KnownImport, ImportKey, ImportedEvent)

    def apply(self, change: Change) -> None:
        gone = [old.import_number for old in change.removed(StoredImport)]
        sql.delete(change.using, KnownImport, "number", gone)
        sql.delete(change.using, ImportKey, "number", gone)
        events = [event.ordinal for event in change.removed_events if created_by(event)]
        sql.delete(change.using, ImportedEvent, "ordinal", events)
        for model, rows in _rows(change).items():
            sql.insert(change.using, model, rows)

    def expect(self, change: Change, comparison: Comparison) -> None:
        for model, rows in _rows(change).items():
            for row in rows:
                comparison.expect(model, row.values())

    def read_tables(self, comparison: Comparison) -> None:
        comparison.find_rows(KnownImport, ["number", "entry", "state"])
        comparison.find_rows(ImportKey, ["lookup", "number"])
        comparison.find_rows(ImportedEvent, ["ordinal", "number"])


def key_of(sort: str, value: object) -> int:
    return identifiers.key(f"{sort} {value}")


def imports_with(using: str, sort: str, value: object) -> list[int]:
    """Return the numbers of the imports that have this file, headers or overlap, oldest first."""
    rows = sql.select(using, ImportKey, ["number"], "lookup", [key_of(sort, value)])
    return sorted(number for (number,) in rows)


def _rows(change: Change) -> dict[sql.Model, list[dict[str, Any]]]:
    imports = change.added(StoredImport)
    return {
        KnownImport: [
            {"number": it.import_number, "entry": it.number, "state": it.record.state}
            for it in imports
        ],
        ImportKey: [
            {"lookup": key, "number": it.import_number} for it in imports for key in _keys(it)
        ],
        ImportedEvent: [
            {"ordinal": event.ordinal, "number": number}
            for event in change.added_events
            if (number := created_by(event))
        ],
    }


def _keys(stored: StoredImport) -> set[int]:
    record = stored.record
    return {
        *(key_of(FILE, file.sha256) for file in record.files),
        *(key_of(HEADERS, digest) for digest in record.headers),
        *(key_of(OVERLAP, overlap.earlier) for overlap in record.overlaps),
    }

"""Events that a document repeats under one UUID, as METS does beside each file that they touched.

Gathering their objects first stores such an event once, not in one more version for each object.
"""

from __future__ import annotations

import pickle
import sqlite3

from ..common import identifiers
from ..records import EventRecord
from . import content


class SharedEvents:
    """The objects of each event that is repeated. It is false if the document repeats none."""

    def __init__(self, tables: sqlite3.Connection) -> None:
        self._tables = tables
        tables.create_function("as_uuid", 1, identifiers.as_uuid)
        for statement in (
            "CREATE TABLE shared (event PRIMARY KEY) WITHOUT ROWID",
            "CREATE TABLE gathered (event, value, link, UNIQUE (event, value))",
            "CREATE TABLE first_positions (event PRIMARY KEY, position) WITHOUT ROWID",
            "INSERT INTO shared SELECT event FROM events GROUP BY event "
            "HAVING CASE WHEN COUNT(*) > 1 THEN as_uuid(event) IS NOT NULL END",
        ):
            tables.execute(statement)
        self._any = tables.execute("SELECT 1 FROM shared LIMIT 1").fetchone() is not None

    def __bool__(self) -> bool:
        return self._any

    def includes(self, record: EventRecord) -> bool:
        name = identifiers.canonical(record.identifier.value)
        return bool(self._tables.execute("SELECT 1 FROM shared WHERE event = ?", [name]).fetchone())

    def gather(self, position: int, record: EventRecord) -> None:
        """Note the objects of the document's event at this position."""
        key = _key(record)
        self._tables.execute("INSERT OR IGNORE INTO first_positions VALUES (?, ?)", (key, position))
        rows = [(key, link.value, pickle.dumps(link)) for link in record.objects if link.value]
        self._tables.executemany("INSERT OR IGNORE INTO gathered VALUES (?, ?, ?)", rows)

    def with_all_objects(self, position: int, record: EventRecord) -> EventRecord:
        """Return an event's first copy with the objects of all, and a later copy as it is."""
        own = {link.value for link in record.objects}
        rows = self._tables.execute(
            "SELECT value, link FROM first_positions CROSS JOIN gathered USING (event) "
            "WHERE event = ? AND position = ? ORDER BY gathered.rowid",
            (_key(record), position),
        )
        others = tuple(pickle.loads(link) for value, link in rows if value not in own)
        return record._replace(objects=record.objects + others)


def _key(record: EventRecord) -> bytes:
    return identifiers.canonical(record.identifier.value).encode() + content.digest(record)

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
    """False if the document has none."""

    def __init__(self, tables: sqlite3.Connection) -> None:
        self._tables = tables
        tables.create_function("as_uuid", 1, identifiers.as_uuid)
        for statement in (
            "CREATE TABLE IF NOT EXISTS shared (event PRIMARY KEY) WITHOUT ROWID",
            "CREATE TABLE IF NOT EXISTS gathered (event, value, link, UNIQUE (event, value))",
            "INSERT OR IGNORE INTO shared SELECT event FROM events GROUP BY event "
            "HAVING CASE WHEN COUNT(*) > 1 THEN as_uuid(event) IS NOT NULL END",
        ):
            tables.execute(statement)
        self._any = tables.execute("SELECT 1 FROM shared LIMIT 1").fetchone() is not None

    def __bool__(self) -> bool:
        return self._any

    def includes(self, record: EventRecord) -> bool:
        name = identifiers.canonical(record.identifier.value)
        return bool(self._tables.execute("SELECT 1 FROM shared WHERE event = ?", [name]).fetchone())

    def gather(self, record: EventRecord) -> None:
        key = _key(record)
        rows = [(key, link.value, pickle.dumps(link)) for link in record.objects if link.value]
        self._tables.executemany("INSERT OR IGNORE INTO gathered VALUES (?, ?, ?)", rows)

    def with_all_objects(self, record: EventRecord) -> EventRecord:
        """The first copy of an event takes the objects of all. Later ones stay as they are."""
        key, own = _key(record), {link.value for link in record.objects}
        rows = self._tables.execute(
            "SELECT value, link FROM gathered WHERE event = ? ORDER BY rowid", [key]
        )
        others = tuple(pickle.loads(link) for value, link in rows if value not in own)
        self._tables.execute("DELETE FROM gathered WHERE event = ?", [key])
        return record._replace(objects=record.objects + others)


def _key(record: EventRecord) -> bytes:
    return identifiers.canonical(record.identifier.value).encode() + content.digest(record)

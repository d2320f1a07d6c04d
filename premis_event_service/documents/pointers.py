"""Which events the objects of a document point at with ``linkingEventIdentifier``."""

from __future__ import annotations

import sqlite3

from ..common import identifiers
from ..records import Link
from .links import is_global
from .scope import Place, innermost_with, packed, unpacked

# A pointer is aimed at the events with its identifier inside one element, its reach.
TABLES = """
    CREATE TABLE pointers (event, type, object, part, in_mets, path);
    CREATE TABLE events (number, event, type, is_first, in_mets, path);
    CREATE TABLE aimed (event, reach, type, object);
"""
# A pointer of another type is a slip, unless it fits another event exactly.
_AT_A_UUID = (
    "SELECT object FROM pointers AS p WHERE event = ? AND path IS NULL "
    "AND (type = ? OR NOT EXISTS "
    "(SELECT 1 FROM events WHERE event = p.event AND type = p.type)) LIMIT ?"
)
_FIRST_COPY = "SELECT number FROM events WHERE event = ? AND is_first ORDER BY number LIMIT 1"


class Pointers:
    """A UUID means one event everywhere. Any other identifier means the nearest that have it."""

    def __init__(self, tables: sqlite3.Connection) -> None:
        self._tables = tables
        self._any = False

    def add(self, pointing: int, event: Link, place: Place) -> None:
        key, kind = _key(event)
        path = None if identifiers.as_uuid(key) else packed(place.path)
        row = (key, kind, pointing, place.part, place.in_mets, path)
        self._tables.execute("INSERT INTO pointers VALUES (?, ?, ?, ?, ?, ?)", row)

    def add_event(self, number: int, identifier: Link, place: Place, *, is_first: bool) -> None:
        """``is_first`` says that an event which could be read goes by this identifier."""
        row = (number, *_key(identifier), is_first, place.in_mets, packed(place.path))
        self._tables.execute("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?)", row)

    def finish(self) -> None:
        execute = self._tables.execute
        execute("CREATE INDEX events_1 ON events (event, number)")
        self._any = execute("SELECT 1 FROM pointers LIMIT 1").fetchone() is not None
        if not self._any:
            return
        execute("CREATE INDEX events_2 ON events (event, type, number)")
        execute("CREATE INDEX pointers_1 ON pointers (event) WHERE path IS NULL")
        for key, kind, pointing, part, in_mets, path in execute(
            "SELECT * FROM pointers WHERE path IS NOT NULL"
        ):
            if aim := self._aim(key, kind, Place(part, in_mets, path=unpacked(path))):
                execute("INSERT INTO aimed VALUES (?, ?, ?, ?)", (key, *aim, pointing))
        execute("CREATE INDEX aimed_1 ON aimed (event, reach)")

    def at(self, number: int, event: Link, place: Place) -> list[int]:
        """The numbers of the objects that point at one of an event's identifiers."""
        if not (self._any and event.value):
            return []
        key, kind = _key(event)
        if identifiers.as_uuid(key):
            # Copies of a UUID are one event, and its first copy brings all of its objects.
            first = self._tables.execute(_FIRST_COPY, [key]).fetchone()
            limit = 1 if first and first[0] < number else -1
            rows = self._tables.execute(_AT_A_UUID, (key, kind, limit))
        else:
            rows = self._tables.execute(
                "SELECT object FROM aimed WHERE event = ? AND (type = ? OR type IS NULL) "
                f"AND reach IN ({', '.join('?' * len(place.path))})",
                (key, kind, *place.path),
            )
        return [row[0] for row in rows]

    def _aim(self, key: str, kind: str, place: Place) -> tuple[int, str | None] | None:
        """A pointer's reach, and the type that it insists on: none, if its own is a slip."""
        tables, path = self._tables, place.path
        exact = innermost_with(tables, "events WHERE event = ? AND type = ?", (key, kind), path)
        if place.part and exact >= place.part:
            return exact, kind
        reach = innermost_with(tables, "events WHERE event = ?", (key,), path)
        if not reach:
            return None
        if place.in_mets and reach < place.part and not is_global(key):
            # A local number whose event is missing says nothing about another METS.
            query = "SELECT in_mets FROM events WHERE event = ? AND number > ? ORDER BY number"
            if tables.execute(f"{query} LIMIT 1", (key, reach)).fetchone()[0]:
                return None
        return reach, kind if exact == reach else None


def _key(identifier: Link) -> tuple[str, str]:
    return identifiers.canonical(identifier.value), identifier.type.value.casefold()

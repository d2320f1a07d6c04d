"""Which events the objects of a document point at with ``linkingEventIdentifier``."""

from __future__ import annotations

import sqlite3

from ..common import identifiers
from ..records import Link
from .links import is_global
from .scope import Place, innermost_with, packed, unpacked

# A pointer means the events with its identifier inside one element. ``scoped`` has that element as
# ``scope``, and the identifier type that the events must have, or NULL if any will do.
TABLES = """
    CREATE TABLE pointers (event, type, object, part, in_mets, path);
    CREATE TABLE events (number, event, type, is_first, in_mets, path);
    CREATE TABLE scoped (event, scope, type, object);
"""
# A pointer with another identifier type counts too, unless some event has exactly that type.
_AT_A_UUID = (
    "SELECT object FROM pointers AS p WHERE event = ? AND path IS NULL "
    "AND (type = ? OR NOT EXISTS "
    "(SELECT 1 FROM events WHERE event = p.event AND type = p.type)) LIMIT ?"
)
_FIRST_COPY = "SELECT number FROM events WHERE event = ? AND is_first ORDER BY number LIMIT 1"


class Pointers:
    """Matches objects' pointers to events: a UUID anywhere, and any other identifier nearby."""

    def __init__(self, tables: sqlite3.Connection) -> None:
        self._tables = tables
        self._any = False

    def add(self, pointing: int, event: Link, place: Place) -> None:
        key, kind = _key(event)
        path = None if identifiers.as_uuid(key) else packed(place.path)
        row = (key, kind, pointing, place.part, place.in_mets, path)
        self._tables.execute("INSERT INTO pointers VALUES (?, ?, ?, ?, ?, ?)", row)

    def add_event(self, number: int, identifier: Link, place: Place, *, is_first: bool) -> None:
        """Note an event's identifier. ``is_first`` marks the main one of an event not refused."""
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
            if found := self._scope_of(key, kind, Place(part, in_mets, path=unpacked(path))):
                execute("INSERT INTO scoped VALUES (?, ?, ?, ?)", (key, *found, pointing))
        execute("CREATE INDEX scoped_1 ON scoped (event, scope)")

    def at(self, number: int, event: Link, place: Place) -> list[int]:
        """Return the numbers of the objects that point at one of an event's identifiers."""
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
                "SELECT object FROM scoped WHERE event = ? AND (type = ? OR type IS NULL) "
                f"AND scope IN ({', '.join('?' * len(place.path))})",
                (key, kind, *place.path),
            )
        return [row[0] for row in rows]

    def _scope_of(self, key: str, kind: str, place: Place) -> tuple[int, str | None] | None:
        """Return the element to search in, and the identifier type to require, if any."""
        tables, path = self._tables, place.path
        exact = innermost_with(tables, "events WHERE event = ? AND type = ?", (key, kind), path)
        if place.part and exact >= place.part:
            return exact, kind
        scope = innermost_with(tables, "events WHERE event = ?", (key,), path)
        if not scope:
            return None
        if place.in_mets and scope < place.part and not is_global(key):
            # A local identifier whose event is missing must not match one in another METS.
            query = "SELECT in_mets FROM events WHERE event = ? AND number > ? ORDER BY number"
            if tables.execute(f"{query} LIMIT 1", (key, scope)).fetchone()[0]:
                return None
        return scope, kind if exact == scope else None


def _key(identifier: Link) -> tuple[str, str]:
    return identifiers.canonical(identifier.value), identifier.type.value.casefold()

"""What a document's structure says about its events: their objects, and their agents' names."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

from .. import identifiers
from ..records import AgentRecord, Link, Term
from .spool import scratch_tables

_TABLES = """
    CREATE TABLE objects (number INTEGER PRIMARY KEY, part, type, value);
    CREATE TABLE placed (section, object, PRIMARY KEY (section, object)) WITHOUT ROWID;
    CREATE TABLE named (reference, section);
    CREATE TABLE pointers (event, type, scope, object);
    CREATE TABLE events (number, event, type, scope);
    CREATE TABLE agents (value, type, part, scope, name);
"""
_INDEXES = (
    "CREATE INDEX objects_1 ON objects (part, value)",
    "CREATE INDEX named_1 ON named (section, reference)",
    "CREATE TABLE holding AS SELECT * FROM named WHERE section IN (SELECT section FROM placed)",
    "CREATE INDEX holding_1 ON holding (reference, section)",
    "CREATE INDEX pointers_1 ON pointers (event, scope)",
    "CREATE INDEX events_1 ON events (event, type)",
    "CREATE INDEX events_2 ON events (event, scope)",
    "CREATE INDEX events_3 ON events (event, number)",
    "CREATE INDEX agents_1 ON agents (value, name)",
    "CREATE INDEX agents_2 ON agents (value, type, part, scope)",
)
_OBJECTS = "SELECT number, type, value FROM objects WHERE number IN ({})"
_REACHED = _OBJECTS.format(
    "SELECT object FROM placed WHERE section IN (SELECT holding.section FROM named "
    "CROSS JOIN holding USING (reference) WHERE named.section = ?)"
)
# A pointer of another type is a slip, unless it fits another event exactly.
_POINTING = _OBJECTS.format(
    "SELECT object FROM pointers AS p WHERE event = ? {} AND (type = ? OR NOT EXISTS "
    "(SELECT 1 FROM events WHERE event = p.event AND type = p.type)) LIMIT {}"
)


class Place(NamedTuple):
    """Where an element stands."""

    #: The METS or PREMIS document around it. A wrapper may hold several, and their IDs repeat.
    part: int = 0
    #: The ``amdSec``, ``mdGrp`` or part around it, which settles a local number that repeats.
    scope: int = 0
    #: The METS sections around it.
    sections: tuple[str, ...] = ()
    objid: str = ""


class Structure:
    """It is told what a document holds, then ``finish``-ed, and then asked."""

    def __init__(self) -> None:
        self.tables = scratch_tables(_TABLES)
        self._has_pointers = self._has_agents = False
        self._reached = lru_cache(16)(self._reached_from)
        self._only_object = lru_cache(16)(self._only_object_of)
        self._only_name = lru_cache(1024)(self._only_name_of)

    def add_object(self, number: int, link: Link, place: Place) -> None:
        self._add("objects", number, place.part, link.type.value, link.value)
        for section in set(place.sections):
            self._add("placed", section, number)

    def add_pointer(self, number: int, event: Link, place: Place) -> None:
        """An object's ``linkingEventIdentifier``."""
        self._has_pointers = True
        self._add("pointers", *_event_key(event), place.scope, number)

    def add_reference(self, number: int, sections: Iterable[str]) -> None:
        """An ``ADMID`` or ``MDID``."""
        self.tables.executemany("INSERT INTO named VALUES (?, ?)", ((number, s) for s in sections))

    def add_event(self, number: int, identifier: Link, place: Place) -> None:
        row = (number, *_event_key(identifier), place.scope)
        self.tables.execute("INSERT INTO events VALUES (?, ?, ?, ?)", row)

    def add_agent(self, agent: AgentRecord, place: Place) -> None:
        for link in agent.identifiers if agent.name else ():
            self._has_agents = True
            self._add("agents", link.value, link.type.value.casefold(), *place[:2], agent.name)

    def finish(self) -> None:
        for statement in _INDEXES:
            self.tables.execute(statement)

    def close(self) -> None:
        self.tables.close()

    def objects_of(self, number: int, event: Link, place: Place) -> tuple[Link, ...]:
        """The objects that point at an event or, failing that, that METS names together with it."""
        rows = self._pointing_at(number, event, place) or sorted(
            {row for section in place.sections for row in self._reached(section)}
        )
        links: dict[str, Link] = {}
        for _, kind, value in rows:
            links.setdefault(value, Link(Term(kind), value))
        return tuple(links.values())

    def only_object(self, place: Place) -> tuple[Link, ...]:
        """The document's only object, if it has just one."""
        return self._only_object(place.part) or self._only_object(None)

    def name_of(self, agent: Link, place: Place) -> str:
        """The name that the document gives an agent: the nearest, if it gives several."""
        if not self._has_agents:
            return ""
        if (name := self._only_name(agent.value)) is not None:
            return name
        columns = ("value", "type", "part", "scope")
        values = (agent.value, agent.type.value.casefold(), place.part, place.scope)
        for known in (4, 3, 2):
            where = " AND ".join(f"{column} = ?" for column in columns[:known])
            if rows := self._rows(
                f"SELECT name FROM agents WHERE {where} LIMIT 1", *values[:known]
            ):
                return str(rows[0][0])
        return ""

    def _pointing_at(self, number: int, event: Link, place: Place) -> list[Any]:
        if not (self._has_pointers and event.value):
            return []
        key, kind = _event_key(event)
        if identifiers.as_uuid(key):
            # Copies of a UUID are one event, and its first copy brings all of its objects.
            first, _ = self._range("number", "events", "event = ?", key)
            return self._rows(_POINTING.format("", -1 if number == first else 1), key, kind)
        first, last = self._range("scope", "events", "event = ?", key)
        near = _POINTING.format("AND scope = ?", -1)
        rows = self._rows(near, key, place.scope, kind) if first != last else []
        return rows or self._rows(_POINTING.format("", -1), key, kind)

    def _reached_from(self, section: str) -> list[Any]:
        return self._rows(_REACHED, section)

    def _only_object_of(self, part: int | None) -> tuple[Link, ...]:
        where, values = ("1", ()) if part is None else ("part = ?", (part,))
        first, last = self._range("value", "objects", where, *values)
        if first is None or first != last:
            return ()
        (row,) = self._rows(f"SELECT type FROM objects WHERE {where} LIMIT 1", *values)
        return (Link(Term(row[0]), first),)

    def _only_name_of(self, value: str) -> str | None:
        first, last = self._range("name", "agents", "value = ?", value)
        return first or "" if first == last else None

    def _range(self, column: str, table: str, where: str, *values: object) -> Any:
        """A column's least and greatest value. Asked apart, each is one step in an index."""
        ends = (f"(SELECT {end}({column}) FROM {table} WHERE {where})" for end in ("MIN", "MAX"))
        return self._rows(f"SELECT {', '.join(ends)}", *values, *values)[0]

    def _rows(self, statement: str, *values: object) -> list[Any]:
        return self.tables.execute(statement, values).fetchall()

    def _add(self, table: str, *row: object) -> None:
        self.tables.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(row))})", row)


def _event_key(identifier: Link) -> tuple[str, str]:
    return identifiers.canonical(identifier.value), identifier.type.value.casefold()

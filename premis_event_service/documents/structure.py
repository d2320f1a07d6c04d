"""What a document's structure says about its events: their objects, and their agents' names."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from ..records import Link, Term
from . import agent_copies, agent_names, pointers
from .nearness import Place
from .spool import scratch_tables

_TABLES = """
    CREATE TABLE objects (number INTEGER PRIMARY KEY, part, in_mets, type, value);
    CREATE TABLE placed (section, object, PRIMARY KEY (section, object)) WITHOUT ROWID;
    CREATE TABLE named (reference, section);
"""
_INDEXES = (
    "CREATE INDEX objects_1 ON objects (part, value)",
    "CREATE INDEX named_1 ON named (section, reference)",
    "CREATE TABLE holding AS SELECT * FROM named WHERE section IN (SELECT section FROM placed)",
    "CREATE INDEX holding_1 ON holding (reference, section)",
)
_OBJECTS = "SELECT number, type, value FROM objects WHERE number IN ({})"
_NUMBERED = _OBJECTS.format("?")
_REACHED = _OBJECTS.format(
    "SELECT object FROM placed WHERE section IN (SELECT holding.section FROM named "
    "CROSS JOIN holding USING (reference) WHERE named.section = ?)"
)


class Structure:
    """It is told what a document holds, then ``finish``-ed, and then asked."""

    def __init__(self) -> None:
        self.tables = tables = scratch_tables(
            _TABLES + pointers.TABLES + agent_names.TABLES + agent_copies.TABLES
        )
        self.pointers = pointers.Pointers(tables)
        self.names = agent_names.AgentNames(tables)
        self.copies = agent_copies.AgentCopies(tables)
        self._reached = lru_cache(16)(self._reached_from)
        self._only_in_part = lru_cache(16)(self._only_object_of)
        self._only_of_all = lru_cache(4)(self._only_object_for)

    def add_object(self, number: int, link: Link, place: Place) -> None:
        self._add("objects", number, place.part, place.in_mets, link.type.value, link.value)
        for section in set(place.sections):
            self._add("placed", section, number)

    def add_reference(self, number: int, sections: Iterable[str]) -> None:
        """An ``ADMID`` or ``MDID``."""
        self.tables.executemany("INSERT INTO named VALUES (?, ?)", ((number, s) for s in sections))

    def finish(self) -> None:
        for statement in _INDEXES:
            self.tables.execute(statement)
        self.pointers.finish()
        self.names.finish()

    def close(self) -> None:
        self.tables.close()

    def objects_of(self, number: int, event: Iterable[Link], place: Place) -> tuple[Link, ...]:
        """The objects that point at an event or, failing that, that METS names together with it."""
        pointing = {n for identifier in event for n in self.pointers.at(number, identifier, place)}
        rows = {row for n in pointing for row in self._rows(_NUMBERED, n)} or {
            row for section in place.sections for row in self._reached(section)
        }
        links: dict[str, Link] = {}
        for _, kind, value in sorted(rows):
            links.setdefault(value, Link(Term(kind), value))
        return tuple(links.values())

    def only_object(self, place: Place) -> tuple[Link, ...]:
        """The document's only object, if it has just one."""
        return self._only_in_part(place.part) or self._only_of_all(bool(place.part), place.in_mets)

    def _reached_from(self, section: str) -> list[Any]:
        return self._rows(_REACHED, section)

    def _only_object_for(self, in_a_part: bool, in_mets: bool) -> tuple[Link, ...]:
        """A METS in a wrapper neither takes another document's object, nor lends its own."""
        within_reach = "part = 0" if in_mets else "NOT in_mets" if in_a_part else "1"
        if not self._rows(f"SELECT 1 FROM objects WHERE {within_reach} LIMIT 1"):
            return ()
        return self._only_object_of(None)

    def _only_object_of(self, part: int | None) -> tuple[Link, ...]:
        where, values = ("1", ()) if part is None else ("part = ?", (part,))
        # Asked apart, the least and the greatest are each one step in an index.
        ends = (f"(SELECT {end}(value) FROM objects WHERE {where})" for end in ("MIN", "MAX"))
        ((first, last),) = self._rows(f"SELECT {', '.join(ends)}", *values, *values)
        if first is None or first != last:
            return ()
        (row,) = self._rows(f"SELECT type FROM objects WHERE {where} LIMIT 1", *values)
        return (Link(Term(row[0]), first),)

    def _rows(self, statement: str, *values: object) -> list[Any]:
        return self.tables.execute(statement, values).fetchall()

    def _add(self, table: str, *row: object) -> None:
        self.tables.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(row))})", row)

"""What a document's structure says about its events: their objects, and their agents' names."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Any

from ..records import Link, Term
from . import agent_copies, agent_names, described, pointers
from .scope import Place
from .spool import scratch_tables

# placed: the sections around each object. named: the sections in each ADMID or MDID, whose element
# is a "reference". holding: those rows of named whose section has an object.
_TABLES = """
    CREATE TABLE objects (number INTEGER PRIMARY KEY, part, in_mets, type, value);
    CREATE TABLE placed (section, object, PRIMARY KEY (section, object)) WITHOUT ROWID;
    CREATE TABLE named (reference, section);
    CREATE TABLE enclosed (section, inner);
    CREATE TABLE extras (number INTEGER PRIMARY KEY);
"""
# Each table that objects are inferred from, and its column with the number of an element.
_NUMBERED_BY = {
    "objects": "number",
    "placed": "object",
    "named": "reference",
    "pointers": "object",
    "events": "number",
}
_FINISHING = (
    "INSERT INTO named SELECT DISTINCT reference, inner FROM enclosed JOIN named USING (section)",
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
    """Scratch tables of a document's objects and sections. Fill it, ``finish`` it, then ask it."""

    def __init__(self) -> None:
        self.tables = tables = scratch_tables(
            _TABLES + pointers.TABLES + agent_names.TABLES + agent_copies.TABLES + described.TABLES
        )
        self.pointers = pointers.Pointers(tables)
        self.names = agent_names.AgentNames(tables)
        self.copies = agent_copies.AgentCopies(tables)
        self.objects = described.Objects(tables)
        self._has_extras = False
        self._reached = lru_cache(16)(self._reached_from)
        self._only_in_part = lru_cache(16)(self._only_object_of)
        self._only_of_all = lru_cache(4)(self._only_object_for)

    def add_object(self, number: int, link: Link, place: Place) -> None:
        self._add("objects", number, place.part, place.in_mets, link.type.value, link.value)
        for section in set(place.sections):
            self._add("placed", section, number)

    def add_reference(self, number: int, sections: Iterable[str]) -> None:
        """Note the sections that one ``ADMID`` or ``MDID`` names."""
        self.tables.executemany("INSERT INTO named VALUES (?, ?)", ((number, s) for s in sections))

    def add_enclosure(self, sections: Iterable[str], inner: str) -> None:
        """Note that whatever names one of these sections names ``inner`` too."""
        self.tables.executemany(
            "INSERT INTO enclosed VALUES (?, ?)", ((s, inner) for s in sections)
        )

    def add_extra(self, number: int) -> None:
        """Note that an element is in ``binData``, or outside PREMIS's namespaces."""
        self._has_extras = True
        self.tables.execute("INSERT OR IGNORE INTO extras VALUES (?)", [number])

    @cached_property
    def plain(self) -> Structure | None:
        """The structure as 5.0.0 saw it, or None if that is this one.

        That release read no extras: PREMIS in ``binData``, or outside PREMIS's namespaces. They
        must not change the derived UUIDs of the events that it did read.
        """
        if not self._has_extras:
            return None
        plain = Structure()
        for table, column in _NUMBERED_BY.items():
            for row in self.tables.execute(f"SELECT * FROM {table} WHERE {column} NOT IN extras"):
                plain._add(table, *row)
        plain.finish()
        return plain

    def finish(self) -> None:
        for statement in _FINISHING:
            self.tables.execute(statement)
        self.pointers.finish()
        self.names.finish()
        self.objects.finish()

    def close(self) -> None:
        if plain := vars(self).get("plain"):
            plain.close()
        self.tables.close()

    def objects_of(self, number: int, event: Iterable[Link], place: Place) -> tuple[Link, ...]:
        """Return the objects that point at an event, or else those that METS names with it."""
        pointing = {n for identifier in event for n in self.pointers.at(number, identifier, place)}
        rows = {row for n in pointing for row in self._rows(_NUMBERED, n)} or {
            row for section in place.sections for row in self._reached(section)
        }
        links: dict[str, Link] = {}
        for _, kind, value in sorted(rows):
            links.setdefault(value, Link(Term(kind), value))
        return tuple(links.values())

    def only_object(self, place: Place) -> tuple[Link, ...]:
        """Return the document's only object, if it has just one."""
        return self._only_in_part(place.part) or self._only_of_all(bool(place.part), place.in_mets)

    def _reached_from(self, section: str) -> list[Any]:
        return self._rows(_REACHED, section)

    def _only_object_for(self, in_a_part: bool, in_mets: bool) -> tuple[Link, ...]:
        """Return the whole file's only object, unless a METS keeps it apart from the event."""
        within_reach = "part = 0" if in_mets else "NOT in_mets" if in_a_part else "1"
        if not self._rows(f"SELECT 1 FROM objects WHERE {within_reach} LIMIT 1"):
            return ()
        return self._only_object_of(None)

    def _only_object_of(self, part: int | None) -> tuple[Link, ...]:
        where, values = ("1", ()) if part is None else ("part = ?", (part,))
        # As two subqueries, MIN and MAX each take one step in the index, and no scan.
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

"""The name that a document gives each agent of an event."""

from __future__ import annotations

import sqlite3
from functools import lru_cache

from ..records import AgentRecord, Link
from .links import is_global
from .scope import Place, innermost_with, packed, unpacked

TABLES = """
    CREATE TABLE agents (value, type, part, number, path, name);
    CREATE TABLE with_agents (part INTEGER PRIMARY KEY, in_mets);
    CREATE TABLE with_events (part INTEGER PRIMARY KEY);
"""
#: The part of what stands in no METS or PREMIS document, but in the wrapper itself.
_WRAPPER = 0
#: The part of the agents of a ``premis`` root with no events, which lists them for the others.
_LISTED = -1


class AgentNames:
    """Finds an agent's name: that of the nearest agent with its identifier in its own document."""

    def __init__(self, tables: sqlite3.Connection) -> None:
        self._tables = tables
        self._any = self._has_order = False
        self._last_with_events: int | None = None
        self._last_with_agents: int | None = None
        self._cached_name_or_part = lru_cache(1024)(self._name_or_part)

    def add(self, number: int, agent: AgentRecord, place: Place) -> None:
        execute = self._tables.execute
        if place.part != self._last_with_agents:
            self._last_with_agents = place.part
            execute("INSERT OR IGNORE INTO with_agents VALUES (?, ?)", (place.part, place.in_mets))
        for link in agent.identifiers if agent.name else ():
            self._any = True
            kind, path = link.type.value.casefold(), packed(place.path)
            row = (link.value, kind, place.part, number, path, agent.name)
            execute("INSERT INTO agents VALUES (?, ?, ?, ?, ?, ?)", row)

    def add_event(self, place: Place) -> None:
        if place.part != self._last_with_events:
            self._last_with_events = place.part
            self._tables.execute("INSERT OR IGNORE INTO with_events VALUES (?)", [place.part])

    def finish(self) -> None:
        for statement in (
            f"UPDATE agents SET part = {_LISTED} WHERE part IN (SELECT part FROM with_agents "
            "WHERE part AND NOT in_mets AND part NOT IN with_events)",
            "CREATE INDEX agents_1 ON agents (value, part, name)",
        ):
            self._tables.execute(statement)

    def of(self, agent: Link, place: Place) -> str:
        if not self._any:
            return ""
        found = self._cached_name_or_part(agent.value, place.part)
        return found if isinstance(found, str) else self._nearest(agent, found, place.path)

    def _name_or_part(self, value: str, own: int) -> str | int:
        """Return an identifier's name or, if it has several, the number of the part they are in."""
        execute = self._tables.execute
        for part in (own, _WRAPPER, _LISTED):
            if part == _LISTED and self._has_agents(own):
                break
            # As two subqueries, MIN and MAX each take one step in the index, and no scan.
            first, last = execute(
                "SELECT (SELECT MIN(name) FROM agents WHERE value = :value AND part = :part), "
                "(SELECT MAX(name) FROM agents WHERE value = :value AND part = :part)",
                {"value": value, "part": part},
            ).fetchone()
            if first is not None:
                return str(first) if first == last else part
        anywhere = "SELECT name FROM agents WHERE value = ? LIMIT 1"
        row = execute(anywhere, [value]).fetchone() if is_global(value) else None
        return str(row[0]) if row else ""

    def _has_agents(self, part: int) -> bool:
        query = "SELECT 1 FROM with_agents WHERE part = ?"
        return self._tables.execute(query, [part]).fetchone() is not None

    def _nearest(self, agent: Link, part: int, path: tuple[int, ...]) -> str:
        """Return the nearest agent's name, preferring the link's type. A tie of others gives ""."""
        if not self._has_order:  # Most documents never need these.
            self._has_order = True
            self._tables.execute("CREATE INDEX agents_2 ON agents (value, part, type, number)")
            self._tables.execute("CREATE INDEX agents_3 ON agents (value, part, number)")
        rows, values = "agents WHERE value = ? AND part = ?", (agent.value, part)
        kind = agent.type.value.casefold()
        if names := self._nearest_names(f"{rows} AND type = ?", (*values, kind), path):
            return names[0]
        names = self._nearest_names(rows, values, path)
        return names[0] if len(set(names)) == 1 else ""

    def _nearest_names(
        self, rows: str, values: tuple[object, ...], path: tuple[int, ...]
    ) -> list[str]:
        """Return the names of at most two agents in the innermost element that has any."""
        if not (scope := innermost_with(self._tables, rows, values, path)):
            return []
        query = f"SELECT name, path FROM {rows} AND number > ? ORDER BY number LIMIT 2"
        found = self._tables.execute(query, (*values, scope))
        return [name for name, other in found if scope in unpacked(other)]

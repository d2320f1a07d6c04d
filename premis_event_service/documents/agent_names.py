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
    """A local identifier takes its name from the nearest agent, and not from another document."""

    def __init__(self, tables: sqlite3.Connection) -> None:
        self._tables = tables
        self._any = self._has_order = False
        self._last_with_events: int | None = None
        self._last_with_agents: int | None = None
        self._settled = lru_cache(1024)(self._settle)

    def add(self, number: int, agent: AgentRecord, place: Place) -> None:
        execute = self._tables.execute
        if place.part != self._last_with_agents:
            self._last_with_agents = place.part
            execute("INSERT OR IGNORE INTO with_agents VALUES (?, ?)", place[:2])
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
        settled = self._settled(agent.value, place.part)
        return settled if isinstance(settled, str) else self._nearest(agent, settled, place.path)

    def _settle(self, value: str, own: int) -> str | int:
        """The only name that an identifier has in this part, or else the part that has several."""
        execute = self._tables.execute
        for part in (own, _WRAPPER, _LISTED):
            if part == _LISTED and self._has_agents(own):
                break
            # Asked apart, the least and the greatest are each one step in an index.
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
        """Of the link's type if there is one. Among others, a tie gives no name."""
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
        """The names of the first two of the nearest."""
        if not (reach := innermost_with(self._tables, rows, values, path)):
            return []
        query = f"SELECT name, path FROM {rows} AND number > ? ORDER BY number LIMIT 2"
        found = self._tables.execute(query, (*values, reach))
        return [name for name, other in found if reach in unpacked(other)]

"""Agents that a document describes more than once, each time perhaps with more to say."""

from __future__ import annotations

import pickle
import sqlite3
from typing import Any

from ..records import NO_TERM, AgentRecord
from .links import is_global

TABLES = """
    CREATE TABLE first_copies (identifier PRIMARY KEY, part, names, position) WITHOUT ROWID;
    CREATE TABLE additions (identifier, field, text, value, UNIQUE (identifier, field, text));
"""
_LISTS = ("identifiers", "names", "notes", "extensions")
_SINGLES = {"type": NO_TERM, "agent_version": ""}


class AgentCopies:
    """Gathers what the later copies of an agent add to the first."""

    def __init__(self, tables: sqlite3.Connection) -> None:
        self._tables = tables
        self._any = False

    def absorb(self, position: int, agent: AgentRecord, part: int) -> bool:
        """Note what an agent adds to its first copy, and return whether it has one.

        A local identifier under another name is someone else. ``position`` is the place that the
        agent takes among the document's, if it is no copy.
        """
        execute, identifier = self._tables.execute, agent.identifier
        names = {name.value for name in agent.names}
        row = (identifier, part, pickle.dumps(names), position)
        if execute("INSERT OR IGNORE INTO first_copies VALUES (?, ?, ?, ?)", row).rowcount:
            return False
        query = "SELECT part, names FROM first_copies WHERE identifier = ?"
        first_part, pickled = execute(query, [identifier]).fetchone()
        known = pickle.loads(pickled)
        same = bool(names & known) if names and known else part == first_part
        if not (same or is_global(identifier)):
            return False
        if names and not known:
            execute("UPDATE first_copies SET names = ? WHERE identifier = ?", (row[2], identifier))
        values = [(field, value) for field in _LISTS for value in getattr(agent, field)]
        values += [(field, getattr(agent, field)) for field in _SINGLES]
        self._tables.executemany(
            "INSERT OR IGNORE INTO additions VALUES (?, ?, ?, ?)",
            ((identifier, field, repr(value), pickle.dumps(value)) for field, value in values),
        )
        self._any = True
        return True

    def completed(self, position: int, agent: AgentRecord) -> AgentRecord:
        """Return the document's agent at this position, with all that its later copies add."""
        if not self._any:
            return agent
        rows = self._tables.execute(
            "SELECT field, value FROM first_copies CROSS JOIN additions USING (identifier) "
            "WHERE identifier = ? AND position = ? ORDER BY additions.rowid",
            (agent.identifier, position),
        )
        fields: dict[str, Any] = {field: [*getattr(agent, field)] for field in _LISTS}
        for field, pickled in rows:
            value = pickle.loads(pickled)
            if field in _LISTS and value not in getattr(agent, field):
                fields[field].append(value)
            elif field in _SINGLES and getattr(agent, field) == _SINGLES[field]:
                agent = agent._replace(**{field: value})
        whole: dict[str, Any] = {field: tuple(values) for field, values in fields.items()}
        return agent._replace(**whole)

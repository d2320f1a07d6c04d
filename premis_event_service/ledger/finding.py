"""Looking entries up."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import cast

from .. import identifiers
from ..models import LedgerEntry
from ..sql import Database, chunks, marks, table
from . import format
from .entries import COLUMNS, Entry, StoredAgent, StoredEvent, from_row


def entries_by_number(numbers: Collection[int], using: str | None = None) -> dict[int, Entry]:
    rows = Database(using).select(LedgerEntry, COLUMNS, "number", numbers)
    return {row[0]: from_row(row) for row in rows}


def history(subject: str, names: Iterable[str], using: str | None = None) -> list[Entry]:
    """Every entry of these events or agents, oldest first. Any spelling of a UUID will do."""
    wanted = {_name(subject, name) for name in names}
    lookups = {format.lookup(subject, name) for name in wanted}
    rows = Database(using).select(LedgerEntry, COLUMNS, "lookup", lookups)
    return _of(subject, wanted, map(from_row, rows))


def latest_entries(subject: str, names: Iterable[str], using: str | None = None) -> list[Entry]:
    """The last entry of each of these events or agents, even if it is a removal.

    4.0 took two spellings of a UUID for two events, so one name can have more than one.
    """
    wanted = {_name(subject, name) for name in names}
    database, entries = Database(using), table(LedgerEntry)
    keys = {format.lookup(subject, name) for name in wanted}
    if len(keys) == 1:  # Most events have one entry, which a simpler statement finds.
        rows = database.fetch(f"SELECT {COLUMNS} FROM {entries} WHERE lookup = %s LIMIT 2", [*keys])
        if len(rows) < 2:
            return _of(subject, wanted, map(from_row, rows))
    found: list[Entry] = []
    for lookups in chunks(keys):
        rows = database.fetch(
            f"SELECT {COLUMNS} FROM (SELECT MAX(number) AS latest FROM {entries} "
            f"WHERE lookup IN ({marks(len(lookups))}) GROUP BY lookup, identifier) AS versions "
            f"JOIN {entries} ON number = latest",
            lookups,
        )
        found += map(from_row, rows)
    return _of(subject, wanted, found)


def find_event(identifier: str, using: str | None = None) -> StoredEvent | None:
    """The event that is in the store under this identifier, however a UUID is spelt."""
    return cast("StoredEvent | None", _find(format.EVENT, identifier, using))


def find_agent(identifier: str, using: str | None = None) -> StoredAgent | None:
    return cast("StoredAgent | None", _find(format.AGENT, identifier, using))


def find_agents(names: Iterable[str], using: str | None = None) -> dict[str, StoredAgent]:
    """Those of these agents that are in the store, by identifier."""
    entries = latest_entries(format.AGENT, names, using)
    return {entry.identifier: cast(StoredAgent, entry) for entry in entries if entry.has_content}


def _find(subject: str, identifier: str, using: str | None) -> Entry | None:
    entries = [entry for entry in latest_entries(subject, [identifier], using) if entry.has_content]
    return min(entries, key=lambda entry: entry.identifier != identifier, default=None)


def _name(subject: str, identifier: str) -> str:
    return identifiers.canonical(identifier) if subject == format.EVENT else identifier.strip()


def _of(subject: str, wanted: set[str], entries: Iterable[Entry]) -> list[Entry]:
    """Leave out the entries that only share a lookup number."""
    return sorted(
        (e for e in entries if e.subject == subject and _name(subject, e.identifier) in wanted),
        key=lambda entry: entry.number,
    )

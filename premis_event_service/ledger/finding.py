"""Looking entries up."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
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
            return _in_force(_of(subject, wanted, map(from_row, rows)))
    found: list[Entry] = []
    for lookups in chunks(keys):
        rows = database.fetch(
            f"SELECT {COLUMNS} FROM (SELECT MAX(number) AS latest FROM {entries} "
            f"WHERE lookup IN ({marks(len(lookups))}) GROUP BY lookup, identifier) AS versions "
            f"JOIN {entries} ON number = latest",
            lookups,
        )
        found += map(from_row, rows)
    return _in_force(_of(subject, wanted, found))


def require_intact(entries: Sequence[Entry], using: str | None = None) -> None:
    """Raise ``Damaged`` unless each payload is the one that was hashed."""
    numbers = [entry.number for entry in entries]
    rows = Database(using).select(LedgerEntry, "number, salt, digest", "number", numbers)
    seals = {row[0]: row[1:] for row in rows}
    for entry in entries:
        salt, digest = seals[entry.number]
        is_binary = all(isinstance(value, bytes | memoryview) for value in (salt, digest))
        if not is_binary or format.digest(bytes(salt), b"\0".join(entry.parts)) != bytes(digest):
            raise entry.damage("was altered")


def find_event(identifier: str, using: str | None = None) -> StoredEvent | None:
    """The event that is in the store under this identifier, however a UUID is spelt."""
    return cast("StoredEvent | None", _find(format.EVENT, identifier, using))


def find_agent(identifier: str, using: str | None = None) -> StoredAgent | None:
    return cast("StoredAgent | None", _find(format.AGENT, identifier, using))


def find_agents(names: Iterable[str], using: str | None = None) -> dict[str, StoredAgent]:
    """Those of these agents that are in the store, by identifier, less any that is damaged."""
    entries = latest_entries(format.AGENT, names, using)
    return {e.identifier: cast(StoredAgent, e) for e in entries if e.has_content and e.is_readable}


def _find(subject: str, identifier: str, using: str | None) -> Entry | None:
    latest = latest_entries(subject, [identifier], using)
    entries = [entry for entry in latest if entry.action not in format.ENDINGS]
    found = min(entries, key=lambda entry: entry.identifier != identifier, default=None)
    if found and not isinstance(found.recorded, int):  # SQLite lets any column hold anything.
        raise found.damage()
    return found


def _in_force(latest: list[Entry]) -> list[Entry]:
    """A purge leaves an entry of its own, so an event whose last is erased was not purged."""
    for entry in latest:
        if not (
            entry.has_content or entry.action in format.ENDINGS or entry.subject != format.EVENT
        ):
            raise entry.damage()
    return latest


def _name(subject: str, identifier: str) -> str:
    return identifiers.canonical(identifier) if subject == format.EVENT else identifier.strip()


def _of(subject: str, wanted: set[str], entries: Iterable[Entry]) -> list[Entry]:
    """Leave out the entries that only share a lookup number."""
    return sorted(
        (e for e in entries if e.subject == subject and _name(subject, e.identifier) in wanted),
        key=lambda entry: entry.number,
    )

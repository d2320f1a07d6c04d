"""Entering rows in the ledger: those that 4.0 left, and on request those that turned up since."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import NamedTuple

from .. import identifiers, ledger
from ..errors import Invalid
from ..ledger import Entry, Writer, format
from ..models import Agent, Event, EventIndex, LedgerEntry
from ..ordinals import keys_of
from ..progress import Progress, counted, unseen
from ..sql import Database, chunks, table
from ..store import agents, columns, events, rows
from ..store.times import ColumnClock
from . import census

#: Rows to a transaction: the most that an interruption can undo.
CHUNK = 500


class Adopted(NamedTuple):
    events: int
    agents: int
    #: Rows of the census that were written to, or were gone, before their turn came.
    passed_over: int = 0

    def __str__(self) -> str:
        return f"{counted(self.events, 'event')} and {counted(self.agents, 'agent')}"


def adopt(by: str, using: str | None = None, progress: Progress = unseen) -> Adopted | None:
    """Adopt the rest of the census, and return the totals. None if there was nothing to do."""
    listed = census.pending(using)
    if listed is None:
        return None
    last = _last_adopted(Database(using))
    with progress("Adopting", len(listed.events)) as advance:
        advance(sum(key <= last for key in listed.events))
        for ordinals in chunks((key for key in listed.events if key > last), CHUNK):
            ledger.write(partial(_enter_events, format.ADOPT, ordinals), by, using)
            advance(len(ordinals))
    return ledger.write(partial(_finish, listed), by, using)


def adopt_unrecorded(
    by: str, using: str | None = None, refuse: Callable[[str, str], object] = lambda *_: None
) -> list[Entry]:
    """Enter every row that the ledger does not have, marked as unrecorded.

    A row that spells the UUID of another event is left out. ``refuse`` is told both spellings.
    """
    database = Database(using)
    entries: list[Entry] = []
    for keys in chunks(keys_of(database, Event), CHUNK):
        if strays := _unindexed(database, keys):
            entered, twins = ledger.write(partial(_enter_strays, strays), by, using)
            entries += entered
            for twin in twins:
                refuse(*twin)
    for keys in chunks(keys_of(database, Agent), CHUNK):
        entries += ledger.write(partial(_enter_agents, format.UNRECORDED, keys), by, using)
    return entries


def _last_adopted(database: Database) -> int:
    """Read from the ledger, which is checked, and not from an index that anyone could thin out."""
    found = database.fetch(
        f"SELECT number FROM {table(LedgerEntry)} WHERE subject = %s AND action = %s "
        "AND payload IS NOT NULL ORDER BY number DESC LIMIT 1",
        [format.EVENT, format.ADOPT],
    )
    entries = ledger.entries_by_number([row[0] for row in found], database.alias)
    return next((entry.facts["ordinal"] for entry in entries.values()), -(2**63))


def _finish(listed: census.Census, writer: Writer) -> Adopted | None:
    if census.pending(writer.alias) is None:
        return None  # Another process got here first.
    agent_count = sum(
        len(_enter_agents(format.ADOPT, keys, writer)) for keys in chunks(listed.agents, CHUNK)
    )
    [(event_count,)] = writer.fetch(
        f"SELECT COUNT(*) FROM {table(LedgerEntry)} WHERE subject = %s AND action = %s",
        [format.EVENT, format.ADOPT],
    )
    census.close(writer, event_count, agent_count)
    passed_over = len(listed.events) + len(listed.agents) - event_count - agent_count
    return Adopted(event_count, agent_count, passed_over)


def _enter_strays(ordinals: list[int], writer: Writer) -> tuple[list[Entry], list[tuple[str, str]]]:
    found = writer.select(Event, "ordinal, event_identifier", "ordinal", ordinals)
    found.sort(key=lambda row: row[0])
    known = _known(writer, format.EVENT, format.UNRECORDED, [name for _, name in found])
    taken = {identifiers.canonical(name): name for name in known}
    accepted, twins = [], []
    for ordinal, name in (row for row in found if row[1] not in known):
        if (other := taken.setdefault(identifiers.canonical(name), name)) == name:
            accepted.append(ordinal)
        else:
            twins.append((name, other))
    return _enter_events(format.UNRECORDED, accepted, writer), twins


def _enter_events(action: str, ordinals: list[int], writer: Writer) -> list[Entry]:
    try:
        found = sorted(rows.read_events(writer, _unindexed(writer, ordinals)).values())
    except rows.Undated as refusal:
        raise Invalid(f"{refusal} Then run `adopt` again.") from None
    known = _known(writer, format.EVENT, action, [row.identifier for row in found])
    clock = ColumnClock(writer.connection)
    versions = [rows.first_version(action, r, clock) for r in found if r.identifier not in known]
    return [*events.enter(writer, versions)]


def _enter_agents(action: str, keys: list[int], writer: Writer) -> list[Entry]:
    found = [row for _, row in sorted(rows.read_agents(writer, keys).items())]
    known = _known(writer, format.AGENT, action, [row["agent_identifier"] for row in found])
    drafts = []
    for row in found:
        if row["agent_identifier"] not in known:
            # PREMIS has no agent without an identifier. The entry notes what the row has instead.
            name = columns.as_text(row["agent_identifier"]) or "\ufffd"
            record = columns.change_agent(None, row | {"agent_identifier": name})
            drafts.append(agents.draft(action, record, b"", row))
    return writer.append(drafts)


def _unindexed(database: Database, ordinals: Collection[int]) -> list[int]:
    indexed = {row[0] for row in database.select(EventIndex, "ordinal", "ordinal", ordinals)}
    return [ordinal for ordinal in ordinals if ordinal not in indexed]


def _known(database: Database, subject: str, action: str, names: Iterable[str]) -> set[str]:
    """The identifiers whose rows must not be entered: that would overwrite recorded history."""
    entries = ledger.latest_entries(subject, names, database.alias)
    return {
        entry.identifier
        for entry in entries
        if action == format.ADOPT or entry.action not in format.ENDINGS
    }

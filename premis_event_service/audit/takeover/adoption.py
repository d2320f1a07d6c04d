"""Entering rows in the ledger: those that 4.0 left, and on request those that turned up since."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import NamedTuple

from django.db import connections
from django.db.models import QuerySet

from ... import ledger, settings
from ...common import identifiers
from ...common.progress import Progress, bar, counted, unseen
from ...errors import Invalid
from ...indexes.comparison import rows_of
from ...ledger import Entry, Writer, format, sql
from ...models import Agent, Event, LedgerEntry
from ...store import columns, recording, row_checks, rows
from ...store.times import ColumnClock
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
    last = _last_adopted(sql.alias(using))
    with progress("Adopting", len(listed.events)) as advance:
        advance(sum(key <= last for key in listed.events))
        for ordinals in sql.chunks((key for key in listed.events if key > last), CHUNK):
            ledger.write(partial(_enter_events, format.ADOPT, ordinals), by, using)
            advance(len(ordinals))
    return ledger.write(partial(_finish, listed), by, using)


def adopt_and_report(by: str, using: str | None, verbosity: int) -> list[str]:
    """Finish adoption, and return the lines to print about it."""
    using = sql.alias(using)
    adopted = adopt(by, using, bar if verbosity else unseen)
    if adopted is None:
        return []
    clock = ColumnClock(using)
    zone = clock.zone
    # With USE_TZ on, UTC is what Django assumes when nobody has said otherwise.
    assumed = clock.aware and str(zone) == "UTC" and not settings.PREMIS_DATABASE_TIME_ZONE
    lines = [f"Adopted {adopted} from 4.0, reading their times as {zone}."] if verbosity else []
    if assumed and connections[using].vendor != "postgresql":
        lines.append(
            "If 4.0 ran with USE_TZ off and another TIME_ZONE, those times are now wrong: restore "
            "the backup, name that zone in PREMIS_DATABASE_TIME_ZONE, and migrate again."
        )
    if adopted.passed_over:
        lines.append(
            f"{counted(adopted.passed_over, 'row')} of 4.0's had been changed or removed "
            "since `migrate` began, and could not be adopted."
        )
    return lines


def adopt_unrecorded(
    by: str, using: str | None = None, refuse: Callable[[str, str], object] = lambda *_: None
) -> list[Entry]:
    """Enter every row that the ledger does not have, marked as unrecorded.

    A row that spells the UUID of another event is left out. ``refuse`` is told both spellings.
    """
    using = sql.alias(using)
    entries: list[Entry] = []
    for keys in sql.chunks((row[0] for row in rows_of(Event.objects.using(using))), CHUNK):
        if strays := _unindexed(using, keys):
            entered, twins = ledger.write(partial(_enter_strays, strays), by, using)
            entries += entered
            for twin in twins:
                refuse(*twin)
    for keys in sql.chunks((row[0] for row in rows_of(Agent.objects.using(using))), CHUNK):
        entries += ledger.write(partial(_enter_agents, format.UNRECORDED, keys), by, using)
    return entries


def _adopted_events(using: str) -> QuerySet[LedgerEntry]:
    return LedgerEntry.objects.using(using).filter(subject=format.EVENT, action=format.ADOPT)


def _last_adopted(using: str) -> int:
    """Return the last adopted ordinal. It comes from the ledger, since no hash covers an index."""
    numbers = _adopted_events(using).filter(payload__isnull=False).order_by("-number")
    entries = ledger.read_entries(numbers.values_list("number", flat=True)[:1], using)
    return next((entry.facts["ordinal"] for entry in entries), -(2**63))


def _finish(listed: census.Census, writer: Writer) -> Adopted | None:
    if census.pending(writer.using) is None:
        return None  # Another process got here first.
    agent_count = sum(
        len(_enter_agents(format.ADOPT, keys, writer)) for keys in sql.chunks(listed.agents, CHUNK)
    )
    event_count = _adopted_events(writer.using).count()
    census.close(writer, event_count, agent_count)
    passed_over = len(listed.events) + len(listed.agents) - event_count - agent_count
    return Adopted(event_count, agent_count, passed_over)


def _enter_strays(ordinals: list[int], writer: Writer) -> tuple[list[Entry], list[tuple[str, str]]]:
    found = sql.select(writer.using, Event, ["ordinal", "event_identifier"], "ordinal", ordinals)
    found.sort(key=lambda row: row[0])
    known = _known(writer.using, format.EVENT, format.UNRECORDED, [name for _, name in found])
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
        found = sorted(rows.read_events(writer.using, _unindexed(writer.using, ordinals)).values())
    except rows.UnreadableTime as refusal:
        raise Invalid(f"{refusal} Then run `adopt` again.") from None
    known = _known(writer.using, format.EVENT, action, [row.identifier for row in found])
    clock = ColumnClock(writer.using)
    versions = [rows.first_version(action, r, clock) for r in found if r.identifier not in known]
    return [*recording.record_versions(writer, versions)]


def _enter_agents(action: str, keys: list[int], writer: Writer) -> list[Entry]:
    found = [row for _, row in sorted(rows.read_agents(writer.using, keys).items())]
    known = _known(writer.using, format.AGENT, action, [row["agent_identifier"] for row in found])
    drafts = []
    for row in found:
        if row["agent_identifier"] not in known:
            # PREMIS has no agent without an identifier. The entry notes what the row has instead.
            name = columns.as_text(row["agent_identifier"]) or "\ufffd"
            record = columns.change_agent(None, row | {"agent_identifier": name})
            drafts.append(recording.agent_draft(action, record, b"", row))
    return recording.record(writer, drafts)


def _unindexed(using: str, ordinals: Collection[int]) -> list[int]:
    indexed = row_checks.indexed_entries(using, ordinals)
    return [ordinal for ordinal in ordinals if ordinal not in indexed]


def _known(using: str, subject: str, action: str, names: Iterable[str]) -> set[str]:
    """Return the identifiers whose rows must not be entered, as that would overwrite history."""
    entries = ledger.latest_entries(subject, names, using)
    return {
        entry.identifier
        for entry in entries
        if action == format.ADOPT or entry.action not in format.ENDINGS
    }

"""Entering in the ledger what the ORM did to 4.0's rows."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from typing import cast

from django.db import IntegrityError

from .. import identifiers, ledger
from ..errors import Invalid
from ..ledger import Draft, StoredEvent, Writer, format
from ..models import EventIndex, EventObjectLink
from ..sql import Database, table
from . import agents, columns, events, rows
from .rows import EventRow
from .times import ColumnClock


def record_events(
    writer: Writer, before: Mapping[int, EventRow | None], dates: Mapping[int, datetime]
) -> None:
    """Record how these rows differ from what they were. None stands for no row."""
    after = _rows_after(writer, before)
    clock = ColumnClock(writer.connection)
    changed = [ordinal for ordinal, row in before.items() if row != after.get(ordinal)]
    olds = stored_at(writer, changed)
    # A row that was there with no entry is marked so for good before its change is recorded.
    strays = [row for key in changed if key not in olds and (row := before[key])]
    marked = events.enter(writer, [rows.first_version(format.UNRECORDED, r, clock) for r in strays])
    olds |= {event.ordinal: event for event in marked}

    versions, replaced, removed = [], [], []
    for ordinal in changed:
        old, was, now = olds.get(ordinal), before[ordinal], after.get(ordinal)
        given = dates.get(ordinal)
        if now and given and given.tzinfo and clock.shows(now.date_time, clock.to_instant(given)):
            unchanged = was and was.date_time == now.date_time
            now = now if unchanged else now._replace(date_time=given)
        if now and was and old:
            versions.append(rows.next_version(old, was, now, clock))
        elif now:
            versions.append(rows.first_version(format.ADD, now, clock))
        if old and now and versions[-1].action == format.REPLACE:
            replaced.append(old)
        elif old:
            removed.append(old)
    events.enter_removals(writer, removed)
    new = [version.arrival.record for version in versions if version.action == format.ADD]
    _refuse_repeats(writer, [record.identifier.value for record in new])
    events.enter(writer, versions, replacing=replaced)


def record_agents(writer: Writer, before: Mapping[int, dict[str, str] | None]) -> None:
    after = rows.read_agents(writer, before)
    changed = [key for key in sorted(before) if before[key] != after.get(key)]
    names = [row["agent_identifier"] for key in changed if (row := before[key])]
    olds = ledger.find_agents(names, writer.alias)
    endings, drafts = [], []
    for key in changed:
        was, now = before[key] or {}, after.get(key, {})
        name = was.get("agent_identifier")
        record, original, expected = None, b"", was
        if name in olds:
            record, original = olds[name].record, olds[name].original
            expected = rows.expected_agent_texts(olds[name])
        elif was:
            record = columns.change_agent(None, was)
            endings.append(agents.draft(format.UNRECORDED, record, b"", was))
        stays = name == now.get("agent_identifier")
        if name is not None and not stays:
            endings.append(Draft(format.AGENT, format.REMOVE, name, {}))
        if now:
            changes = {column: text for column, text in now.items() if text != was.get(column)}
            record = columns.change_agent(record, changes)
            if not record.identifier:
                raise Invalid("An agent needs an agent_identifier.")
            action = format.REPLACE if stays else format.ADD
            drafts.append(agents.draft(action, record, original, expected | changes))
    writer.append(endings + drafts)


def _rows_after(writer: Writer, before: Mapping[int, EventRow | None]) -> dict[int, EventRow]:
    """Links point at an event's identifier, so they must follow when that changes."""
    after = rows.read_events(writer, before)
    renamed = [
        (after[ordinal].identifier, row.identifier)
        for ordinal, row in before.items()
        if row and ordinal in after and after[ordinal].identifier != row.identifier
    ]
    if not renamed:
        return after
    writer.execute_many(
        f"UPDATE {table(EventObjectLink)} SET event_id = %s WHERE event_id = %s", renamed
    )
    return rows.read_events(writer, before)


def stored_at(database: Database, ordinals: list[int]) -> dict[int, StoredEvent]:
    """The current versions of those of these ordinals that the ledger knows."""
    numbers = database.select(EventIndex, "ordinal, entry", "ordinal", ordinals)
    entries = ledger.entries_by_number([row[1] for row in numbers], database.alias)
    return {ordinal: cast(StoredEvent, entries[number]) for ordinal, number in numbers}


def _refuse_repeats(writer: Writer, names: list[str]) -> None:
    """The table's unique key does not know that two spellings of a UUID are one."""
    entries = ledger.latest_entries(format.EVENT, names, writer.alias)
    seen = {identifiers.canonical(e.identifier): e.identifier for e in entries if e.has_content}
    for name in names:
        if taken := seen.get(identifiers.canonical(name)):
            raise IntegrityError(f"An event with id='{taken}' exists.")
        seen[identifiers.canonical(name)] = name

"""Entering in the ledger what the ORM did to 4.0's rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import cast

from django.db import IntegrityError

from .. import ledger
from ..common import identifiers
from ..errors import Invalid
from ..ledger import Damaged, Draft, StoredAgent, StoredEvent, Writer, format
from ..ledger.damage import clashes_as_damage
from . import columns, recording, row_checks, rows
from .recording import agent_draft, record_removals, record_versions
from .row_comparison import RowComparison
from .rows import EventRow
from .times import ColumnClock


def record_events(
    writer: Writer, before: Mapping[int, EventRow | None], dates: Mapping[int, datetime]
) -> None:
    """Record how these rows differ from what they were. None stands for no row."""
    after = rows.read_events(writer.using, before)
    clock = ColumnClock(writer.using)
    changed = [ordinal for ordinal, row in before.items() if row != after.get(ordinal)]
    if not changed:
        return
    names = {key: row.identifier if (row := before[key]) else None for key in changed}
    recorded = row_checks.versions_of_rows(writer.using, names)
    # A row that was there with no entry is marked so for good before its change is recorded.
    strays = [row for key in changed if key not in recorded and (row := before[key])]
    with clashes_as_damage():
        marks = [rows.first_version(format.UNRECORDED, row, clock) for row in strays]
        olds = recorded | {event.ordinal: event for event in record_versions(writer, marks)}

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
    with clashes_as_damage():
        record_removals(writer, removed)
    new = [version.event.record for version in versions if version.action == format.ADD]
    _refuse_repeats(writer, [record.identifier.value for record in new])
    with clashes_as_damage():
        news = record_versions(writer, versions, replacing=replaced)
    _refuse_hiding_alterations(writer, recorded, before, news, after)


def record_agents(writer: Writer, before: Mapping[int, dict[str, str] | None]) -> None:
    """Record how these agents' rows differ from what they were. None stands for no row."""
    after = rows.read_agents(writer.using, before)
    changed = [key for key in sorted(before) if before[key] != after.get(key)]
    if not changed:
        return
    names = [row["agent_identifier"] for key in changed if (row := before[key])]
    latest = ledger.latest_entries(format.AGENT, names, writer.using)
    olds = {e.identifier: cast(StoredAgent, e) for e in latest if e.action not in format.ENDINGS}
    ledger.require_intact([*olds.values()], writer.using)
    endings, drafts = [], []
    replaced: list[ledger.Entry] = []
    for key in changed:
        was, now = before[key] or {}, after.get(key, {})
        name = was.get("agent_identifier")
        record, original, expected = None, b"", was
        if name in olds:
            record, original = olds[name].record, olds[name].original
            expected = rows.expected_agent_texts(olds[name])
            replaced.append(olds[name])
            for column, text in was.items():
                if expected[column] != text != now.get(column):
                    raise Damaged.row(format.AGENT, name, f"its {column} was altered")
        elif was:
            record = columns.change_agent(None, was)
            replaced += recording.record(writer, [agent_draft(format.UNRECORDED, record, b"", was)])
        stays = name == now.get("agent_identifier")
        if name is not None and not stays:
            endings.append(Draft(format.AGENT, format.REMOVE, name, {}))
        if now:
            changes = {column: text for column, text in now.items() if text != was.get(column)}
            record = columns.change_agent(record, changes)
            if not record.identifier:
                raise Invalid("An agent needs an agent_identifier.")
            action = format.REPLACE if stays else format.ADD
            drafts.append(agent_draft(action, record, original, expected | changes))
    with clashes_as_damage():
        recording.record(writer, endings + drafts, replaced)


def _refuse_hiding_alterations(
    writer: Writer,
    olds: Mapping[int, StoredEvent],
    before: Mapping[int, EventRow | None],
    news: Sequence[StoredEvent],
    after: Mapping[int, EventRow],
) -> None:
    """Raise ``Damaged`` if the write hides an earlier alteration from ``verify``."""
    comparison, current = RowComparison(writer.using), {event.ordinal: event for event in news}
    for ordinal, old in olds.items():
        was, new = before[ordinal], current.get(ordinal)
        found = comparison.differences_of(old, was) if was else []
        if found and not (new and found == comparison.differences_of(new, after[ordinal])):
            raise Damaged.row(format.EVENT, old.identifier, found[0])


def _refuse_repeats(writer: Writer, names: list[str]) -> None:
    """Refuse another spelling of a stored UUID, which the table's unique key would let in."""
    entries = ledger.latest_entries(format.EVENT, names, writer.using)
    seen = {identifiers.canonical(e.identifier): e.identifier for e in entries if e.has_content}
    for name in names:
        if taken := seen.get(identifiers.canonical(name)):
            raise IntegrityError(f"An event with id='{taken}' exists.")
        seen[identifiers.canonical(name)] = name

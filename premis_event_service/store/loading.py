"""``loaddata`` goes round ``save()``, so each row is compared with the ledger once it is there.

A fixture of events is recorded like any other write. A dump that brings its ledger adds nothing.
"""

from __future__ import annotations

from typing import Any

from .. import ledger
from ..ledger import StoredEvent
from ..models import Agent, Event, EventIndex, EventObjectLink
from ..sql import Database
from . import agreement, rows
from .orm import watching
from .times import ColumnClock

_BY = "loaddata"


def record_event(instance: Event, raw: bool, using: str, **kwargs: Any) -> None:
    if not raw:
        return
    with watching(using, _BY) as watch:
        database, ordinal = watch.database, instance.pk
        watch.events[ordinal] = None
        if old := _overwritten(database, ordinal):
            clock = ColumnClock(database.connection)
            _restore_microseconds(database, clock, old)
            row = rows.read_events(database, [ordinal])[ordinal]
            date_time, added = (
                column if clock.shows(column, instant) else clock.to_column(instant)
                for column, instant in ((row.date_time, old.instant), (row.added, old.added))
            )
            texts = rows.expected_texts(old)
            watch.events[ordinal] = row._replace(texts=texts, date_time=date_time, added=added)


def record_link(instance: EventObjectLink, raw: bool, using: str, **kwargs: Any) -> None:
    if not raw:
        return
    with watching(using, _BY) as watch:
        old, name = ledger.find_event(instance.event_id, using), instance.linkobject_id
        if old and name not in rows.expected_links(old):
            for ordinal, row in rows.read_events(watch.database, [old.ordinal]).items():
                others = {other: kind for other, kind in row.objects.items() if other != name}
                watch.events[ordinal] = row._replace(objects=others)


def record_agent(instance: Agent, raw: bool, using: str, **kwargs: Any) -> None:
    if raw:
        with watching(using, _BY) as watch:
            old = ledger.find_agent(instance.agent_identifier, using)
            watch.agents[instance.pk] = rows.expected_agent_texts(old) if old else None


def _overwritten(database: Database, ordinal: int) -> StoredEvent | None:
    """The event that had this ordinal. Its row is gone, so only the index has its identifier."""
    numbers = [row[0] for row in database.select(EventIndex, "entry", "ordinal", [ordinal])]
    for entry in ledger.entries_by_number(numbers, database.alias).values():
        return agreement.stored_at(database, {ordinal: entry.identifier}).get(ordinal)
    return None


def _restore_microseconds(database: Database, clock: ColumnClock, old: StoredEvent) -> None:
    """Django's JSON keeps only milliseconds. That is no change to the event."""
    row = rows.read_events(database, [old.ordinal])[old.ordinal]
    adapt = database.connection.ops.adapt_datetimefield_value
    times = {"event_date_time": (row.date_time, old.instant), "event_added": (row.added, old.added)}
    for name, (column, instant) in times.items():
        if instant % 1000 and clock.shows(column, instant - instant % 1000):
            database.update(Event, name, [(adapt(clock.to_column(instant)), old.ordinal)])

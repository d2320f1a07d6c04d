"""Recording ``loaddata``, which bypasses ``save()``: each row is compared once it is there.

A fixture of events is recorded like any other write. A dump that brings its ledger adds nothing.
"""

from __future__ import annotations

from typing import Any

from .. import ledger
from ..ledger import StoredEvent, sql
from ..models import Agent, Event, EventObjectLink
from ..models.ledger import IndexVersion
from . import row_checks, rows
from .orm import watching
from .times import ColumnClock

_BY = "loaddata"


def expire_indexes(raw: bool, using: str, **kwargs: Any) -> None:
    """Count the indexes as unbuilt when a dump brings its ledger, unless it goes on to say so.

    An older version's dump has other indexes, and ``migrate`` then builds today's.
    """
    if raw:
        IndexVersion.objects.using(using).all().delete()


def record_event(instance: Event, raw: bool, using: str, **kwargs: Any) -> None:
    if not raw:
        return
    with watching(using, _BY) as watch:
        ordinal = instance.pk
        watch.events[ordinal] = None
        if old := _overwritten(using, ordinal):
            clock = ColumnClock(using)
            _restore_microseconds(using, clock, old)
            row = rows.read_events(using, [ordinal])[ordinal]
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
            for ordinal, row in rows.read_events(using, [old.ordinal]).items():
                others = {other: kind for other, kind in row.objects.items() if other != name}
                watch.events[ordinal] = row._replace(objects=others)


def record_agent(instance: Agent, raw: bool, using: str, **kwargs: Any) -> None:
    if raw:
        with watching(using, _BY) as watch:
            old = ledger.find_agent(instance.agent_identifier, using)
            watch.agents[instance.pk] = rows.expected_agent_texts(old) if old else None


def _overwritten(using: str, ordinal: int) -> StoredEvent | None:
    """Return the event that had this ordinal. Its row is gone, so only the index can name it."""
    numbers = row_checks.indexed_entries(using, [ordinal]).values()
    for entry in ledger.read_entries(numbers, using):
        return row_checks.versions_of_rows(using, {ordinal: entry.identifier}).get(ordinal)
    return None


def _restore_microseconds(using: str, clock: ColumnClock, old: StoredEvent) -> None:
    """Put back what Django's JSON, which keeps only milliseconds, has cut off an event's times."""
    row = rows.read_events(using, [old.ordinal])[old.ordinal]
    times = {"event_date_time": (row.date_time, old.instant), "event_added": (row.added, old.added)}
    for name, (column, instant) in times.items():
        if instant % 1000 and clock.shows(column, instant - instant % 1000):
            sql.update(using, Event, [{"ordinal": old.ordinal, name: clock.to_parameter(instant)}])

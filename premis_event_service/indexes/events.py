"""The index of events: what each is filtered and ordered by, and their totals by month."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any

from .. import ledger
from ..common import identifiers, instants
from ..ledger import Damaged, StoredEvent, sql
from ..models.indexes import UNDATED, EventIndex, MonthTally
from .base import Change, Index, add_to_tally
from .comparison import Comparison

#: The keys of ``event_columns``, in its order.
EVENT_COLUMNS = ("ordinal", "facet", "kind", "result", "instant", "month", "added")
TALLY_KEY = ("kind", "result", "month")


class EventsIndex(Index):
    name = "events"
    models = (EventIndex, MonthTally)

    def apply(self, change: Change) -> None:
        gone = [event.ordinal for event in change.removed_events]
        sql.delete(change.using, EventIndex, "ordinal", gone)
        sql.insert(change.using, EventIndex, [_row(change, it) for it in change.added_events])
        add_to_tally(change.using, MonthTally, TALLY_KEY, _totals(change))

    def expect(self, change: Change, comparison: Comparison) -> None:
        # These rows can be looked up, so an event whose row is wrong can be named.
        ordinals = [event.ordinal for event in change.added_events]
        columns = [*EVENT_COLUMNS, "entry", "sent"]
        rows = sql.select(change.using, EventIndex, columns, "ordinal", ordinals)
        stored = {row[0]: row for row in rows}
        for event in change.added_events:
            if stored.get(event.ordinal) != tuple(_row(change, event).values()):
                comparison.blame(event)
        comparison.expect(EventIndex, ["any row"], len(ordinals))
        for key, total in _totals(change).items():
            comparison.expect(MonthTally, key, total)

    def read_tables(self, comparison: Comparison) -> None:
        comparison.find(EventIndex, ["any row"], EventIndex.objects.using(comparison.using).count())
        comparison.find_totals(MonthTally, TALLY_KEY)


def event_columns(change: Change, event: StoredEvent) -> dict[str, Any]:
    """Return an event's ordinal, and its values for the columns of ``EventColumns``."""
    facet, kind, result = change.facets[event.spelling]
    return {
        "ordinal": event.ordinal,
        "facet": facet,
        "kind": kind,
        "result": result,
        "instant": event.instant,
        "month": _month(event),
        "added": event.added,
    }


def tally_key(change: Change, event: StoredEvent) -> tuple[str, str, int]:
    """Return an event's values for ``TALLY_KEY``."""
    _, kind, result = change.facets[event.spelling]
    return kind, result, _month(event)


def sent_key(identifier: str) -> int:
    """Return what ``EventIndex.sent`` holds for an identifier that a sender gave."""
    return identifiers.key(identifiers.canonical(identifier))


def _row(change: Change, event: StoredEvent) -> dict[str, Any]:
    sent = event.record.sent_identifier
    own = {"entry": event.number, "sent": sent_key(sent.value) if sent else None}
    return event_columns(change, event) | own


def _totals(change: Change) -> Counter[tuple[Any, ...]]:
    totals: Counter[tuple[Any, ...]] = Counter()
    for event, sign in change.signed_events():
        totals[tally_key(change, event)] += sign
    return totals


def _month(event: StoredEvent) -> int:
    return instants.month_of(event.instant) if event.dated else UNDATED


def readable_events(using: str, ordinals: Collection[int]) -> Iterator[StoredEvent]:
    """Yield the events that have these ordinals. A damaged one is left for ``verify`` to name."""
    numbers = sql.select(using, EventIndex, ["entry"], "ordinal", ordinals)
    for entry in ledger.read_entries((number for (number,) in numbers), using):
        try:
            if isinstance(entry, StoredEvent) and entry.record and entry.ordinal in ordinals:
                yield entry
        except Damaged:
            continue

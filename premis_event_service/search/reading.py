"""Reading the events that a search has found, without holding them all in memory."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from .. import ledger
from ..ledger import Damaged, StoredEvent, sql
from ..models.indexes import EventIndex


class EventList:
    """Events in an order. Each is read when a loop reaches it, and again in the next loop."""

    def __init__(self, ordinals: Collection[int], using: str) -> None:
        self._using = using
        entries = self._entries_of(ordinals)
        #: Each event's ordinal, by the number of its entry.
        self._ordinals = {entries[it]: it for it in ordinals if it in entries}

    def __len__(self) -> int:
        return len(self._ordinals)

    def __contains__(self, event: object) -> bool:
        return isinstance(event, StoredEvent) and event.number in self._ordinals

    def __iter__(self) -> Iterator[StoredEvent]:
        for entry in ledger.read_entries(self._ordinals, self._using):
            if not isinstance(entry, StoredEvent):
                what = f"the index has entry {entry.number} as an event"
                raise Damaged(what, status=503, remedy="`reindex`")
            # An entry without content has just been purged, or else is damaged and will say so.
            if entry.has_content or self._entries_of([self._ordinals[entry.number]]):
                yield entry

    def _entries_of(self, ordinals: Collection[int]) -> dict[int, int]:
        return dict(sql.select(self._using, EventIndex, ["ordinal", "entry"], "ordinal", ordinals))


def events_by_ordinal(ordinals: Collection[int]) -> EventList:
    """Return events in the order in which they are asked for. One that has gone is left out."""
    return EventList(ordinals, sql.alias())

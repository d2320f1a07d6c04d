"""A search: its filters and order, its exact total, and its events."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

from django.db.models import QuerySet
from django.db.models.expressions import RawSQL

from .. import settings
from ..ledger import StoredEvent, entries
from ..models import Event, EventIndex, LedgerEntry
from ..spellings import Spelling
from ..sql import Database, chunks, table
from . import names
from .matches import Matches
from .scope import Rows, among
from .walks import Position

#: Each order, and its column: of ``EventIndex`` if it holds numbers, and otherwise of ``Event``.
ORDERS = {
    "event_date_time": "instant",
    "event_added": "added",
    "ordinal": "ordinal",
    "event_identifier": "event_identifier",
    "event_type": "event_type",
    "event_outcome": "event_outcome",
}


@dataclass(frozen=True)
class Search:
    """Filters, all of which an event must pass, and an order. Dates are instants, both included."""

    start: int | None = None
    end: int | None = None
    type: str = ""
    outcome: str = ""
    kind: str = ""
    result: str = ""
    object: str = ""
    agent: str = ""
    identifier: str = ""
    added_since: int | None = None
    max_ordinal: int | None = None
    order: str = "ordinal"
    descending: bool = False

    @property
    def by_text(self) -> bool:
        """Whether the values of this order are texts."""
        return ORDERS[self.order].startswith("event_")

    @property
    def picks_facets(self) -> bool:
        """Whether a filter goes by spelling. A period does: it leaves out undated events."""
        in_period = self.start is not None or self.end is not None
        return bool(self.type or self.outcome or self.kind or self.result or in_period)

    def facet_filter(self) -> Callable[[Spelling], bool]:
        """The test that the spelling of a match passes."""
        in_period = self.start is not None or self.end is not None
        meanings = settings.vocabulary()
        has_type, has_outcome = names.matcher(self.type), names.matcher(self.outcome)

        def matches(spelling: Spelling) -> bool:
            outcomes = [term.value for term in spelling.outcomes] or [""]
            return (
                (spelling.dated or not in_period)
                and has_type(spelling.type.value)
                and any(map(has_outcome, outcomes))
                and (not self.kind or self.kind == meanings.kind(spelling.type))
                and (not self.result or self.result == meanings.result(spelling.outcomes))
            )

        return matches

    def matches(self) -> Matches:
        """The matches as they are now. A total and a page from it share their look-ups."""
        return Matches(self)

    def count(self) -> int:
        """How many events match."""
        return self.matches().total

    def positions(
        self, limit: int, *, after: Position | None = None, offset: int = 0, backward: bool = False
    ) -> list[Position]:
        """Where the next matches stand. ``backward`` goes against the search's order."""
        return self.matches().positions(limit, after=after, offset=offset, backward=backward)

    def first(self, limit: int) -> list[StoredEvent]:
        """The first matches."""
        return events_by_ordinal([position.ordinal for position in self.positions(limit)])

    def walk(self, size: int = 1000) -> Iterator[StoredEvent]:
        """Every match, read a few at a time."""
        matches, after = self.matches(), None
        while positions := matches.positions(size, after=after):
            yield from events_by_ordinal([position.ordinal for position in positions])
            after = positions[-1]

    def narrow(self, events: QuerySet[Event]) -> QuerySet[Event]:
        """The rows of a queryset that match."""
        matches = Matches(self, events.db)
        if matches.scope.is_empty:
            return events.none()
        scope = matches.scope if matches.scope.agents is None else matches.listed
        rows = Rows(matches.database, scope, "" if scope.agents is None else "facet")
        return events.filter(ordinal__in=RawSQL(f"SELECT e.ordinal {rows.sql(hint=False)}", ()))


def events_by_ordinal(ordinals: Collection[int]) -> list[StoredEvent]:
    """Events in the order in which they are asked for. One that has gone is left out."""
    found: dict[int, StoredEvent] = {}
    database = Database()
    for chunk in chunks(ordinals, 2000):
        rows = database.fetch(
            f"SELECT {entries.COLUMNS}, ordinal FROM {table(EventIndex)} "
            f"JOIN {table(LedgerEntry)} ON number = entry WHERE {among('ordinal', chunk)}"
        )
        found.update({row[-1]: StoredEvent(row) for row in rows})
    return [found[ordinal] for ordinal in ordinals if ordinal in found]

"""A search: its filters and order, its exact total, and its events."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet, Sum

from .. import identifiers, instants, ledger, settings
from ..ledger import StoredEvent, entries
from ..models import AgentEvent, Event, EventIndex, EventTally, LedgerEntry, ObjectEvent
from ..spellings import Spelling
from ..sql import Database, chunks, marks, table
from . import names

#: Each order, and its column: of ``EventIndex`` if it holds numbers, and otherwise of ``Event``.
ORDERS = {
    "event_date_time": "instant",
    "event_added": "added",
    "ordinal": "ordinal",
    "event_identifier": "event_identifier",
    "event_type": "event_type",
    "event_outcome": "event_outcome",
}


class Position(NamedTuple):
    """An event's place in an order."""

    value: int | str
    ordinal: int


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

    def count(self) -> int:
        """How many events match."""
        if not self._tallied:
            return self._rows().count()
        first, last = self._whole_months()
        if first > last:
            return self._rows().count()
        tallies = self._tallies().filter(month__range=(first, last))
        total: int = tallies.aggregate(total=Sum("total"))["total"] or 0
        if self.start is not None and self.start < instants.month_start(first):
            total += self._rows().filter(instant__lt=instants.month_start(first)).count()
        if self.end is not None and self.end >= instants.month_start(last + 1):
            total += self._rows().filter(instant__gte=instants.month_start(last + 1)).count()
        return total

    def positions(
        self, limit: int, *, after: Position | None = None, offset: int = 0, backward: bool = False
    ) -> list[Position]:
        """Where the next matches stand. ``backward`` goes against the search's order."""
        column = ORDERS[self.order]
        rows: QuerySet[Any] = self.narrow(Event.objects.all()) if self.by_text else self._rows()
        sign, beyond = ("-", "lt") if self.descending != backward else ("", "gt")
        if after:
            rows = rows.filter(
                Q(**{f"{column}__{beyond}": after.value})
                | Q(**{f"ordinal__{beyond}": after.ordinal}),
                **{f"{column}__{beyond}e": after.value},
            )
        found = rows.order_by(sign + column, f"{sign}ordinal").values_list(column, "ordinal")
        return [Position(*row) for row in found[offset : offset + limit]]

    def first(self, limit: int) -> list[StoredEvent]:
        """The first matches."""
        return events_by_ordinal([position.ordinal for position in self.positions(limit)])

    def walk(self, size: int = 500) -> Iterator[StoredEvent]:
        """Every match, read a few at a time."""
        after = None
        while positions := self.positions(size, after=after):
            yield from events_by_ordinal([position.ordinal for position in positions])
            after = positions[-1]

    def narrow(self, events: QuerySet[Event]) -> QuerySet[Event]:
        """The rows of a queryset that match."""
        return events.filter(ordinal__in=self._rows().using(events.db).values("ordinal"))

    def _rows(self) -> QuerySet[EventIndex]:
        period = {"instant__gte": self.start, "instant__lte": self.end}
        period = {name: value for name, value in period.items() if value is not None}
        rows = EventIndex.objects.filter(**period)
        if self._facets is not None:
            rows = rows.filter(facet__in=self._facets)
        if self.added_since is not None:
            rows = rows.filter(added__gte=self.added_since)
        if self.max_ordinal is not None:
            rows = rows.filter(ordinal__lte=self.max_ordinal)
        if self.object:
            links = ObjectEvent.objects.filter(object__in=self._objects, **period)
            rows = rows.filter(ordinal__in=links.values("ordinal"))
        if self.agent:
            parts = AgentEvent.objects.filter(agent__in=self._agents, **period)
            rows = rows.filter(ordinal__in=parts.values("ordinal"))
        if self.identifier:
            sent = identifiers.key(identifiers.canonical(self.identifier))
            rows = rows.filter(Q(ordinal__in=self._identified) | Q(sent=sent))
        return rows

    @property
    def _tallied(self) -> bool:
        """Whether the tallies can give the total. Two names of one agent could count it twice."""
        beyond = self.added_since is not None or self.max_ordinal is not None
        return not (beyond or self.object or self.identifier or len(self._agents) > 1)

    def _tallies(self) -> QuerySet[EventTally]:
        agents = self._agents if self.agent else [EventTally.ANY_AGENT]
        tallies = EventTally.objects.filter(agent__in=agents)
        return tallies if self._facets is None else tallies.filter(facet__in=self._facets)

    def _whole_months(self) -> tuple[int, int]:
        first = 0 if self.start is None else instants.month_of(self.start - 1) + 1
        last = 10_000 * 12 if self.end is None else instants.month_of(self.end + 1) - 1
        return (1, 0) if self.start is not None and first >= 10_000 * 12 else (first, last)

    @cached_property
    def _facets(self) -> list[int] | None:
        """The facets that match, or None if all do."""
        in_period = self.start is not None or self.end is not None
        if not (self.type or self.outcome or self.kind or self.result or in_period):
            return None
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

        facets = names.facets()
        found = [number for number, spelling in facets.items() if matches(spelling)]
        return None if len(found) == len(facets) > 0 else found

    @cached_property
    def _objects(self) -> list[int]:
        number = names.object_number(self.object)
        return [] if number is None else [number]

    @cached_property
    def _agents(self) -> list[int]:
        return names.agent_numbers(self.agent) if self.agent else []

    @cached_property
    def _identified(self) -> list[int]:
        latest = ledger.latest_entries(ledger.format.EVENT, [self.identifier])
        return [entry.facts["ordinal"] for entry in latest if entry.has_content]


def events_by_ordinal(ordinals: Collection[int]) -> list[StoredEvent]:
    """Events in the order in which they are asked for. One that has gone is left out."""
    found: dict[int, StoredEvent] = {}
    database = Database()
    for chunk in chunks(ordinals, 2000):
        rows = database.fetch(
            f"SELECT {entries.COLUMNS}, ordinal FROM {table(EventIndex)} "
            f"JOIN {table(LedgerEntry)} ON number = entry WHERE ordinal IN ({marks(len(chunk))})",
            chunk,
        )
        found.update((row[-1], StoredEvent(row)) for row in rows)
    return [found[ordinal] for ordinal in ordinals if ordinal in found]

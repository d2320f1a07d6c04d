"""A search: its filters and its order."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from django.db.models import QuerySet

from ..indexes.facets import meaning_of
from ..ledger import StoredEvent
from ..models import Event
from ..vocabulary.spellings import Spelling
from .lookups import Lookups, spelling_matcher
from .matches import Matches
from .menus import NO_KIND
from .orders import ORDERS, Position
from .reading import events_by_ordinal
from .selection import Selection


@dataclass(frozen=True)
class Search:
    """Filters, all of which an event must pass, and an order. Dates are instants, both included.

    Each filter's field is the ``attribute`` of a row of ``FILTERS``. Add new fields at the end.
    """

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
    #: For an order by type or by outcome: the text to sort by, if not the stored value.
    sort_key: Callable[[Spelling], str] | None = None
    q: str = ""
    within: str = ""
    object_format: str = ""
    #: "yes" or "no".
    dated: str = ""
    import_number: int | None = None

    @property
    def by_text(self) -> bool:
        """Whether the values of this order are texts."""
        return ORDERS[self.order].startswith("event_")

    @property
    def picks_facets(self) -> bool:
        """Whether any filter depends on the facet. A period does, as it drops undated events."""
        return bool(self.type or self.outcome or self.kind or self.result or self._has_period)

    def facet_filter(self) -> Callable[[Spelling], bool]:
        """Return the test that the spelling of every match passes."""

        def passes(spelling: Spelling) -> bool:
            kind, result = meaning_of(spelling)
            return (
                has_values(spelling)
                and (spelling.dated or not self._has_period)
                and self.kind in ("", kind or NO_KIND)
                and self.result in ("", result)
            )

        has_values = spelling_matcher(self.type, self.outcome)
        return passes

    @property
    def _has_period(self) -> bool:
        return self.start is not None or self.end is not None

    def matches(self) -> Matches:
        """Return the matches as they are now."""
        return Matches(vars(self), self.order, self.descending, self.sort_key)

    def count(self) -> int:
        """Return how many events match."""
        return self.matches().total

    def positions(
        self, limit: int, *, after: Position | None = None, offset: int = 0, backward: bool = False
    ) -> list[Position]:
        """Return where the next matches stand. ``backward`` goes against the search's order."""
        return self.matches().positions(limit, after=after, offset=offset, backward=backward)

    def first(self, limit: int) -> list[StoredEvent]:
        """Return the first matches."""
        return list(events_by_ordinal([position.ordinal for position in self.positions(limit)]))

    def walk(self, size: int = 1000) -> Iterator[StoredEvent]:
        """Yield every match, reading a few at a time."""
        matches, after = self.matches(), None
        while positions := matches.positions(size, after=after):
            yield from events_by_ordinal([position.ordinal for position in positions])
            after = positions[-1]

    def narrow(self, events: QuerySet[Event]) -> QuerySet[Event]:
        """Return the rows of a queryset that match."""
        rows = Selection(vars(self), Lookups(events.db)).rows()
        return events.filter(ordinal__in=rows.values("ordinal"))

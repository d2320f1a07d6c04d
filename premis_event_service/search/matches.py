"""What a search matches at one moment: its exact total, and where its events stand."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from django.db.models import Max
from django.utils.functional import cached_property

from ..models.indexes import EventIndex
from ..vocabulary.spellings import Spelling
from . import orders, totals
from .lookups import Lookups
from .menus import NO_KIND
from .orders import Position, Stretch
from .selection import Selection


class Matches:
    """The events that a search matches. Its total and its pages share their look-ups."""

    def __init__(
        self,
        values: Mapping[str, Any],
        order: str,
        descending: bool,
        sort_key: Callable[[Spelling], str] | None = None,
    ) -> None:
        self.order, self.descending = order, descending
        self._values, self._sort_key = values, sort_key
        self.lookups = Lookups()
        # The look-ups miss a spelling or an agent that arrives after them. So that a poller skips
        # no such event, a list in order of arrival ends at the newest event of this moment.
        self._last_ordinal = self._newest() if order == "ordinal" and not descending else None

    @cached_property
    def total(self) -> int:
        """How many events match."""
        return self.count_by()[()]

    def count_by(self, *columns: str) -> totals.Totals:
        """Count the matches by some of ``kind``, ``result``, ``month`` and ``facet``."""
        return totals.count(self._selection, columns)

    def count_by_meaning(self) -> totals.Totals:
        """Count by kind and result, as if the search had no filter on either.

        That gives ``total`` too, so a page that shows both need not count twice.
        """
        wider = Selection({**self._values, "kind": "", "result": ""}, self.lookups)
        counts = totals.count_by_meaning(wider)
        kind, result = self._values.get("kind"), self._values.get("result")
        own = (
            n
            for (k, r), n in counts.items()
            if kind in (None, "", k or NO_KIND) and result in (None, "", r)
        )
        self.total = sum(own)
        return counts

    def positions(
        self, limit: int, *, after: Position | None = None, offset: int = 0, backward: bool = False
    ) -> list[Position]:
        """Return where the next matches stand. ``backward`` goes against the search's order."""
        if limit <= 0 or not self.total:
            return []
        stretch = Stretch(self.descending != backward, after, offset, limit)
        if self.order in orders.STORED_VALUES:
            return self._facet_order.read(stretch)
        if self.order == "event_identifier":
            return orders.by_identifier(self._selection, self.total, stretch)
        found = orders.by_number(self._selection, self.total, orders.ORDERS[self.order], stretch)
        return [
            it for it in found if self._last_ordinal is None or it.ordinal <= self._last_ordinal
        ]

    def page(self, offset: int, size: int) -> tuple[list[Position], bool]:
        """Return where the matches at an offset stand, and whether more follow."""
        if offset <= max(self.total // 2, orders.FEW):
            found = self.positions(size + 1, offset=offset)
            return found[:size], len(found) > size
        # Nearer the end, so count from there: the last page costs what the first does. Events that
        # arrive meanwhile would move the end, so then they are left out and it is done again.
        newest = self._newest()
        page = self._with(self._values)._from_the_end(offset, size)
        if self._newest() == newest:
            return page
        most = min(newest, self._selection.values.get("max_ordinal", newest))
        return self._with({**self._values, "max_ordinal": most})._from_the_end(offset, size)

    def _from_the_end(self, offset: int, size: int) -> tuple[list[Position], bool]:
        beyond, wanted = max(self.total - offset - size, 0), min(size, self.total - offset)
        return self.positions(wanted, offset=beyond, backward=True)[::-1], beyond > 0

    def _with(self, values: Mapping[str, Any]) -> Matches:
        return Matches(values, self.order, self.descending, self._sort_key)

    def _newest(self) -> int:
        events = EventIndex.objects.using(self.lookups.using)
        return events.aggregate(newest=Max("ordinal"))["newest"] or 0

    @cached_property
    def _selection(self) -> Selection:
        return Selection(self._values, self.lookups)

    @cached_property
    def _facet_order(self) -> orders.FacetOrder:
        sort_key = self._sort_key or orders.STORED_VALUES[self.order]
        return orders.FacetOrder(self._selection, sort_key)

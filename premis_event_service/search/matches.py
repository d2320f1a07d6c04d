"""What a search matches at one moment: its words looked up, and its exact total."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from .. import identifiers, ledger, spellings
from ..models import EventIndex, EventTally, Facet, FacetTally
from ..spellings import Spelling
from ..sql import Database, Row, table
from ..store.blocks import NEWEST
from . import blocks, names, orders, totals
from .scope import Numbers, Scope, among
from .walks import Position

if TYPE_CHECKING:
    from .query import Search


class Matches:
    """Each thing is read when it is first needed, and then once."""

    def __init__(self, search: Search, using: str | None = None) -> None:
        self.search = search
        self.database = Database(using)
        #: The highest ordinal, before anything else was read.
        self.newest = self._newest_now()
        #: An event with a new spelling may arrive after the look-ups. A poller must not be led
        #: past it, so its walk stops here.
        self.horizon = self.newest if search.order == "ordinal" and not search.descending else None

    def positions(
        self, limit: int, *, after: Position | None = None, offset: int = 0, backward: bool = False
    ) -> list[Position]:
        """Where the next matches stand. ``backward`` goes against the search's order."""
        descending = self.search.descending != backward
        return orders.positions(self, self.search.order, descending, after, offset, limit)

    def page(self, offset: int, size: int) -> tuple[list[Position], bool]:
        """Where the matches at an offset stand, and whether more follow."""
        if offset <= self.total // 2:
            found = self.positions(size + 1, offset=offset)
            return found[:size], len(found) > size
        # Nearer the end, so count from there: the last page costs what the first does.
        page = self._from_the_end(offset, size)
        if self._newest_now() == self.newest:
            return page
        # The end has moved since it was counted. Leave the newcomers out of both.
        most = self.search.max_ordinal
        search = replace(
            self.search, max_ordinal=self.newest if most is None else min(most, self.newest)
        )
        return Matches(search, self.database.alias)._from_the_end(offset, size)

    def _from_the_end(self, offset: int, size: int) -> tuple[list[Position], bool]:
        beyond, wanted = max(self.total - offset - size, 0), min(size, self.total - offset)
        return self.positions(wanted, offset=beyond, backward=True)[::-1], beyond > 0

    def _newest_now(self) -> int:
        return self.database.fetch(*NEWEST)[0][0] or 0

    @cached_property
    def scope(self) -> Scope:
        """The filters as numbers. ``facets`` is None if all that are in use match."""
        search = self.search
        scope = Scope(
            agents=self._agents,
            ordinals=self._identified() if search.identifier else None,
            start=search.start,
            end=search.end,
            added_since=search.added_since,
            max_ordinal=search.max_ordinal,
        )
        if search.object:
            number = names.object_number(search.object, self.database)
            scope = scope._replace(ordinals=()) if number is None else scope._replace(object=number)
        if search.picks_facets:
            wanted = search.facet_filter()
            found = tuple(number for number, (it, _) in self.facets.items() if wanted(it))
            if len(found) < len(self.facets) or not found:
                scope = scope._replace(facets=found)
        return scope

    @cached_property
    def listed(self) -> Scope:
        """The scope with its facets spelt out, as the indexes that begin with one need them."""
        scope = self.scope
        return scope._replace(facets=tuple(self.facets)) if scope.facets is None else scope

    @cached_property
    def facets(self) -> dict[int, tuple[Spelling, int]]:
        """The facets of the search's agent, or else all in use, each with its number of events."""
        agents = among("agent", [EventTally.ANY_AGENT] if self._agents is None else self._agents)
        rows = self.database.fetch(
            f"SELECT facet, spelling, total FROM {table(FacetTally)} "
            f"JOIN {table(Facet)} f ON f.id = facet WHERE {agents}"
        )
        found: dict[int, tuple[Spelling, int]] = {}
        for number, text, total in rows:
            found[number] = (spellings.decode(text), total + found.get(number, (None, 0))[1])
        return found

    @cached_property
    def spans(self) -> list[Row]:
        return blocks.spans(self.database)

    @cached_property
    def survey(self) -> blocks.Survey:
        return blocks.survey(self.spans, self.scope)

    @cached_property
    def total(self) -> int:
        """How many events match."""
        return sum(self.totals.values())

    @cached_property
    def totals(self) -> Counter[int]:
        """How many events of each facet match."""
        if self.scope.is_small and not self.scope.is_empty:
            return totals.counted(self.database, self.scope)
        if self.listed.is_empty:
            return Counter()
        found = self._arrived() if self.scope.by_arrival else self._whenever_arrived
        return found - totals.repeats(self.database, self.listed, self._agent_names.values())

    @cached_property
    def narrowest(self) -> str:
        """The index by which all of the matches are read with the fewest other rows."""
        if self.scope.in_period and self.scope.by_arrival:
            least, most = self.survey.scope.range_of("ordinal")
            if (most or 0) - (least or 0) < sum(self._whenever_arrived.values()):
                return self._by_ordinals
        if self.scope.in_period:
            return "facet_instant"
        return self._by_ordinals if self.scope.added_since is not None else "facet"

    @cached_property
    def bounded(self) -> Scope:
        """The scope, with the ordinals that its times of arrival amount to, unless it is small."""
        if self.scope.added_since is None or self.scope.is_small:
            return self.scope
        scope = self.scope._replace(facets=self.survey.scope.facets)
        return scope.within("ordinal", *self.survey.scope.range_of("ordinal"))

    @cached_property
    def _by_ordinals(self) -> str:
        """The way into a range of ordinals. The facet's index has no times, which are looked up."""
        if self.scope.agents is not None:
            return "facet"
        wanted = sum(self.facets[number][1] for number in self.listed.facets or ())
        return "" if wanted * 4 > sum(total for _, total in self.facets.values()) else "facet"

    @cached_property
    def _whenever_arrived(self) -> Counter[int]:
        scope = self.listed._replace(added_since=None, max_ordinal=None)
        if scope.in_period:
            return totals.in_period(self.database, scope)
        return Counter({number: self.facets[number][1] for number in scope.facets or ()})

    def _arrived(self) -> Counter[int]:
        scope = self.listed
        untallied = scope.in_period or scope.agents is not None
        if untallied and scope.added_since is None and scope.max_ordinal is not None:
            # As a rule min_ordinal holds a list still, and leaves out only a few late arrivals.
            later = self.newest - scope.max_ordinal
            if later <= min(scope.max_ordinal, sum(self._whenever_arrived.values())):
                return totals.in_period(self.database, scope)
        if self.narrowest == "facet_instant":
            return totals.counted(self.database, scope, "facet_instant")
        return totals.in_blocks(self.database, scope, self.survey, self._by_ordinals)

    @cached_property
    def _agents(self) -> Numbers | None:
        return tuple(sorted(self._agent_names)) if self.search.agent else None

    @cached_property
    def _agent_names(self) -> dict[int, str]:
        return names.agents(self.search.agent, self.database) if self.search.agent else {}

    def _identified(self) -> Numbers:
        name = self.search.identifier
        latest = ledger.latest_entries(ledger.format.EVENT, [name], self.database.alias)
        own = [entry.facts["ordinal"] for entry in latest if entry.has_content]
        sent = identifiers.key(identifiers.canonical(name))
        rows = self.database.select(EventIndex, "ordinal", "sent", [sent])
        return (*own, *(row[0] for row in rows))

"""Comparing the derived tables with the ledger, in memory that hardly grows with the store.

A table that cannot be read in the ledger's order is compared by the sum of its rows' hashes.
"""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter

from django.db import models

from .. import instants, settings
from ..ledger import StoredEvent
from ..models import (
    AgentEvent,
    Block,
    BlockTally,
    EventIndex,
    EventTally,
    Facet,
    FacetTally,
    FixityTally,
    KnownAgent,
    KnownObject,
    ObjectEvent,
)
from ..sql import Database, table
from ..store import filing, standings
from ..store.standings import Summary
from . import tables
from .findings import Findings, named

# Each hash starts from this, so that no edit can be chosen to cancel out in a sum.
_KEY = int.from_bytes(os.urandom(7), "big")
_TALLIES: dict[type[models.Model], str] = {
    EventTally: "agent, facet, month",
    FacetTally: "agent, facet",
    BlockTally: "block, facet",
    FixityTally: "standing, month",
}


class DerivedTables:
    """Is shown every current version of an event, then reads the tables through."""

    def __init__(self, database: Database, findings: Findings) -> None:
        self.database, self.findings = database, findings
        self._facets, bad_facets = tables.sound_facets(database)
        self._agents, bad_agents = tables.sound_agents(database)
        self._wrong: dict[type[models.Model], bool] = {
            Facet: bool(bad_facets),
            KnownAgent: bool(bad_agents),
        }
        #: By table: what the ledger calls for, less what has been found.
        self._sums: Counter[type[models.Model]] = Counter()
        #: By block: its span of times, and the sum for its tallies.
        self._spans: dict[int, tuple[int, int, int, int]] = {}
        self._block_sums: Counter[int] = Counter()

    def compare_events(self, events: Sequence[StoredEvent]) -> None:
        wanted = "ordinal, entry, facet, instant, month, added, sent, initial"
        rows = self.database.select(EventIndex, wanted, "ordinal", [e.ordinal for e in events])
        index = {row[0]: tuple(row) for row in rows}
        agent_sum = object_sum = 0
        tallies: Counter[tuple[int | None, int | None, int]] = Counter()
        blocks = defaultdict(list)
        for event in events:
            ordinal, entry, instant, added, keys = filing.Filed.of(event)
            facet, month = self._facets.get(keys.spelling), instants.month_of(instant)
            expected = (ordinal, entry, facet, instant, month, added, keys.sent, keys.initial)
            if index.get(ordinal) != expected:
                self.findings.add(
                    f"{named('event', event.identifier)}: the search index does not match its "
                    "entry. Run `reindex`."
                )
            blocks[ordinal // Block.SIZE].append((instant, added, facet))
            tallies[EventTally.ANY_AGENT, facet, month] += 1
            for agent in map(self._agents.get, keys.agents):
                tallies[agent, facet, month] += 1
                agent_sum += hash((_KEY, agent, instant, month, ordinal, facet))
            if filing.may_name_an_agent_twice(keys.agents):
                agent_sum += hash((_KEY, AgentEvent.TWICE, instant, month, ordinal, facet))
            for name, roles in keys.objects.items():
                object_sum += hash((_KEY, name, instant, ordinal, facet, roles))
        self._sums.update({EventIndex: len(events), AgentEvent: agent_sum, ObjectEvent: object_sum})
        for key, total in tallies.items():
            self._sums[EventTally] += hash((_KEY, *key)) * total
            self._sums[FacetTally] += hash((_KEY, *key[:2])) * total
        for block, members in blocks.items():
            self._add_to_block(block, members)

    def compare_totals(self) -> None:
        database = self.database
        self._sums[EventIndex] -= tables.count(database, EventIndex)
        agent_rows = tables.rows_of(database, AgentEvent, "agent, instant, month, ordinal, facet")
        self._sums[AgentEvent] -= sum(hash((_KEY, *row[1:])) for row in agent_rows)
        self._compare_objects()
        self._compare_blocks()
        for model, key in _TALLIES.items():
            for _, total, *values in tables.rows_of(database, model, f"total, {key}"):
                self._sums[model] -= hash((_KEY, *values)) * total if type(total) is int else 1
        for model, wrong in (*self._wrong.items(), *self._sums.items()):
            if wrong:
                self.findings.add(
                    f"The derived table {table(model)} does not match the ledger. Run `reindex`."
                )

    def _add_to_block(self, block: int, members: list[tuple[int, int, int | None]]) -> None:
        dates, arrivals, facets = zip(*members, strict=True)
        if span := self._spans.get(block):
            dates, arrivals = dates + span[:2], arrivals + span[2:]
        self._spans[block] = (min(dates), max(dates), min(arrivals), max(arrivals))
        for facet, total in Counter(facets).items():
            self._block_sums[block] += hash((_KEY, block, facet)) * total

    def _compare_blocks(self) -> None:
        closed = sorted(self._spans)[:-1]
        self._sums[BlockTally] += sum(self._block_sums[block] for block in closed)
        wanted = "first_instant, last_instant, first_added, last_added"
        found = [tuple(row) for row in tables.rows_of(self.database, Block, wanted)]
        self._wrong[Block] = found != [(block, *self._spans[block]) for block in closed]

    def _compare_objects(self) -> None:
        meanings = settings.vocabulary()
        effects = {key: standings.effect_of(s, meanings) for s, key in self._facets.items()}
        wanted = f"identifier, tail, {standings.COLUMNS}"
        links, seen = groupby(tables.object_events(self.database), itemgetter(0)), 0
        # Both come in the order of the objects' numbers, and each must have the other.
        for known in tables.rows_of(self.database, KnownObject, wanted):
            number, group = next(links, (None, ()))
            name, summary, total = known[1], Summary(), 0
            for _, instant, ordinal, facet, roles in group:
                total += hash((_KEY, name, instant, ordinal, facet, roles))
                if type(instant) is type(ordinal) is int:
                    summary = summary.with_event(instant, ordinal, effects.get(facet))
            seen += summary.events
            self._sums[ObjectEvent] -= total
            if tuple(known) != (number, name, filing.tail_key(str(name)), *summary):
                self._wrong[KnownObject] = True
            month = instants.month_of(summary.check_instant)
            self._sums[FixityTally] += hash((_KEY, summary.standing, month))
        self._sums[ObjectEvent] += seen - tables.count(self.database, ObjectEvent)

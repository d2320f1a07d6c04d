"""Comparing the derived tables with the ledger, in memory that does not grow with the store.

A table that cannot be read in the ledger's order is compared by the sum of its rows' hashes.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from django.db import models

from .. import agent_pages, instants, settings, spellings
from ..ledger import StoredEvent
from ..models import (
    AgentEvent,
    EventIndex,
    EventTally,
    Facet,
    FixityTally,
    KnownAgent,
    KnownObject,
    ObjectEvent,
)
from ..ordinals import keys_of
from ..sql import Database, Row, chunks, table
from ..store import derived, standings
from ..store.standings import Summary
from .findings import Findings, named

_PAGE = 5000


class DerivedTables:
    """Is shown every current version of an event, then reads the tables through."""

    def __init__(self, database: Database, findings: Findings) -> None:
        self.database, self.findings = database, findings
        self._facets, bad_facets = sound_facets(database)
        self._agents, bad_agents = sound_agents(database)
        self._wrong = {Facet: bool(bad_facets), KnownAgent: bool(bad_agents)}
        #: By table: what the ledger calls for, less what has been found.
        self._sums: Counter[type[models.Model]] = Counter()
        self._events = 0

    def compare_events(self, events: Sequence[StoredEvent]) -> None:
        wanted = "ordinal, entry, facet, instant, added, sent"
        rows = self.database.select(EventIndex, wanted, "ordinal", [e.ordinal for e in events])
        index = {row[0]: tuple(row) for row in rows}
        agent_sum = object_sum = 0
        tallies: Counter[tuple[int | None, int | None, int]] = Counter()
        for event in events:
            record, ordinal, instant = event.record, event.ordinal, event.instant
            facet, month = self._facets.get(event.spelling), instants.month_of(instant)
            sent = derived.sent_key(record)
            if index.get(ordinal) != (ordinal, event.number, facet, instant, event.added, sent):
                self.findings.add(
                    f"{named('event', event.identifier)}: the search index does not match its "
                    "entry. Run `reindex`."
                )
            tallies[EventTally.ANY_AGENT, facet, month] += 1
            for agent in map(self._agents.get, derived.agents_of(record)):
                tallies[agent, facet, month] += 1
                agent_sum += _hash(agent, instant, ordinal, facet)
            for name, roles in derived.objects_of(record).items():
                object_sum += _hash(name, instant, ordinal, facet, roles)
        self._events += len(events)
        self._sums[AgentEvent] += agent_sum
        self._sums[ObjectEvent] += object_sum
        self._sums[EventTally] += sum(_hash(*key) * total for key, total in tallies.items())

    def compare_totals(self) -> None:
        self._sums[EventIndex] = self._events - _count(self.database, EventIndex)
        for row in self._in_order(AgentEvent, "agent", "facet"):
            self._sums[AgentEvent] -= _hash(*row)
        self._subtract_objects()
        self._subtract_tally(EventTally, "agent, facet, month")
        self._subtract_tally(FixityTally, "standing, month")
        for model, wrong in (*self._wrong.items(), *self._sums.items()):
            if wrong:
                self.findings.add(
                    f"The derived table {table(model)} does not match the ledger. Run `reindex`."
                )

    def _subtract_objects(self) -> None:
        meanings = settings.vocabulary()
        effects = {key: standings.effect_of(s, meanings) for s, key in self._facets.items()}
        objects = rows_of(self.database, KnownObject, f"identifier, tail, {standings.COLUMNS}")
        links = groupby(self._in_order(ObjectEvent, "object", "facet, roles"), lambda row: row[0])
        # Both come in the order of the objects' numbers, and each must have the other.
        for known in objects:
            number, group = next(links, (None, ()))
            summary, total = Summary(), 0
            for _, instant, ordinal, facet, roles in group:
                total += _hash(known[1], instant, ordinal, facet, roles)
                if type(instant) is type(ordinal) is int:
                    summary = summary.with_event(instant, ordinal, effects.get(facet))
            self._sums[ObjectEvent] -= total
            if tuple(known) != (number, known[1], derived.tail_key(str(known[1])), *summary):
                self._wrong[KnownObject] = True
            month = instants.month_of(summary.check_instant)
            self._sums[FixityTally] += _hash(summary.standing, month)
        self._sums[ObjectEvent] -= sum(1 for _ in links)

    def _subtract_tally(self, model: type[models.Model], key: str) -> None:
        for _, total, *values in rows_of(self.database, model, f"total, {key}"):
            self._sums[model] -= _hash(*values) * total if type(total) is int else 1

    def _in_order(self, model: type[models.Model], owner: str, others: str) -> Iterator[Row]:
        """The rows of a table of links, along its index."""
        select = f"SELECT {owner}, instant, ordinal, {others} FROM {table(model)} WHERE "
        order = f" ORDER BY {owner}, instant, ordinal LIMIT {_PAGE}"
        same = f"{owner} = %s AND instant >= %s AND (instant > %s OR ordinal > %s)"
        fetch, seen = self.database.fetch, 0
        page = fetch(f"{select}1 = 1{order}")
        while page:
            yield from page
            seen += len(page)
            key, instant, ordinal = page[-1][:3]
            page = fetch(select + same + order, [key, instant, instant, ordinal]) or fetch(
                f"{select}{owner} > %s{order}", [key]
            )
        # A row that is there twice could have fallen between two pages.
        self._sums[model] += seen - _count(self.database, model)


def sound_facets(database: Database) -> tuple[dict[spellings.Spelling, int], list[int]]:
    """The number of each facet that is as the store would write it, and those of the others."""
    sound, others = {}, []
    for number, digest, text in rows_of(database, Facet, "digest, spelling"):
        try:
            spelling = spellings.decode(text)
            if spellings.encode(spelling) != (digest, text):
                raise ValueError
            sound[spelling] = number
        except (ValueError, TypeError):
            others.append(number)
    return sound, others


def sound_agents(database: Database) -> tuple[dict[str, int], list[int]]:
    """The same for the identifiers by which events name agents."""
    sound, others = {}, []
    for number, name, page_of in rows_of(database, KnownAgent, "identifier, page_of"):
        if isinstance(name, str) and page_of == agent_pages.page_key(name):
            sound[name] = number
        else:
            others.append(number)
    return sound, others


def rows_of(database: Database, model: type[models.Model], columns: str) -> Iterable[Row]:
    """A whole table in the order of its ``id``, which comes first in each row."""
    for keys in chunks(keys_of(database, model), _PAGE):
        yield from database.fetch(
            f"SELECT id, {columns} FROM {table(model)} WHERE id BETWEEN %s AND %s ORDER BY id",
            [keys[0], keys[-1]],
        )


def _count(database: Database, model: type[models.Model]) -> int:
    return int(database.fetch(f"SELECT COUNT(*) FROM {table(model)}")[0][0])


def _hash(*values: object) -> int:
    """A text's hash is keyed afresh in each process, so no edit can be made to cancel out."""
    return hash(repr(values))

"""Keeping each object's events, and its standing, in step with the ledger."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from .. import identifiers, instants, settings, spellings
from ..ledger import StoredEvent
from ..models import Facet, FixityTally, KnownObject, ObjectEvent
from ..sql import Database, Row, table
from . import standings
from .standings import Summary


def tail_key(identifier: str) -> int | None:
    _, slash, tail = identifier.rpartition("/")
    return identifiers.key(tail) if slash and tail else None


def update(
    database: Database,
    known: Sequence[Row],
    events: Sequence[tuple[StoredEvent, Mapping[str, int]]],
    removed: int,
    facets: Mapping[spellings.Spelling, int],
) -> None:
    """Each event comes with its objects' roles. The first ``removed`` go, and the rest come.

    ``known`` has the identifier, number and summary of those objects that are there already.
    """
    numbers = {row[0]: row[1] for row in known}
    before = {row[0]: Summary._make(row[2:]) for row in known}
    losses = [
        (name, event) for event, names in events[:removed] for name in names if name in numbers
    ]
    database.execute_many(
        f"DELETE FROM {table(ObjectEvent)} WHERE object = %s AND instant = %s AND ordinal = %s",
        [(numbers[name], event.instant, event.ordinal) for name, event in losses],
    )
    shrunk = {numbers[name]: name for name, _ in losses}
    after = defaultdict(Summary, before | _summarise(database, shrunk) if shrunk else before)
    meanings = settings.vocabulary()
    kinds = {it: (facet, standings.effect_of(it, meanings)) for it, facet in facets.items()}
    gains = []
    for event, names in events[removed:]:
        instant, ordinal, (facet, effect) = event.instant, event.ordinal, kinds[event.spelling]
        for name, roles in names.items():
            after[name] = after[name].with_event(instant, ordinal, effect)
            gains.append((name, (instant, ordinal, facet, roles)))

    database.delete(KnownObject, "id", [numbers[name] for name in before if not after[name].events])
    kept = [(*after[name], numbers[name]) for name in before if after[name].events]
    database.update_numbers(KnownObject, standings.COLUMNS, kept)
    if new := [(name, tail_key(name), *after[name]) for name in after if name not in before]:
        numbers |= database.insert_numbered(
            KnownObject, f"identifier, tail, {standings.COLUMNS}", new
        )
    links = [(numbers[name], *rest) for name, rest in gains]
    database.insert_numbers(ObjectEvent, "object, instant, ordinal, facet, roles", links)
    tallies: Counter[tuple[int, int]] = Counter()
    for change, summaries in ((-1, before), (1, after)):
        for summary in summaries.values():
            if summary.events:
                tallies[summary.standing, instants.month_of(summary.check_instant)] += change
    database.add_to_totals(FixityTally, "standing, month", tallies)


def _summarise(database: Database, names: dict[int, str]) -> dict[str, Summary]:
    """Sum objects up afresh: what a removed event had outweighed cannot be told from a summary."""
    rows = database.select(ObjectEvent, "object, instant, ordinal, facet", "object", names)
    facets = database.select(Facet, "id, spelling", "id", {row[3] for row in rows})
    meanings = settings.vocabulary()
    effects = {row[0]: standings.effect_of(spellings.decode(row[1]), meanings) for row in facets}
    summaries = dict.fromkeys(names.values(), Summary())
    for number, instant, ordinal, facet in rows:
        name = names[number]
        summaries[name] = summaries[name].with_event(instant, ordinal, effects[facet])
    return summaries

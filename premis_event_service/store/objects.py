"""Keeping each object's events, and its standing, in step with the ledger."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from .. import instants, settings, spellings
from ..models import Facet, FixityTally, KnownObject, ObjectEvent
from ..sql import Database, Row, table
from . import standings
from .filing import Filed, tail_key
from .standings import Summary

_NO_EVENTS = Summary()


def update(
    database: Database,
    known: Sequence[Row],
    going: Sequence[Filed],
    coming: Sequence[Filed],
    facets: Mapping[spellings.Spelling, int],
) -> None:
    """``known`` has the identifier, number and summary of those objects that are there already."""
    numbers = {row[0]: row[1] for row in known}
    before = {row[0]: Summary(*row[2:]) for row in known}
    after = before | _take_out(database, going, numbers) if going else before.copy()
    meanings = settings.vocabulary()
    kinds = {it: (facet, standings.effect_of(it, meanings)) for it, facet in facets.items()}
    gains = []
    for ordinal, _, instant, _, keys in coming:
        facet, effect = kinds[keys.spelling]
        for name, roles in keys.objects.items():
            after[name] = after.get(name, _NO_EVENTS).with_event(instant, ordinal, effect)
            gains.append((name, (instant, ordinal, facet, roles)))

    tallies: dict[tuple[int, int], int] = defaultdict(int)
    emptied, kept, new = [], [], []
    for name, summary in after.items():
        if summary.events:
            tallies[summary.standing, instants.month_of(summary.check_instant)] += 1
        if (was := before.get(name)) is None:
            new.append((name, tail_key(name), *summary))
            continue
        if was.events:
            tallies[was.standing, instants.month_of(was.check_instant)] -= 1
        if summary.events:
            kept.append((*summary, numbers[name]))
        else:
            emptied.append(numbers[name])
    if emptied:
        database.delete(KnownObject, "id", emptied)
    if new:
        columns = f"identifier, tail, {standings.COLUMNS}"
        numbers |= database.insert_numbered(KnownObject, columns, new)
    database.update_numbers(KnownObject, standings.COLUMNS, kept)
    links = [(numbers[name], *rest) for name, rest in gains]
    database.insert_numbers(ObjectEvent, "object, instant, ordinal, facet, roles", links)
    # Nearly every check moves its object to another month. Tidying would cost each a statement.
    database.add_to_totals(FixityTally, "standing, month", tallies, tidy=bool(going))


def _take_out(
    database: Database, events: Sequence[Filed], numbers: Mapping[str, int]
) -> dict[str, Summary]:
    """Unlink events, and give the summaries that their objects are left with."""
    losses = [(name, event) for event in events for name in event.keys.objects if name in numbers]
    database.execute_many(
        f"DELETE FROM {table(ObjectEvent)} WHERE object = %s AND instant = %s AND ordinal = %s",
        [(numbers[name], event.instant, event.ordinal) for name, event in losses],
    )
    return _summarise(database, {numbers[name]: name for name, _ in losses}) if losses else {}


def _summarise(database: Database, names: dict[int, str]) -> dict[str, Summary]:
    """Sum objects up afresh: what a removed event had outweighed cannot be told from a summary."""
    rows = database.select(ObjectEvent, "object, instant, ordinal, facet", "object", names)
    facets = database.select(Facet, "id, spelling", "id", {row[3] for row in rows})
    meanings = settings.vocabulary()
    effects = {row[0]: standings.effect_of(spellings.decode(row[1]), meanings) for row in facets}
    summaries = dict.fromkeys(names.values(), _NO_EVENTS)
    for number, instant, ordinal, facet in rows:
        name = names[number]
        summaries[name] = summaries[name].with_event(instant, ordinal, effects[facet])
    return summaries

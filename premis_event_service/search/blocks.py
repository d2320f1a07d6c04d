"""What the blocks tell of a scope: where its events can be, and where all events are its own."""

from __future__ import annotations

from typing import NamedTuple

from ..models import Block, EventIndex
from ..sql import Database, Row, table
from .scope import Scope

#: The first and the last of some consecutive ordinals.
Run = tuple[int, int]

# More runs than this would cost more to plan than the rows between them cost to read.
_MOST_RUNS = 40


class Survey(NamedTuple):
    """Ordinals, sorted by whether their events are within a scope's ranges."""

    #: Whole blocks, all of whose events are.
    inside: list[Run]
    #: The newest block, if all of its events are.
    untallied: list[Run]
    #: Each event here must be looked at. No event anywhere else is within the ranges.
    doubtful: list[Run]
    #: The scope, with its ranges drawn in to where its events can be.
    scope: Scope


def spans(database: Database) -> list[Row]:
    """Each block's first and last ordinal, instant and arrival, and whether it has tallies."""
    size = Block.SIZE
    rows = [
        *database.fetch(
            f"SELECT number * {size}, number * {size} + {size - 1}, first_instant, last_instant, "
            f"first_added, last_added, 1 FROM {table(Block)} ORDER BY number"
        )
    ]
    # The newest block has no row, so it is measured on the spot. A bare MIN() would tempt
    # PostgreSQL to walk that column's whole index.
    rows += database.fetch(
        "SELECT MIN(ordinal), MAX(ordinal), MIN(instant + 0), MAX(instant + 0), MIN(added + 0), "
        f"MAX(added + 0), 0 FROM {table(EventIndex)} "
        + (f"WHERE ordinal > {rows[-1][1]:d}" if rows else "")
    )
    return [row for row in rows if row[0] is not None]


def survey(found: list[Row], scope: Scope) -> Survey:
    columns = ("ordinal", "instant", "added")
    partly = set()
    for place, column in zip((0, 2, 4), columns, strict=True):
        least, most = scope.range_of(column)
        if least is not None:
            found = [row for row in found if row[place + 1] >= least]
            partly |= {row[0] for row in found if row[place] < least}
        if most is not None:
            found = [row for row in found if row[place] <= most]
            partly |= {row[0] for row in found if row[place + 1] > most}
    if not found:
        return Survey([], [], [], scope._replace(facets=()))
    inside: list[Run] = []
    untallied: list[Run] = []
    doubtful: list[Run] = []
    for first, last, *_, tallied in found:
        runs = doubtful if first in partly else inside if tallied else untallied
        runs.append((runs.pop()[0] if runs and runs[-1][1] + 1 == first else first, last))
    if len(inside) + len(doubtful) > _MOST_RUNS:
        inside, untallied, doubtful = [], [], [(found[0][0], found[-1][1])]
    ends = list(zip(*found, strict=True))
    for place, column in zip((0, 2, 4), columns, strict=True):
        scope = scope.within(column, min(ends[place]), max(ends[place + 1]))
    return Survey(inside, untallied, doubtful, scope)

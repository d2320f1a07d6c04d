"""The orders by type and by outcome. Facets are sorted by value, and then their events read."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from ..spellings import Spelling
from .scope import Rows, Scope
from .walks import Position, Walk

if TYPE_CHECKING:
    from .matches import Matches

ByOrdinal = Callable[["Matches", Walk, Scope, Mapping[int, int] | None], list[Position]]


def positions(matches: Matches, walk: Walk, by_ordinal: ByOrdinal) -> list[Position]:
    """Values are compared by code point, so that the order is the same on every database."""
    groups: dict[str, dict[int, int]] = {}
    for facet, total in matches.totals.items():
        if facet in matches.facets:
            groups.setdefault(_value(matches.facets[facet][0], walk.column), {})[facet] = total
    values = sorted(groups, reverse=walk.descending)
    if walk.after:
        first = str(walk.after.value)
        values = [it for it in values if (it <= first if walk.descending else it >= first)]
    found: list[Position] = []
    whole: dict[str, dict[int, int]] = {}
    # With a cursor, the totals do not say how much of the first group is left to skip.
    skip, wanted = (0, walk.depth) if walk.after else (walk.offset, walk.limit)
    room = wanted
    for value in values:
        sizes = groups[value]
        size = sum(sizes.values())
        after = walk.after if walk.after and walk.after.value == value else None
        if skip >= size:
            skip -= size
        elif not (skip or after) and size < room:
            whole[value], room = sizes, room - size
        else:
            found += _all_of(matches, whole, walk.descending)
            part = Walk(walk.database, "ordinal", walk.descending, None, skip, wanted - len(found))
            part = part._replace(after=after and Position(after.ordinal, after.ordinal))
            scope = matches.scope._replace(facets=tuple(sizes))
            if part.limit > 0:
                found += [Position(value, it[1]) for it in by_ordinal(matches, part, scope, sizes)]
            whole, skip, room = {}, 0, wanted - len(found)
            if room <= 0:
                break
    found += _all_of(matches, whole, walk.descending)
    return found[wanted - walk.limit : wanted]


def _all_of(
    matches: Matches, groups: Mapping[str, Mapping[int, int]], descending: bool
) -> list[Position]:
    """Groups that fit on the page are read together, however many they are."""
    if not groups:
        return []
    values = {facet: value for value, facets in groups.items() for facet in facets}
    scope = matches.bounded._replace(facets=tuple(values))
    rows = Rows(matches.database, scope, "" if scope.is_small else matches.narrowest)
    found = matches.database.fetch(f"SELECT e.facet, e.ordinal {rows.sql()}")
    return sorted({Position(values[facet], it) for facet, it in found}, reverse=descending)


def _value(spelling: Spelling, column: str) -> str:
    if column == "event_type":
        return spelling.type.value
    return spelling.outcomes[0].value if spelling.outcomes else ""

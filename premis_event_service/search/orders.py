"""How each order is read without touching many more rows than are wanted.

No index serves ``facet IN (…) ORDER BY …``, and planners guess badly between sorting every match
and filtering every event. The totals say which is cheaper, and that each large facet, or each month
of a period, is best read by itself.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from .. import instants
from ..models import EventTally
from ..sql import table
from . import arrivals, groups, initials
from .scope import Numbers, Scope, among
from .walks import Arm, Position, Walk

if TYPE_CHECKING:
    from .matches import Matches

#: Planning one more arm takes as long as reading and sorting this many rows.
_ARM = 300
#: Sorting a row takes as long as passing over this many.
_SORTING = 3
#: Looking a row up takes as long as passing over this many.
_LOOKING_UP = 15
_MOST_ARMS = 150
_FEW_MONTHS = 26
_COLUMNS = {"event_date_time": "instant", "event_added": "added"}


def positions(
    matches: Matches, order: str, descending: bool, after: Position | None, offset: int, limit: int
) -> list[Position]:
    walk = Walk(matches.database, _COLUMNS.get(order, order), descending, after, offset, limit)
    scope = matches.scope
    if limit <= 0 or scope.is_empty or matches.bounded.is_empty:
        return []
    if order in ("event_type", "event_outcome"):
        return groups.positions(matches, walk, _by_ordinal)
    if scope.is_small:
        return walk.merge([Arm(scope, "", walk.column == "instant")])
    if walk.column == "ordinal":
        return _by_ordinal(matches, walk, scope, None)
    if walk.column == "instant":
        return _by_instant(matches, walk)
    return _by_arrival(matches, walk) if walk.column == "added" else _by_identifier(matches, walk)


def _by_instant(matches: Matches, walk: Walk) -> list[Position]:
    scope = matches.scope
    if scope.by_arrival:
        scope = matches.survey.scope
        least, most = scope.range_of("ordinal")
        span = (most or 0) - (least or 0)
        if span * matches.total <= walk.depth * matches.newest:
            return walk.merge(_sorted(matches, scope, matches.totals))
    if _leaves_out_few(matches, scope, walk):
        return walk.merge([Arm(scope, "instant", True)])
    return walk.merge(_facet_arms(walk, scope, matches.totals, "facet_instant"))


def _by_ordinal(
    matches: Matches, walk: Walk, scope: Scope, sizes: Mapping[int, int] | None
) -> list[Position]:
    """``sizes`` are the scope's totals, if it is only a part of the matches."""
    if scope.is_small:
        return walk.merge([Arm(scope, "", False)])
    scope = scope.within("ordinal", *matches.bounded.range_of("ordinal"))
    scope = scope.within("ordinal", most=matches.horizon)
    if not scope.in_period and _leaves_out_few(matches, scope, walk):
        return walk.merge([Arm(scope, "", True)])
    sizes = matches.totals if sizes is None else sizes
    if not scope.in_period:
        return walk.merge(_facet_arms(walk, scope, sizes, "facet"))
    total = sum(sizes.values())
    if total <= walk.depth + _ARM:
        return walk.merge(_sorted(matches, scope, sizes))
    arms, cost = _month_arms(matches, walk, scope)
    if len(arms) > _FEW_MONTHS and (found := _near_the_start(matches, walk, scope)):
        return found
    return walk.merge(arms if cost < total else _sorted(matches, scope, sizes))


def _by_arrival(matches: Matches, walk: Walk) -> list[Position]:
    scope = matches.scope
    if scope._replace(added_since=None) == Scope():
        return walk.merge([Arm(scope, "added", True)])
    # The index on arrival has the facet in it. For all else, each event is looked up.
    covered = scope._replace(facets=None, added_since=None) == Scope()
    passed = walk.depth * matches.newest / max(matches.total, 1) / (_LOOKING_UP if covered else 1)
    # A period's events lie together, so far more than that may come before the first.
    if min(matches.total, matches.newest if scope.in_period else passed) > walk.depth + _ARM:
        found = arrivals.positions(matches, walk, _by_ordinal)
        if found is not None:
            return found
    if matches.total <= passed:
        return walk.merge(_sorted(matches, scope, matches.totals))
    if scope.in_period or scope.max_ordinal is not None:
        scope = scope.within("added", *matches.survey.scope.range_of("added"))
    return walk.merge([Arm(scope, "added", True)])


def _by_identifier(matches: Matches, walk: Walk) -> list[Position]:
    """Pass over all events in order, or sort some of the matches, or sort all of them."""
    scope = matches.scope
    if scope == Scope():
        return walk.along_identifiers(scope)
    passed = walk.depth * matches.newest / max(matches.total, 1)
    if scope.agents is None and walk.depth + _ARM < matches.total <= passed * _LOOKING_UP:
        found = initials.positions(matches, walk)
        if found is not None:
            return found
    if matches.total <= passed:
        return walk.merge(_sorted(matches, scope, matches.totals))
    return walk.along_identifiers(scope)


def _leaves_out_few(matches: Matches, scope: Scope, walk: Walk) -> bool:
    """Whether so few events have another facet that it is cheapest to pass over them."""
    if scope.agents is not None or scope.facets is None:
        return scope.agents is None
    wanted = set(scope.facets)
    others = sum(total for number, (_, total) in matches.facets.items() if number not in wanted)
    return others <= _SORTING * walk.depth


def _sorted(matches: Matches, scope: Scope, sizes: Mapping[int, int]) -> list[Arm]:
    scope = scope.within("ordinal", *matches.bounded.range_of("ordinal"))
    return [Arm(scope._replace(facets=tuple(sizes)), matches.narrowest, False)] if sizes else []


def _facet_arms(walk: Walk, scope: Scope, sizes: Mapping[int, int], way: str) -> list[Arm]:
    agents = _each_agent(scope)
    large, rest = _split(sizes, walk.depth, _MOST_ARMS // len(agents))
    arms = [
        Arm(scope._replace(facets=(facet,), agents=agent), way, True)
        for facet in large
        for agent in agents
    ]
    return arms + ([Arm(scope._replace(facets=rest), way, False)] if rest else [])


def _month_arms(matches: Matches, walk: Walk, scope: Scope) -> tuple[list[Arm], float]:
    """Arms that each read a month in order of arrival, and their cost in sorted rows."""
    first = 0 if scope.start is None else instants.month_of(scope.start)
    last = 10**6 if scope.end is None else instants.month_of(scope.end)
    wanted = "1 = 1" if scope.facets is None else among("facet", scope.facets)
    rows = walk.database.fetch(
        f"SELECT month, SUM(total), SUM(CASE WHEN {wanted} THEN total ELSE 0 END) "
        f"FROM {table(EventTally)} WHERE {scope._replace(facets=tuple(matches.facets)).tallies()} "
        f"AND month BETWEEN {first} AND {last} GROUP BY month"
    )
    sizes = {month: int(size) for month, _, size in rows if size}
    events = {month: int(total) for month, total, _ in rows}
    agents = _each_agent(scope)
    large, rest = _split(sizes, walk.depth, _MOST_ARMS // len(agents))

    def within(months: tuple[int, ...], part: Scope, in_order: bool) -> Arm:
        # Between the period's ends the month says enough, and it is in the index.
        start = None if first < min(months) else scope.start
        end = None if max(months) < last else scope.end
        return Arm(part._replace(start=start, end=end), "month", in_order, among("e.month", months))

    arms = [within((month,), scope._replace(agents=it), True) for month in large for it in agents]
    cost = sum(_ARM + walk.depth * (1 + events[it] / sizes[it] / _SORTING) for it in large)
    cost += sum(sizes[month] + events[month] / _SORTING for month in rest)
    return arms + ([within(rest, scope, False)] if rest else []), cost


def _near_the_start(matches: Matches, walk: Walk, scope: Scope) -> list[Position] | None:
    """A long period holds so many events that the nearest thousands often fill the page."""
    least, most = matches.survey.scope.range_of("ordinal")
    if least is None or most is None:
        return None
    reach = 100 * walk.depth
    if walk.descending:
        most = min(most, walk.after.ordinal) if walk.after else most
        near = scope.within("ordinal", most - reach, most)
    else:
        least = max(least, walk.after.ordinal) if walk.after else least
        near = scope.within("ordinal", least, least + reach)
    found = walk.merge([Arm(near, "", True)])
    return found if len(found) == walk.limit else None


def _each_agent(scope: Scope) -> list[Numbers | None]:
    return [(agent,) for agent in scope.agents] if scope.agents else [None]


def _split(sizes: Mapping[int, int], depth: int, most: int) -> tuple[list[int], tuple[int, ...]]:
    """The keys that are worth an arm each, and the rest."""
    keys = sorted(sizes, key=sizes.__getitem__, reverse=True)
    count = len(keys) if len(keys) == 1 else sum(sizes[key] > depth + _ARM for key in keys)
    return keys[: min(count, most)], tuple(keys[min(count, most) :])

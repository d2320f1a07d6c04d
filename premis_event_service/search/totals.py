"""Exact totals, by facet. Tallies cover whole months and blocks; only the edges are counted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection

from .. import instants
from ..models import AgentEvent, Block, BlockTally, EventTally
from ..sql import Database, table
from ..store.filing import last_segment
from .blocks import Survey
from .scope import Rows, Scope, among

_LAST_MONTH = 10_000 * 12 - 1


def counted(database: Database, scope: Scope, way: str = "") -> Counter[int]:
    """The totals of a scope, from every one of its rows."""
    return _sum(database, [_count(Rows(database, scope, way))])


def in_period(database: Database, scope: Scope) -> Counter[int]:
    """The totals of a scope with no ``added_since``. It must list its facets.

    The events beyond ``max_ordinal`` are counted and taken off, so they should be few.
    """
    parts = []
    if scope.max_ordinal is not None:
        beyond = scope._replace(min_ordinal=scope.max_ordinal + 1, max_ordinal=None)
        parts.append(_count(Rows(database, beyond, "facet"), sign="-"))
        scope = scope._replace(max_ordinal=None)
    first = 0 if scope.start is None else instants.month_of(scope.start - 1) + 1
    last = _LAST_MONTH if scope.end is None else instants.month_of(scope.end + 1) - 1
    edges = [scope]
    if first <= last:
        parts.append(
            f"SELECT facet, SUM(total) FROM {table(EventTally)} WHERE {scope.tallies()} "
            f"AND month BETWEEN {first} AND {last} GROUP BY facet"
        )
        edges = []
        if scope.start is not None and scope.start < (begins := instants.month_start(first)):
            edges.append(scope._replace(end=begins - 1))
        if scope.end is not None and scope.end >= (ends := instants.month_start(last + 1)):
            edges.append(scope._replace(start=ends))
    parts += [_count(Rows(database, edge, "facet_instant")) for edge in edges]
    return _sum(database, parts)


def in_blocks(database: Database, scope: Scope, blocks: Survey, way: str) -> Counter[int]:
    """The totals of a scope with any ranges. It must list its facets.

    ``way`` leads to the events whose times must be looked at.
    """
    plain = Scope(scope.facets, scope.agents)
    parts = []
    for first, last in blocks.inside:
        if scope.agents is None:
            parts.append(
                f"SELECT facet, SUM(total) FROM {table(BlockTally)} "
                f"WHERE {among('facet', scope.facets or ())} "
                f"AND block BETWEEN {first // Block.SIZE} AND {last // Block.SIZE} GROUP BY facet"
            )
        else:
            parts.append(_count(Rows(database, plain.within("ordinal", first, last), "facet")))
    for run in blocks.untallied:
        parts.append(_count(Rows(database, plain.within("ordinal", *run), "facet")))
    for run in blocks.doubtful:
        parts.append(_count(Rows(database, scope.within("ordinal", *run), way)))
    return _sum(database, parts)


def repeats(database: Database, scope: Scope, names: Collection[str]) -> Counter[int]:
    """How much too high the other totals are, where an event has several of an agent's names."""
    if len(names) < 2:
        return Counter()
    if len(set(map(last_segment, names))) > 1:
        # Nothing marks the events that have two names as unlike as these.
        rows = Rows(database, scope, "facet").sql()
        extra = "COUNT(*) - COUNT(DISTINCT e.ordinal)"
        return _sum(database, [f"SELECT e.facet, {extra} {rows} GROUP BY e.facet"])
    marked = Rows(database, scope._replace(agents=(AgentEvent.TWICE,)), "facet")
    found = database.fetch(
        f"SELECT e.facet, (SELECT COUNT(*) FROM {table(AgentEvent)} o "
        f"WHERE {among('o.agent', scope.agents or ())} "
        f"AND o.facet = e.facet AND o.ordinal = e.ordinal) {marked.sql()}"
    )
    return Counter(facet for facet, ways in found for _ in range(ways - 1))


def _count(rows: Rows, sign: str = "") -> str:
    return f"SELECT e.facet, {sign}COUNT(*) {rows.sql()} GROUP BY e.facet"


def _sum(database: Database, parts: list[str]) -> Counter[int]:
    totals: Counter[int] = Counter()
    for facet, total in database.fetch(" UNION ALL ".join(parts)) if parts else ():
        totals[facet] += int(total)
    return totals

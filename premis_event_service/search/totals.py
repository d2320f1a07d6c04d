"""Exact totals. They are sums of tallies where the filters allow that, and otherwise counted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from django.db.models import Aggregate, Count, F, QuerySet, Sum

from ..ledger import sql
from ..ledger.damage import require_numbers
from ..models.indexes import AgentTally, Facet, MonthTally
from ..models.objects import KnownObject
from .object_lookups import object_number
from .selection import PERIOD, Selection

Totals = Counter[tuple[Any, ...]]


def count(selection: Selection, columns: Sequence[str] = ()) -> Totals:
    """Count the matches by some of the columns ``kind``, ``result``, ``month`` and ``facet``.

    The keys are tuples of those columns' values. With no column, the one key is ``()``.
    """
    new_meanings = selection.lookups.new_meanings
    if not (new_meanings and {"kind", "result"} & {*columns}):
        return _count(selection, columns)
    totals: Totals = Counter()
    for (facet, *values), total in _count(selection, ["facet", *columns]).items():
        meaning = dict(zip(("kind", "result"), new_meanings.get(facet, ()), strict=False))
        totals[tuple(meaning.get(*pair) for pair in zip(columns, values, strict=True))] += total
    return totals


def count_by_meaning(selection: Selection) -> Totals:
    """Count the matches by kind and result, from the facets that a page's menus read if it can."""
    lookups = selection.lookups
    if selection.values or not lookups.has_few_facets:
        return count(selection, ["kind", "result"])
    totals: Totals = Counter()
    for facet in lookups.commonest:
        totals[facet.kind, facet.result] += facet.total
    return +totals


def _count(selection: Selection, columns: Sequence[str]) -> Totals:
    if not columns and selection.values.keys() == {"object"}:
        return _from_object(selection)
    tally = AgentTally if "agent" in selection.values else MonthTally
    by_facet = "facet" in columns or selection.lookups.new_meanings
    if not by_facet and selection.suits(tally, *PERIOD) and not _may_count_twice(selection):
        return _from_tally(selection, tally, columns)
    if "month" not in columns and selection.suits(Facet):
        facets = Facet.objects.using(selection.using).annotate(facet=F("pk"))
        return _grouped(facets.filter(selection.condition()), columns, Sum("total"))
    return _from_rows(selection, selection.rows(), columns)


def _from_object(selection: Selection) -> Totals:
    """Take the number of an object's events from its own row."""
    number = object_number(selection.values["object"], selection.using)
    totals = [it for (it,) in sql.select(selection.using, KnownObject, ["events"], "id", [number])]
    require_numbers(totals)
    return Counter({(): sum(totals)})


def _from_tally(
    selection: Selection, tally: type[MonthTally | AgentTally], columns: Sequence[str]
) -> Totals:
    """Sum the tallies of whole months, and count the events of the months that a period cuts."""
    rows = tally.objects.using(selection.using).filter(selection.condition(*PERIOD))
    if not selection.has_period:
        return _grouped(rows, columns, Sum("total"))
    months, edges = selection.split_period()
    rows = rows.filter(month__gte=months.start, month__lt=months.stop)
    totals = _grouped(rows, columns, Sum("total"))
    for edge in edges:
        totals += _from_rows(selection, selection.rows(*PERIOD).filter(edge), columns)
    return totals


def _from_rows(selection: Selection, rows: QuerySet[Any], columns: Sequence[str]) -> Totals:
    if "added_since" in selection.values:
        # SQLite takes a range with one end for a quarter of the table, and reads all of it.
        rows = rows.filter(added__lt=2**62)
    events = Count("ordinal", distinct=True) if len(selection.agents) > 1 else Count("*")
    return _grouped(rows, columns, events)


def _may_count_twice(selection: Selection) -> bool:
    """Whether an event may be in the tallies of two of an agent's identifiers."""
    if len(selection.agents) < 2:
        return False
    in_company = AgentTally.objects.using(selection.using).filter(alone=False)
    return in_company.filter(agent__in=selection.agents).values("agent").distinct().count() > 1


def _grouped(rows: QuerySet[Any], columns: Sequence[str], total: Aggregate) -> Totals:
    if columns:
        found = {row[:-1]: row[-1] for row in rows.values_list(*columns).annotate(events=total)}
    else:
        found = {(): rows.aggregate(events=total)["events"] or 0}
    require_numbers(found.values())
    return Counter(found)

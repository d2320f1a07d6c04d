"""Reading a part of a search in its order, by offset or from a position on (keyset paging)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any, NamedTuple

from django.db.models import OuterRef, Q, QuerySet, Subquery

from ..indexes import facets
from ..ledger import sql
from ..ledger.damage import require_numbers
from ..models import Event
from ..models.indexes import EventIndex
from ..vocabulary.spellings import Spelling
from . import totals
from .lookups import with_facets
from .selection import PERIOD, Selection

#: Each order, and its column: of ``EventIndex`` if it holds numbers, and otherwise of ``Event``.
ORDERS = {
    "event_date_time": "instant",
    "event_added": "added",
    "ordinal": "ordinal",
    "event_identifier": "event_identifier",
    "event_type": "event_type",
    "event_outcome": "event_outcome",
}
#: What the orders by type and by outcome go by.
STORED_VALUES: dict[str, Callable[[Spelling], str]] = {
    "event_type": lambda spelling: spelling.type.value,
    "event_outcome": lambda spelling: spelling.outcomes[0].value if spelling.outcomes else "",
}

#: This few matches are all read and then sorted. A database that is asked for them in order may
#: walk a whole index to find them.
FEW = 2000
#: A search is split into at most this many queries.
MOST_PARTS = 25


class Position(NamedTuple):
    """An event's place in an order: the value that it is sorted by, and its ordinal for ties."""

    value: int | str
    ordinal: int


class Stretch(NamedTuple):
    """The part of an order that is wanted: ``limit`` events, ``offset`` beyond ``after``."""

    descending: bool
    after: Position | None
    offset: int
    limit: int

    @property
    def end(self) -> int:
        return self.offset + self.limit


def by_number(selection: Selection, total: int, column: str, stretch: Stretch) -> list[Position]:
    """Read an order by ``instant``, ``added`` or ``ordinal``."""
    rows = selection.rows()
    if total <= FEW:
        return _sorted(list(_beyond(rows, column, stretch).values_list(column, "ordinal")), stretch)
    if column == "ordinal" and selection.values.keys() <= {*PERIOD} and selection.has_period:
        months, edges = selection.split_period()
        if 0 < len(months) <= MOST_PARTS and stretch.offset <= FEW:
            found = _start_of_months(selection.using, months, stretch)
            for edge in edges:
                part = selection.rows(*PERIOD).filter(edge)
                found += _in_order(part, column, stretch)[: stretch.end]
            return _sorted(found, stretch)
    return _merged(rows, _parts(selection, column) or [rows], column, stretch)


def by_identifier(selection: Selection, total: int, stretch: Stretch) -> list[Position]:
    """Read the order by identifier from 4.0's table, whose unique index has it."""
    events: QuerySet[Any] = Event.objects.using(selection.using)
    if total <= FEW:
        events = events.filter(ordinal__in=selection.rows().values("ordinal"))
    else:
        # As a value. MariaDB would turn an EXISTS into a join, and then sort every match.
        own = selection.rows().filter(ordinal=OuterRef("ordinal")).values("ordinal")[:1]
        events = events.alias(match=Subquery(own)).filter(match__isnull=False)
    if stretch.after:
        beyond = "event_identifier__lt" if stretch.descending else "event_identifier__gt"
        events = events.filter(**{beyond: stretch.after.value})
    events = events.order_by("-event_identifier" if stretch.descending else "event_identifier")
    rows = events.values_list("event_identifier", "ordinal")[stretch.offset : stretch.end]
    return [Position(*row) for row in rows]


class FacetOrder:
    """An order by type or by outcome. Facets are sorted here, the same way on every database."""

    def __init__(self, selection: Selection, value_of: Callable[[Spelling], str]) -> None:
        self._rows = selection.rows()
        self._has_several_agents = len(selection.agents) > 1
        sizes = {facet: size for (facet,), size in totals.count(selection, ["facet"]).items()}
        #: For each value, its facets with their numbers of matches.
        self._groups: dict[str, dict[int, int]] = defaultdict(dict)
        for facet, spelling in facets.spellings_of(selection.using, sizes).items():
            self._groups[value_of(spelling)][facet] = sizes[facet]

    def read(self, stretch: Stretch) -> list[Position]:
        if stretch.after and stretch.offset:  # How much of a group lies beyond it is not known.
            return self.read(stretch._replace(offset=0, limit=stretch.end))[stretch.offset :]
        found: list[Position] = []
        whole: dict[int, str] = {}  # The facets of the groups that fit, to be read together.
        skip, room = stretch.offset, stretch.limit
        for value in self._values_from(stretch):
            size = sum(self._groups[value].values())
            after = stretch.after if stretch.after and stretch.after.value == value else None
            if skip >= size:
                skip -= size
            elif skip or after or size > room:
                part = self._read_group(value, Stretch(stretch.descending, after, skip, room))
                found, skip, room = found + part, 0, room - len(part)
            else:
                whole |= dict.fromkeys(self._groups[value], value)
                room -= size
            if not room:
                break
        rows = self._rows.filter(with_facets(whole)).values_list("facet", "ordinal")
        found += {Position(whole[facet], ordinal) for facet, ordinal in rows}
        return sorted(found, reverse=stretch.descending)[: stretch.limit]

    def _values_from(self, stretch: Stretch) -> list[str]:
        values = sorted(self._groups, reverse=stretch.descending)
        if not stretch.after:
            return values
        first = str(stretch.after.value)
        return [it for it in values if (it <= first if stretch.descending else it >= first)]

    def _read_group(self, value: str, stretch: Stretch) -> list[Position]:
        numbers = self._groups[value]
        rows = self._rows.filter(with_facets(numbers))
        parts = [rows.distinct() if self._has_several_agents else rows]
        if len(numbers) <= MOST_PARTS and not self._has_several_agents:
            parts = [self._rows.filter(facet=number) for number in numbers]
        return [Position(value, it.ordinal) for it in _merged(rows, parts, "ordinal", stretch)]


def _parts(selection: Selection, column: str) -> list[QuerySet[Any]]:
    """Split a search into querysets that an index can each give in order, if it needs that.

    An index on (agent, instant), say, is in order of instant only for one agent at a time.
    """
    values = selection.values
    if selection.agents:
        return [selection.rows("agent").filter(agent=number) for number in selection.agents]
    if column == "ordinal" and selection.has_period:
        months, edges = selection.split_period()
        if len(months) <= MOST_PARTS:
            at_any_time = selection.rows(*PERIOD)
            return [at_any_time.filter(q) for q in (*edges, *(Q(month=it) for it in months))]
    if column != "added" and ("type" in values or "outcome" in values):
        numbers = selection.lookups.facets_with(values.get("type", ""), values.get("outcome", ""))
        if len(numbers) <= MOST_PARTS:
            return [selection.rows("type", "outcome").filter(facet=number) for number in numbers]
    return []


def _start_of_months(using: str, months: range, stretch: Stretch) -> list[tuple[int, int]]:
    """Merge the first ordinals of each month in one query, where ``_merged`` would make twelve.

    It is plain SQL because the ORM cannot make a union of slices on SQLite.
    """
    past, direction = ("<", "DESC") if stretch.descending else (">", "ASC")
    beyond = f"AND ordinal {past} {stretch.after.ordinal:d}" if stretch.after else ""
    first = f"ORDER BY ordinal {direction} LIMIT {stretch.end:d}"
    month = f"SELECT ordinal FROM {EventIndex._meta.db_table} WHERE month = %s {beyond} {first}"
    union = " UNION ALL ".join(f"SELECT ordinal FROM ({month}) AS month_{it}" for it in months)
    return [(it, it) for (it,) in sql.fetch(using, f"{union} {first}", list(months))]


def _merged(
    rows: QuerySet[Any], parts: Sequence[QuerySet[Any]], column: str, stretch: Stretch
) -> list[Position]:
    """Read the start of each part of ``rows``, and merge those."""
    if len(parts) == 1 or stretch.offset > FEW:  # A far offset is the database's to skip.
        whole = parts[0] if len(parts) == 1 else rows.distinct()
        found = _in_order(whole, column, stretch)[stretch.offset : stretch.end]
        return _sorted(list(found), stretch._replace(offset=0))
    starts = [row for part in parts for row in _in_order(part, column, stretch)[: stretch.end]]
    return _sorted(starts, stretch)


def _in_order(rows: QuerySet[Any], column: str, stretch: Stretch) -> QuerySet[Any]:
    keys = [f"-{name}" if stretch.descending else name for name in (column, "ordinal")]
    rows = _beyond(rows, column, stretch).order_by(*dict.fromkeys(keys))
    return rows.values_list(column, "ordinal")


def _beyond(rows: QuerySet[Any], column: str, stretch: Stretch) -> QuerySet[Any]:
    """Leave out the rows up to and including the position ``after``."""
    if not stretch.after:
        return rows
    (value, ordinal), past = stretch.after, "lt" if stretch.descending else "gt"
    later = Q(**{f"ordinal__{past}": ordinal})
    if column != "ordinal":  # The first condition says nothing new, but an index can start there.
        later = Q(**{f"{column}__{past}e": value}) & (Q(**{f"{column}__{past}": value}) | later)
    return rows.filter(later)


def _sorted(rows: list[tuple[int, int]], stretch: Stretch) -> list[Position]:
    require_numbers(chain.from_iterable(rows))
    ordered = sorted(set(rows), reverse=stretch.descending)
    return [Position(*row) for row in ordered[stretch.offset : stretch.end]]

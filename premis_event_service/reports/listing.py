"""The base of every list that is not of events.

A list declares its filters, columns and order. Its form, page, total, pager, JSON, CSV, OpenAPI
description and command-line flags all come from that. The manual's Architecture has the recipes.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from django.db.models import Q, QuerySet

from .. import indexes
from ..errors import Invalid
from ..ledger import sql
from .columns import COUNT, Column, Json, values_of
from .filters import Filter

Row = TypeVar("Row")
_Self = TypeVar("_Self", bound="Listing[Any]")

NOT_A_CURSOR = "This is not a cursor from one of the list's links."
_NUMBER = re.compile(r"-?\d{1,18}", re.ASCII)


class Cursor(NamedTuple):
    """Where a page begins: after a place in the order or, with none, after ``passed`` rows."""

    #: How many rows come before the page.
    passed: int = 0
    #: The previous row's ``place_of``. It stays right while rows come and go.
    place: tuple[Any, ...] = ()


TOP = Cursor()


class Page(NamedTuple):
    """What ``find`` found for one page, and where this page and the next begin."""

    found: list[Any]
    start: Cursor
    next: Cursor | None


class Listing(Generic[Row]):
    """The rows that pass some filters. ``values`` has those in use, by name, as a form cleans them.

    A subclass sets the attributes below and writes ``source``. It overrides ``read`` if its
    columns need more than the source's rows, and ``find`` and ``total`` if it has no queryset.
    """

    #: The JSON's key for the rows.
    key: ClassVar[str]
    filters: ClassVar[tuple[Filter, ...]]
    columns: ClassVar[tuple[Column, ...]]
    #: As for ``order_by``. Together they must be unique, and all must be whole numbers unless the
    #: list writes and reads its own cursors.
    order: ClassVar[tuple[str, ...]] = ()
    #: The JSON's keys beside ``next`` and the rows. Their values are read from the list itself.
    summary: ClassVar[tuple[Column, ...]] = (Column("total", COUNT, lambda it: it.total),)
    #: The values of filters that are not given.
    defaults: ClassVar[dict[str, Any]] = {}
    #: The parameter that holds the cursor.
    cursor_name: ClassVar[str] = "cursor"
    #: Whether a start after the end is refused in JSON and CSV too, and not only on the page.
    refuses_backward_period: ClassVar[bool] = False

    def __init__(self, **values: Any) -> None:
        if unknown := values.keys() - {it.name for it in self.filters}:
            raise TypeError(f"Unknown filters: {', '.join(sorted(unknown))}")
        self.values = self.defaults | {k: it for k, it in values.items() if it not in (None, "")}
        self.using = sql.alias()

    def changed(self: _Self, **values: Any) -> _Self:
        """Return the same list with other values for some filters. None removes one."""
        return type(self)(**self.values | values)

    def source(self) -> QuerySet[Any]:
        """Return every row, before any filter."""
        raise NotImplementedError

    @cached_property
    def conditions(self) -> dict[str, Q]:
        """The condition of each filter that is in use, by its name."""
        indexes.require_built(self.using)
        in_use = [it for it in self.filters if it.name in self.values]
        return {it.name: it.condition(self.values[it.name], self) for it in in_use if it.condition}

    def queryset(self, without: str = "") -> QuerySet[Any]:
        """Return the rows that pass the filters, leaving out the filter that is named."""
        conditions = [it for name, it in self.conditions.items() if name != without]
        return self.source().using(self.using).filter(*conditions)

    def in_order(self) -> QuerySet[Any]:
        return self.queryset().order_by(*self.order)

    @cached_property
    def total(self) -> int:
        return self.queryset().count()

    def find(self, limit: int, start: Cursor = TOP) -> list[Any]:
        """Return the source's next rows, in order."""
        rows = self.in_order()
        if start.place:
            return list(rows.filter(_after(self.order, start.place))[:limit])
        return list(rows[start.passed : start.passed + limit])

    def read(self, found: Sequence[Any]) -> Iterable[Row]:
        """Turn what ``find`` found into the rows that the columns read."""
        return found

    def place_of(self, found: Any) -> tuple[Any, ...]:
        """Return where one of ``find``'s rows stands in the order."""
        return tuple(getattr(found, name.lstrip("-")) for name in self.order)

    def page(self, size: int, start: Cursor = TOP) -> Page:
        """Find one page."""
        found = self.find(size + 1, start)
        if len(found) <= size:
            return Page(found, start, None)
        following = Cursor(start.passed + size, self.place_of(found[size - 1]))
        return Page(found[:size], start, following)

    def pages(self, start: Cursor = TOP, size: int = 500) -> Iterator[list[Any]]:
        """Yield what ``find`` finds, a page at a time, to the end of the list."""
        cursor: Cursor | None = start
        while cursor:
            page = self.page(size, cursor)
            yield page.found
            cursor = page.next

    def walk(self, start: Cursor = TOP, size: int = 500) -> Iterator[Row]:
        """Yield every row, reading a few at a time."""
        for found in self.pages(start, size):
            yield from self.read(found)

    def write_cursor(self, cursor: Cursor) -> str:
        """Write a cursor for a link."""
        return "_".join(map(str, (*cursor.place, cursor.passed)))

    def read_cursor(self, text: str) -> Cursor:
        """Read what ``write_cursor`` wrote. Raises ``Invalid`` for anything else."""
        *place, passed = cursor_numbers(text, len(self.order) + 1)
        if passed < 0:
            raise Invalid(NOT_A_CURSOR)
        return Cursor(passed, tuple(place))

    def as_json(self, rows: Iterable[Row], next_url: str | None = None) -> Json:
        """Return the JSON of a page that has these rows."""
        listed = [values_of(self.columns, row) for row in rows]
        return values_of(self.summary, self) | {"next": next_url, self.key: listed}


def cursor_numbers(text: str, how_many: int) -> list[int]:
    """Read the numbers of a cursor. Raises ``Invalid`` unless it is just so many."""
    parts = text.split("_")
    if len(parts) != how_many or not all(map(_NUMBER.fullmatch, parts)):
        raise Invalid(NOT_A_CURSOR)
    return list(map(int, parts))


def _after(order: Sequence[str], place: Sequence[Any]) -> Q:
    """Return the condition that a row comes after a place, as a range that an index can serve."""
    name, beyond = order[0].lstrip("-"), "lt" if order[0].startswith("-") else "gt"
    later = Q(**{f"{name}__{beyond}": place[0]})
    if len(order) == 1:
        return later
    return Q(**{f"{name}__{beyond}e": place[0]}) & (later | _after(order[1:], place[1:]))

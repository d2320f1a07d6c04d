"""Links between pages."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

from django.core.paginator import Paginator
from django.urls import reverse

from ..forms.parameters import ParameterForm
from ..presentation import path_builder
from ..search.pagination import Page

_PAGING = ("page", "start", "cursor", "after")


class Paths:
    """Builds the paths of events, agents and objects, reversing each route once for a page."""

    def event(self, identifier: str) -> str:
        return self._event(identifier)

    def agent(self, identifier: str) -> str:
        return self._agent(identifier)

    def object(self, identifier: str, max_age_days: int | None = None) -> str:
        path = f"{self._objects}?id={quote(identifier, safe='/:')}"
        return path if max_age_days is None else f"{path}&max_age_days={max_age_days}"

    def objects(self, **parameters: Any) -> str:
        given = {name: value for name, value in parameters.items() if value is not None}
        return f"{self._objects}?{urlencode(given, safe='/:')}"

    def search(self, **parameters: Any) -> str:
        return f"{self._search}?{urlencode(parameters, safe='/:')}"

    @cached_property
    def _event(self) -> Callable[[str], str]:
        return path_builder("event-detail")

    @cached_property
    def _agent(self) -> Callable[[str], str]:
        return path_builder("agent-detail")

    @cached_property
    def _objects(self) -> str:
        return reverse("object-history")

    @cached_property
    def _search(self) -> str:
        return reverse("event-search")


class Query:
    """Builds the query strings of links from the parameters that a form was sent."""

    def __init__(self, form: ParameterForm) -> None:
        self.sent = {name: value for name, value in form.data.items() if name in form.fields}

    def changed(self, **changes: Any) -> str:
        """Link to the list's first page, with some parameters changed. None removes one."""
        kept = {name: value for name, value in self.sent.items() if name not in _PAGING}
        pairs = [(name, value) for name, value in (kept | changes).items() if value is not None]
        return f"?{urlencode(pairs, safe='/:')}"


class Pager(NamedTuple):
    """The links under a list. In ``numbers``, None stands for pages that are left out."""

    numbers: tuple[tuple[int, str] | None, ...]
    current: int
    previous: str
    next: str
    first_row: int
    last_row: int
    total: int


def pager(page: Page[Any], query: Query) -> Pager:
    """Make the links under a page of a list."""
    here = page.number
    last = page.last_number if page.has_next else here

    def link(number: int, relation: str = "") -> str:
        cursor = page.cursors.get(relation)
        return query.changed(
            start=page.window.start, cursor=cursor and cursor.encode(), page=number
        )

    # The number 1 always leads to the top of the list, with whatever has arrived since.
    neighbours = {here - 1: "previous", here + 1: "next", 1: ""}
    shown = Paginator(range(last), 1).get_elided_page_range(here, on_each_side=2, on_ends=1)
    numbers = [(n, link(n, neighbours.get(n, ""))) if isinstance(n, int) else None for n in shown]
    return Pager(
        tuple(numbers) if last > 1 or page.has_previous else (),
        here,
        link(max(here - 1, 1), "previous") if page.has_previous else "",
        link(here + 1, "next") if page.has_next else "",
        page.start_index,
        page.start_index + len(page.items) - 1,
        page.total,
    )

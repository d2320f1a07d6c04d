"""Links from one page of a list to another."""

from __future__ import annotations

from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.core.paginator import Paginator

from ..forms.parameters import ParameterForm
from ..search.pagination import Page

_PAGING = ("page", "start", "cursor", "after")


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

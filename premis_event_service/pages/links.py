"""Links between pages."""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

from django.urls import reverse

from ..forms import ParameterForm
from ..identifiers import in_path
from ..pagination import Page

_PLACE = ("page", "start", "cursor")
_needs_no_quoting = re.compile(r"[A-Za-z0-9_./:-]*").fullmatch


def _quoted(identifier: str, safe: str) -> str:
    return identifier if _needs_no_quoting(identifier) else quote(identifier, safe=safe)


class Paths:
    """The paths of events, agents and objects. Each route is reversed once for a whole page."""

    def event(self, identifier: str) -> str:
        return f"{self._events}{in_path(identifier)}/"

    def agent(self, identifier: str) -> str:
        return f"{self._agents}{in_path(identifier)}/"

    def object(self, identifier: str) -> str:
        return f"{self._objects}?id={_quoted(identifier, '/:')}"

    def objects_starting(self, start: str) -> str:
        return f"{self._objects}?q={quote(start, safe='/:')}"

    def search(self, **parameters: Any) -> str:
        return f"{self._search}?{urlencode(parameters, safe='/:')}"

    @cached_property
    def _events(self) -> str:
        return reverse("event-list")

    @cached_property
    def _agents(self) -> str:
        return reverse("agent-list")

    @cached_property
    def _objects(self) -> str:
        return reverse("object-history")

    @cached_property
    def _search(self) -> str:
        return reverse("event-search")


class Query:
    """The parameters that a form was sent, from which to make the query strings of links."""

    def __init__(self, form: ParameterForm) -> None:
        self.sent = {name: value for name, value in form.data.items() if name in form.fields}

    def changed(self, **changes: Any) -> str:
        """The first page of the same list, with some parameters changed. None removes one."""
        kept = {name: value for name, value in self.sent.items() if name not in _PLACE}
        pairs = [(name, value) for name, value in (kept | changes).items() if value is not None]
        return f"?{urlencode(pairs, safe='/:')}"


class Pager(NamedTuple):
    """The links under a list. In ``numbers``, None stands for pages that are left out."""

    numbers: list[tuple[int, str] | None]
    current: int
    previous: str
    next: str
    first_row: int
    last_row: int
    total: int


def pager(page: Page[Any], query: Query) -> Pager:
    here, last = page.number, page.last_number
    neighbours = {here - 1: "previous", here: "self", here + 1: "next"}

    def link(number: int) -> str:
        cursor = page.cursors.get(neighbours.get(number, ""))
        return query.changed(
            start=page.window.start, cursor=cursor and cursor.encode(), page=number
        )

    shown = sorted({1, last, *range(max(here - 2, 1), min(here + 2, last) + 1)})
    links = {number: link(number) for number in shown}
    numbers: list[tuple[int, str] | None] = []
    for number in shown:
        if number > 1 and number - 1 not in links:
            numbers.append(None)
        numbers.append((number, links[number]))
    return Pager(
        numbers if last > 1 else [],
        here,
        links.get(here - 1, ""),
        links[here + 1] if page.has_next else "",
        page.start_index,
        page.start_index + len(page.items) - 1,
        page.total,
    )

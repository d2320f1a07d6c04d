"""The admin's list of events, counted and paged as a search is."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest

from ..models import Event
from ..search import ORDERS, Search

_UNDERSTOOD = {"kind", "result", "o", "p"}


def search_of(request: HttpRequest, events: QuerySet[Event]) -> Search | None:
    """Return the search that a list of events amounts to, if there is one."""
    if not {name for name, value in request.GET.items() if value} <= _UNDERSTOOD:
        return None
    first, *others = [str(key) for key in events.query.order_by] or [""]
    order = first.removeprefix("-")
    if order not in ORDERS or not {key.removeprefix("-") for key in others} <= {"ordinal", "pk"}:
        return None
    kind, result = request.GET.get("kind", ""), request.GET.get("result", "")
    return Search(kind=kind, result=result, order=order, descending=first != order)


class SearchPaginator(Paginator):
    """Takes its total and its pages from a search. Django's own would count and skip rows."""

    def __init__(self, search: Search, events: QuerySet[Event], per_page: int) -> None:
        super().__init__(events, per_page)
        self.events, self.matches = events, search.matches()

    @cached_property
    def count(self) -> int:
        return self.matches.total

    def page(self, number: Any) -> Page[Event]:
        number = self.validate_number(number)
        positions, _ = self.matches.page((number - 1) * self.per_page, self.per_page)
        found = self.events.order_by().in_bulk([position.ordinal for position in positions])
        return Page([found[it.ordinal] for it in positions if it.ordinal in found], number, self)

"""The page, the JSON and the CSV of any ``Listing``."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.urls import reverse

from ... import auth
from ...exporting import CSV_TYPE, csv_chunks
from ...forms.lists import ListForm
from ...forms.parameters import ignored_names
from ...presentation import Urls
from ...reports.listing import TOP, Listing, Page
from ...search.pagination import PastTheEnd
from .. import filenames
from ..adding.access import adding_page
from ..api.bulk import download
from ..base import READING, allow, api_view, page_view
from ..links import Query
from ..permissions import user_may
from ..rendering import past_the_end, render
from ..responses import json_response
from .no_matches import filters_alone

ROWS_PER_JSON_PAGE = 200


class ListViews:
    """Serves a list. A subclass sets the attributes below, and ``views.lists.LISTS`` has one."""

    listing: type[Listing[Any]]
    #: The page's heading. Its first word begins the CSV's name.
    title: str
    #: Where the list is. "/", ".json" and ".csv" are added to it.
    path: str
    #: The page's URL name. "-json" and "-csv" are added to it.
    name: str
    #: What OpenAPI calls the operation and its answer, and what it says of it.
    operation_id: str
    schema_name: str
    summary: str
    #: The default draws every column as text. Another extends it, and ``context`` supplies it.
    template = "list.html"
    rows_per_page = 50
    #: Whether only those who may add events may see the list.
    needs_add_permission = False

    def routes(self) -> list[tuple[str, Callable[..., HttpResponseBase], str]]:
        """Return the pattern, the view and the name of each route."""
        admitting = adding_page if self.needs_add_permission else page_view
        return [
            (self.page_route[0], admitting(self.page), self.page_route[1]),
            (rf"{self.path}\.json", api_view(self.json), f"{self.name}-json"),
            (rf"{self.path}\.csv", api_view(self.csv), f"{self.name}-csv"),
        ]

    @property
    def page_route(self) -> tuple[str, str]:
        """The pattern and the name of the page's route."""
        return f"{self.path}/", self.name

    def context(self, listing: Any, page: Page, query: Query) -> dict[str, Any]:
        """Return what the template needs besides the form, the total and the links."""
        columns = listing.columns
        return {
            "headings": [column.name.replace("_", " ").capitalize() for column in columns],
            "rows": [[column.text(row) for column in columns] for row in listing.read(page.found)],
        }

    def page(self, request: HttpRequest) -> HttpResponse:
        """Show a page of the list, under the form of its filters."""
        allow(request, *READING)
        return self.show(request, ListForm(self.listing, request.GET))

    def show(
        self, request: HttpRequest, form: ListForm[Any], status: int = 200, **more: Any
    ) -> HttpResponse:
        """Render the page that a form asks for, or the form's errors."""
        context = {"title": self.title, "path": reverse(self.page_route[1]), "form": form, **more}
        if not form.is_valid_on_a_page():
            return render(request, self.template, context | {"problems": form.problems()}, 400)
        listing, query = form.listing(), Query(form)
        try:
            page = listing.page(*form.window(listing, self.rows_per_page))
        except PastTheEnd:
            return past_the_end(request, query.changed())
        unpaged = query.changed(count=None)
        is_numbered = page.start.passed or (page.start == TOP and page.next)
        context |= {
            "ignored": ignored_names(form),
            "values": listing.values,
            "row_numbers": is_numbered
            and (page.start.passed + 1, page.start.passed + len(page.found)),
            "first": query.changed() if page.start != TOP else "",
            "next": _next_query(listing, page, query),
            "csv": reverse(f"{self.name}-csv") + unpaged,
            "json": reverse(f"{self.name}-json") + unpaged,
            "filters_alone": lambda: filters_alone(form, query),  # Only an empty page calls it.
            **self.context(listing, page, query),
        }
        if "total" not in context:
            context["total"] = listing.total
        return render(request, self.template, context, status)

    def json(self, request: HttpRequest) -> HttpResponse:
        """Serve a page of the list as JSON."""
        form = self._admit(request)
        listing = form.listing()
        page = listing.page(*form.window(listing, ROWS_PER_JSON_PAGE))
        following = _next_query(listing, page, Query(form))
        next_url = Urls(request).to(f"{self.name}-json") + following if following else None
        return json_response(listing.as_json(listing.read(page.found), next_url))

    def csv(self, request: HttpRequest) -> HttpResponseBase:
        """Serve the list as CSV: every row, unless ``count`` or ``page`` asks for fewer."""
        form = self._admit(request)
        listing = form.listing()
        size, start = form.window(listing, ROWS_PER_JSON_PAGE)
        rows = islice(listing.walk(start), size if form.data.keys() & {"count", "page"} else None)
        chunks = csv_chunks(
            [column.name for column in listing.columns],
            ([column.text(row) for column in listing.columns] for row in rows),
        )
        stem = self.title.split()[0].lower()
        name = filenames.of_filtered(stem, listing.filters, listing.values, ".csv")
        return download(request, chunks, CSV_TYPE, name)

    def _admit(self, request: HttpRequest) -> ListForm[Any]:
        allow(request, *READING)
        if self.needs_add_permission and not user_may(auth.user_of(request), "add_event"):
            auth.require(request, "add")
        return ListForm(self.listing, request.GET)


def _next_query(listing: Listing[Any], page: Page, query: Query) -> str:
    """Return the query string of the next page, or "" on the last."""
    if page.next is None:
        return ""
    return query.changed(**{listing.cursor_name: listing.write_cursor(page.next)})

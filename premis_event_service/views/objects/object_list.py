"""The search for objects as a page, JSON and CSV, and the feed of their descriptions."""

from __future__ import annotations

from typing import Any

from django.http import HttpRequest, HttpResponse

from ... import atom, ledger
from ...common.progress import counted
from ...exporting import descriptions
from ...forms.lists import ListForm
from ...forms.objects import DescriptionFeedForm, HistoryForm
from ...ledger import sql
from ...models.objects import Description
from ...presentation import Paths, Urls
from ...reports import holdings, object_search
from ...reports.listing import TOP, Page
from ...reports.object_search import ObjectSearch
from ...search.object_lookups import object_names
from ..base import READING, allow, api_view
from ..links import Query
from ..rendering import refused
from ..reports.list_views import ROWS_PER_JSON_PAGE, ListViews
from ..responses import xml_response
from . import object_rows
from .object_page import object_page


class ObjectViews(ListViews):
    listing = ObjectSearch
    title = "Objects"
    path, name = "object/search", "object-search"
    page_route = "object/", "object-history"
    operation_id, schema_name = "searchObjects", "ObjectPage"
    summary = "Read a page of a search for objects."
    template = "object_search.html"

    def page(self, request: HttpRequest) -> HttpResponse:
        """Show the object ``id``, or else search. An unknown ``id`` is searched for as ``q``."""
        form = HistoryForm(request.GET)
        if "id" not in form.data:
            return super().page(request)
        if not form.is_valid():
            return refused(request, form)
        identifier = form.cleaned_data["id"]
        if known := object_search.find(identifier):
            return object_page(request, form, known)
        alike = ListForm(ObjectSearch, {**form.data, "id": None, "q": identifier})
        return self.show(request, alike, 404, title="Object not found", unknown=identifier)

    def context(self, listing: ObjectSearch, page: Page, query: Query) -> dict[str, Any]:
        rows = object_rows.listed(page.found, listing.report, listing.values.get("max_age_days"))
        is_whole = page.start == TOP and not page.next
        return {
            "package": object_rows.named(listing.values.get("within", ""), listing.report),
            "holding": _holding_in_words(listing),
            "objects": object_rows.by_name(rows) if is_whole else rows,
        }


def _holding_in_words(listing: ObjectSearch) -> str:
    """Say which figure of the holdings a list is behind, if any."""
    part = holdings.PARTS.get(listing.values.get("holding", ""), "")
    by, _, row = listing.values.get("holding_in", "").partition(":")
    if listing.values.get("holding") == "files":
        # The list has fewer rows than the figure has files, so it repeats the figure.
        held = holdings.Holdings(by=by or "copy", within=listing.values.get("within"))
        if found := next((it for it in held.rows if it.id == row), None) if by else held.whole:
            figure = counted(found.totals.files, "file")
            part = f"{figure}, where a checked package is one row for all of its own"
    if not by:
        return part
    grouping = holdings.GROUPINGS[by]
    name = object_names([row]).get(row, row) if by == "collection" else row
    return f"{part}. {grouping.label}: {name}" if row else f"{part}. {grouping.rest}"


@api_view
def description_feed(request: HttpRequest) -> HttpResponse:
    """Serve descriptions in the order in which they last changed, for ``harvest``."""
    allow(request, *READING)
    values, urls, paths = DescriptionFeedForm(request.GET).valid(), Urls(request), Paths()
    after, size = values["after"] or 0, values["count"] or ROWS_PER_JSON_PAGE
    numbers = descriptions.entries_after(after, size + 1)
    links = {"self": urls.to("object-feed", f"count={size}&after={after}")}
    if len(numbers) > size:
        links["next"] = urls.to("object-feed", f"count={size}&after={numbers[size - 1]}")

    def entry(it: ledger.StoredObject) -> atom.Entry:
        page = request.build_absolute_uri(paths.object(it.identifier))
        title = it.record.name or it.identifier
        return atom.Entry(title, page, page, page, it.recorded, descriptions.as_premis(it))

    remaining = Description.objects.using(sql.alias()).filter(entry__gt=after).count()
    feed = atom.write_feed(
        permalink=urls.to("object-feed"),
        title="Object Entry Feed",
        updated=ledger.last_change()[1],
        links=links,
        counts=(remaining, 1, size),
        entries=map(entry, object_search.read_descriptions(numbers[:size])),
    )
    return xml_response(feed)

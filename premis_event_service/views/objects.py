"""An object's history, and the search for objects."""

from __future__ import annotations

from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse

from .. import pagination
from ..forms import MAX_COUNT
from ..models.indexes import KnownObject
from ..pages import objects, words
from ..pages.check_dates import check_dates
from ..pages.forms import ObjectForm, ignored_names
from ..pages.links import Paths, Query, pager
from ..pages.timeline import timeline
from ..search import Search
from .base import page_view
from .rendering import past_the_end, refused, render

EVENTS_PER_PAGE = 25
OBJECTS_PER_PAGE = 50


@page_view
def object_page(request: HttpRequest) -> HttpResponse:
    """Show the history of the object ``id``, or else search for objects."""
    form = ObjectForm(request.GET)
    if not form.is_valid():
        return refused(request, form)
    identifier = form.cleaned_data["id"]
    if identifier and (known := objects.find(identifier)):
        return _history(request, form, known)
    return _search(request, form)


def _history(request: HttpRequest, form: ObjectForm, known: KnownObject) -> HttpResponse:
    search = Search(object=known.identifier, order="event_date_time", descending=True)
    query, report, paths = Query(form), form.report(), Paths()
    try:
        page = pagination.page_of_events(search, form.window(EVENTS_PER_PAGE))
    except pagination.PastTheEnd:
        return past_the_end(request, query.changed())
    page = pagination.renumbered(page, search)
    row = report.row_of(known)
    context = {
        "object": known,
        "ignored": ignored_names(form),
        "status": words.STATUSES[row.status],
        "max_age_days": report.max_age_days,
        "last_check": check_dates([row], words.Words())[0],
        "last_check_path": row.event and paths.event(row.event),
        "lineage": objects.lineage(known),
        "timeline": timeline(known.identifier, page.items),
        "pager": pager(page, query),
        "longer_pages": page.window.size < min(page.total, MAX_COUNT)
        and query.changed(count=MAX_COUNT),
        "download": "?"
        + urlencode({"link_object_id": known.identifier, "orderby": "event_date_time"}),
    }
    return render(request, "object.html", context)


def _search(request: HttpRequest, form: ObjectForm) -> HttpResponse:
    """List the objects whose identifiers start with ``q``, or with an unknown ``id``."""
    values = form.cleaned_data
    start, size = values["id"] or values["q"], values["count"] or OBJECTS_PER_PAGE
    found = objects.starting_with(start, size + 1, values["after"])
    query, report, paths = Query(form), form.report(), Paths()

    def after(identifier: str | None) -> str:
        return query.changed(id=None, q=start or None, after=identifier)

    context = {
        "start": start,
        "ignored": ignored_names(form),
        "unknown": values["id"],
        "objects": [
            (
                known,
                paths.object(known.identifier, values["max_age_days"]),
                words.STATUSES[report.status_of(known)],
            )
            for known in found[:size]
        ],
        "first": after(None) if values["after"] else "",
        "next": after(found[size - 1].identifier) if len(found) > size else "",
    }
    return render(request, "object_search.html", context, 404 if values["id"] else 200)

"""Browsing and searching events, and the box that takes an identifier, a name or words."""

from __future__ import annotations

from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect
from django.utils.encoding import escape_uri_path

from ... import presentation
from ...forms.event_filters import FilterPageForm
from ...forms.event_search import BY_LABEL, in_order_of_labels
from ...forms.front import LookupForm
from ...forms.parameters import ignored_names
from ...ledger import StoredEvent
from ...search import pagination
from ...search.object_lookups import identifier_meant_by
from ..api.formats import EVENT_SEARCH_PER_PAGE
from ..base import page_view
from ..front.lookup import matches, starts_an_identifier, with_words
from ..links import Query, pager
from ..rendering import past_the_end, refused, render
from . import refinements, rows
from .no_matches import filters_alone

RECENT_EVENTS_PER_PAGE = 10


@page_view
def recent_event_list(request: HttpRequest) -> HttpResponse:
    """List events, the newest date first."""
    return _list(request, "recent_event_list.html", "-event_date_time", RECENT_EVENTS_PER_PAGE)


@page_view
def event_search(request: HttpRequest) -> HttpResponse:
    """List events, the latest arrival first, under the open form of filters."""
    return _list(request, "search.html", "-ordinal", EVENT_SEARCH_PER_PAGE)


def _list(request: HttpRequest, template: str, order: str, size: int) -> HttpResponse:
    form = FilterPageForm(request.GET)
    query = Query(form)
    context: dict[str, Any] = {"search_form": form, "path": request.path}
    context["ignored"] = ignored_names(form)
    if not form.is_valid():
        context |= _context_of_4_0(pagination.Page([], 0, pagination.Window(size), False)) | {
            "problems": form.problems()
        }
        return render(request, template, context, 400)
    if year := form.cleaned_data["whole_year"]:
        # The API and the downloads know a year as a period, so the address becomes that.
        dates = query.changed(whole_year=None, start_date=year, end_date=year)
        return HttpResponseRedirect(escape_uri_path(request.path) + dates)
    search = in_order_of_labels(form.search(order))
    found = search.matches()
    form.lookups = found.lookups
    kinds, results = refinements.counts(search, found, query)
    try:
        page = pagination.page_of_events(search, form.window(size), found)
    except pagination.PastTheEnd:
        return past_the_end(request, query.changed())
    page = pagination.renumbered(page, search)
    sought = identifier_meant_by(search.object) if search.object else ""
    in_this_order = ("-" if search.descending else "") + BY_LABEL.get(search.order, search.order)
    context |= _context_of_4_0(page)
    context |= {
        "search": search,
        "rows": rows.event_rows(page.items, sought, search.q),
        "filters_alone": [] if page.total else filters_alone(form, query),
        "headings": refinements.headings(search, query),
        "kinds": kinds,
        "results": results,
        "pager": pager(page, query),
        "download": query.changed(count=None, orderby=in_this_order, orderdir=None),
    }
    return render(request, template, context)


def _context_of_4_0(page: pagination.Page[StoredEvent]) -> dict[str, Any]:
    """Give a page the names that 4.0's templates use. Only a host's own templates read them."""
    instances = presentation.LazyModels(page.items, len(page.items))
    return {
        "entries": instances,
        "events": instances,
        "num_events": page.total,
        "total_events": page.total,
        "page": page.number,
        "max_page": page.last_number,
        "per_page": page.window.size,
    }


@page_view
def lookup(request: HttpRequest) -> HttpResponse:
    """Go to whatever has this identifier. Otherwise, offer whatever has these words."""
    form = LookupForm(request.GET)
    if not form.is_valid():
        return refused(request, form)
    wanted = form.cleaned_data["q"]
    if not wanted:
        return redirect("event-search")
    found = matches(wanted)
    if len(found) == 1:
        return HttpResponseRedirect(found[0].path)
    if found:
        context = {"wanted": wanted, "matches": found, "heading": "Which did you mean?"}
        return render(request, "lookup.html", context)
    offered = with_words(wanted)
    if not (offered["rows"] or offered["agents"]) and starts_an_identifier(wanted):
        return HttpResponseRedirect(offered["all_objects"])
    has_any = offered["objects"] or offered["rows"] or offered["agents"]
    offered |= {"wanted": wanted, "heading": "Objects and events" if has_any else "Nothing found"}
    return render(request, "lookup.html", offered, 200 if has_any else 404)

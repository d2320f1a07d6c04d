"""Browsing and searching events, and the box that takes any identifier."""

from __future__ import annotations

from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse

from .. import agent_pages, ledger, pagination, presentation
from ..forms import EventSearchForm
from ..ledger import StoredEvent
from ..pages import objects, refinements, rows
from ..pages.forms import LookupForm
from ..pages.links import Paths, Query, pager
from ..search import Search
from .base import page_view
from .formats import EVENT_SEARCH_PER_PAGE
from .rendering import past_the_end, refused, render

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
    form = EventSearchForm(request.GET)
    query = Query(form)
    context: dict[str, Any] = {"search_form": form, "path": request.path}
    if not form.is_valid():
        context |= _context_of_4_0(pagination.Page([], 0, pagination.Window(size), False)) | {
            "problems": form.problems()
        }
        return render(request, template, context, 400)
    search = form.search(order)
    try:
        page = pagination.page_of_events(search, form.window(size))
    except pagination.PastTheEnd:
        return past_the_end(request, query.changed())
    kinds, results = refinements.counts(search, query)
    in_this_order = ("-" if search.descending else "") + search.order
    context |= _context_of_4_0(page)
    context |= {
        "search": search,
        "rows": rows.event_rows(page.items),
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
    """Go to whatever has this identifier. If several things have it, offer each."""
    form = LookupForm(request.GET)
    if not form.is_valid():
        return refused(request, form)
    wanted = form.cleaned_data["q"]
    if not wanted:
        return HttpResponseRedirect(reverse("event-search"))
    matches = _matches(wanted)
    if len(matches) == 1:
        return HttpResponseRedirect(matches[0][1])
    context = {"wanted": wanted, "matches": matches}
    return render(request, "lookup.html", context, 200 if matches else 404)


def _matches(wanted: str) -> list[tuple[str, str]]:
    """What has this identifier, each with its page."""
    paths, matches = Paths(), []
    events = Search(identifier=wanted).first(2)
    if len(events) == 1:
        matches.append(("An event", paths.event(events[0].identifier)))
    elif events:
        matches.append(("Several events", paths.search(identifier=wanted)))
    if known := objects.find(wanted):
        matches.append(("An object", paths.object(known.identifier)))
    page_of = agent_pages.agent_of_page(wanted)
    if agent := ledger.find_agent(wanted) or (page_of and ledger.find_agent(page_of)):
        matches.append(("An agent", paths.agent(agent.identifier)))
    elif Search(agent=wanted, order="event_date_time").positions(1):
        matches.append(("The agent of some events", paths.search(agent=wanted)))
    if not matches and objects.starting_with(wanted, 1):
        matches.append(("The start of an object's identifier", paths.objects_starting(wanted)))
    return matches

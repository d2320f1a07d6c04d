"""The pages of an event, of an agent, and of all agents."""

from __future__ import annotations

from django.http import Http404, HttpRequest, HttpResponse

from .. import auth, ledger, pagination, presentation
from ..errors import no_such
from ..forms import PagingForm
from ..ledger import StoredAgent
from ..models import Agent
from ..pages import refinements, tables
from ..pages.agents import Credits, credited_to
from ..pages.links import Paths, Query, pager
from ..pages.words import Words
from ..search import Search
from ..store import rows
from . import responses
from .base import page_view
from .rendering import not_found, past_the_end, refused, render

AGENTS_PER_PAGE = 100
RECENT_EVENTS = 10


@page_view
def event_page(request: HttpRequest, identifier: str | None = None) -> HttpResponse:
    event = ledger.find_event(identifier or "")
    if event is None:
        is_staff = getattr(auth.user_of(request), "is_staff", False)
        if is_staff and ledger.latest_entries(ledger.format.EVENT, [identifier or ""]):
            return render(request, "removed_event.html", {"identifier": identifier}, 404)
        raise Http404(no_such("event", identifier or ""))
    record, words, paths = event.record, Words(), Paths()
    context = {
        "record": presentation.as_models([event])[0],
        "event": record,
        "stored": event,
        "type": words.type(record.type),
        "date": words.date(record.date_time, event.instant if event.dated else None),
        "added": words.time(event.added),
        "edited": words.time(event.edited) if event.action == ledger.format.REPLACE else "",
        "marks": words.outcomes(outcome.term for outcome in record.outcomes),
        "outcomes": [(outcome, words.outcomes([outcome.term])) for outcome in record.outcomes],
        "agents": Credits([event], paths).of(event),
        "objects": [(link, link.value and paths.object(link.value)) for link in record.objects],
    }
    return render(request, "event.html", context)


@page_view
def agent_page(request: HttpRequest, identifier: str | None = None) -> HttpResponse:
    if not identifier:
        return _all_agents(request)
    agent = responses.agent_at(identifier)
    if agent is None:
        return not_found(request, no_such("agent", identifier))
    return _one_agent(request, agent)


def _all_agents(request: HttpRequest) -> HttpResponse:
    form = PagingForm(request.GET)
    if not form.is_valid():
        return refused(request, form)
    agents, query, paths = Agent.objects.order_by("agent_name", "pk"), Query(form), Paths()
    try:
        page = pagination.page_of(agents, agents.count(), form.window(AGENTS_PER_PAGE))  # type: ignore[arg-type,var-annotated]
    except pagination.PastTheEnd:
        return past_the_end(request, query.changed())
    stored = presentation.stored_agents(page.items)
    shown = [Agent(**rows.expected_agent_texts(agent)) for agent in stored]
    context = {
        "agents": shown,
        "num_agents": page.total - len(page.items) + len(shown),
        "listed": [(agent, paths.agent(agent.agent_identifier)) for agent in shown],
        "pager": pager(page, query),
    }
    return render(request, "agent.html", context)


def _one_agent(request: HttpRequest, agent: StoredAgent) -> HttpResponse:
    search = Search(agent=agent.identifier, order="event_date_time", descending=True)
    paths, recent = Paths(), search.first(RECENT_EVENTS)
    if len(own := credited_to(agent, recent)) < len(recent):
        recent = search.first(10 * RECENT_EVENTS)
        own = credited_to(agent, recent)
    context = {
        "agents": [Agent(**rows.expected_agent_texts(agent))],
        "num_agents": 1,
        "agent": agent.record,
        "stored": agent,
        "rows": tables.event_rows(own[:RECENT_EVENTS]),
        "headings": refinements.headings(),
        "total_events": search.count(),
        "has_namesakes": len(own) < len(recent),
        "all_events": paths.search(agent=agent.identifier, orderby="-event_date_time"),
    }
    return render(request, "agent.html", context)

"""The pages of an event, of an agent, and of all agents."""

from __future__ import annotations

from django.http import Http404, HttpRequest, HttpResponse

from ... import auth, ledger, presentation
from ...errors import no_such
from ...forms.parameters import PagingForm, ignored_names
from ...ledger import StoredAgent
from ...ledger.subjects.imports import created_by
from ...models import Agent
from ...premis.copies import copies_of
from ...presentation import Paths
from ...presentation.wording import Words
from ...search import Search, events_by_ordinal, pagination
from ...search.object_lookups import object_names
from ...store import rows
from .. import responses
from ..base import page_view
from ..links import Query, pager
from ..objects.reasons import notice_about
from ..permissions import staff_may
from ..rendering import not_found, past_the_end, refused, render
from ..reports import failure_notes
from . import refinements
from .agent_links import Credits, is_credited, shared_identifiers
from .rows import EventTableRow, event_rows

AGENTS_PER_PAGE = 100
RECENT_EVENTS = 10
#: An agent's recent events are looked for among this many that have its identifier.
EVENTS_LOOKED_AT = 100


@page_view
def event_page(request: HttpRequest, identifier: str | None = None) -> HttpResponse:
    """Show all of one event."""
    event = ledger.find_event(identifier or "")
    if event is None:
        may_see = staff_may(auth.user_of(request), "view_ledgerentry")
        if may_see and ledger.latest_entries(ledger.format.EVENT, [identifier or ""]):
            return render(request, "removed_event.html", {"identifier": identifier}, 404)
        raise Http404(no_such("event", identifier or ""))
    record, words, paths = event.record, Words(), Paths()
    credits, terms = Credits(record.agents, paths), [outcome.term for outcome in record.outcomes]
    names = object_names({link.value for link in record.objects})
    context = {
        "record": presentation.as_models([event])[0],
        "event": record,
        "stored": event,
        "type": words.type(record.type),
        "date": words.date(event),
        "added": words.time(event.added),
        "edited": words.time(event.edited) if event.action == ledger.format.REPLACE else "",
        "outcome_labels": words.outcomes(terms, record.type),
        "outcomes": [(it, words.outcomes([it.term], record.type)) for it in record.outcomes],
        "agents": [credits.of(link) for link in record.agents],
        "objects": [
            (link._replace(name=names.get(link.value, "")), link.value and paths.object(link.value))
            for link in record.objects
        ],
        "copies": copies_of(record),
        "import_number": created_by(event),
        "failure": failure_notes.of_failure(event),
        "resolves": failure_notes.of_resolution(event, auth.user_of(request)),
        "date_notice": notice_about(event),
    }
    return render(request, "event.html", context)


@page_view
def agent_page(request: HttpRequest, identifier: str | None = None) -> HttpResponse:
    """Show one agent or, with no identifier, list them all."""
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
        "ignored": ignored_names(form),
    }
    return render(request, "agent.html", context)


def _one_agent(request: HttpRequest, agent: StoredAgent) -> HttpResponse:
    search = Search(agent=agent.identifier, order="event_date_time", descending=True)
    recent, has_namesakes = _recent_rows(agent, search)
    context = {
        "agents": [Agent(**rows.expected_agent_texts(agent))],
        "num_agents": 1,
        "agent": agent.record,
        "stored": agent,
        "rows": recent,
        "headings": refinements.headings(),
        "total_events": search.count(),
        "has_namesakes": has_namesakes,
        **shared_identifiers(agent),
        "all_events": Paths().search(agent=agent.identifier, orderby="-event_date_time"),
    }
    return render(request, "agent.html", context)


def _recent_rows(agent: StoredAgent, search: Search) -> tuple[list[EventTableRow], bool]:
    """Return the rows of an agent's latest events, and whether a namesake's were left out."""
    ordinals = [position.ordinal for position in search.positions(EVENTS_LOOKED_AT)]
    recent: list[EventTableRow] = []
    has_namesakes = False
    for event in events_by_ordinal(ordinals):
        if is_credited(agent, event):
            recent += event_rows([event])
        else:
            has_namesakes = True
        if len(recent) == RECENT_EVENTS:
            break
    return recent, has_namesakes

"""AtomPub: the service document, and the collections of events and agents."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase

from ... import atom, auth, ledger, premis, presentation, store
from ...documents import marks
from ...errors import Exists
from ...forms.event_search import EventSearchForm
from ...forms.parameters import PagingForm
from ...ledger import StoredAgent, StoredEvent
from ...models import Agent
from ...presentation import Urls
from ...search import pagination
from .. import responses
from ..base import READING, allow, api_view, text_response
from ..responses import premis_version, xml_response
from ..streaming import whole_or_streamed
from . import posted

EVENTS_PER_FEED = 200
AGENTS_PER_FEED = 20


@api_view
def service(request: HttpRequest) -> HttpResponse:
    """Serve the service document."""
    allow(request, *READING)
    urls = Urls(request)
    collections = {"Event": urls.to("app-event"), "Agent": urls.to("app-agent")}
    return xml_response(atom.write_service(collections), "application/atomsvc+xml")


@api_view
def events(request: HttpRequest, identifier: str | None = None) -> HttpResponseBase:
    """List or add events or, given an identifier, read, replace or remove one."""
    if not identifier:
        allow(request, *READING, "POST")
        return _create_event(request) if request.method == "POST" else _event_feed(request)
    allow(request, *READING, "PUT", "DELETE")
    if request.method == "PUT":
        return _replace_event(request, identifier)
    version = premis_version(request)
    if request.method == "DELETE":
        condition = partial(responses.require_current, request)
        event = store.remove(identifier, by=auth.author(request), condition=condition)
        entry = presentation.event_entry(event, Urls(request), version)
        return xml_response(atom.write_entry(entry))
    return _event_response(request, responses.event_or_refusal(identifier), version)


@api_view
def agents(request: HttpRequest, identifier: str | None = None) -> HttpResponseBase:
    """List or add agents or, given an identifier, read, replace or remove one."""
    if not identifier:
        allow(request, *READING, "POST")
        return _create_agent(request) if request.method == "POST" else _agent_feed(request)
    allow(request, *READING, "PUT", "DELETE")
    # A repeated DELETE of ``a`` must not go on to ``a/``.
    agent = responses.agent_or_refusal(identifier, exactly=request.method not in READING)
    if request.method == "PUT":
        return _replace_agent(request, agent.identifier)
    if request.method == "DELETE":
        condition = partial(responses.require_current, request)
        store.remove_agent(agent.identifier, by=auth.author(request), condition=condition)
        return text_response(f"Deleted {agent.identifier}.")
    return _agent_response(request, agent, premis_version(request))


def _event_response(
    request: HttpRequest, event: StoredEvent, version: int, status: int = 200
) -> HttpResponseBase:
    entry = presentation.event_entry(event, Urls(request), version)
    return _entry_response(request, entry, event, status)


def _agent_response(
    request: HttpRequest, agent: StoredAgent, version: int, status: int = 200
) -> HttpResponseBase:
    entry = presentation.agent_entry(agent, Urls(request), version)
    return _entry_response(request, entry, agent, status)


def _entry_response(
    request: HttpRequest, entry: atom.Entry, stored: ledger.Entry, status: int
) -> HttpResponseBase:
    response = xml_response(atom.write_entry(entry), status=status)
    if status == 201:
        response["Location"] = response["Content-Location"] = entry.permalink
    return responses.validated(request, response, stored)


def _create_event(request: HttpRequest) -> HttpResponseBase:
    record, original, is_json = posted.event_in(request)
    version = premis_version(request, record.version)
    try:
        event = store.add(record, original, by=auth.author(request))
    except Exists as refusal:
        refusal.headers["Location"] = Urls(request).of("app-event-detail", refusal.identifier)
        raise
    if is_json:
        return _json_response(request, event, 201)
    return _event_response(request, event, version, 201)


def _replace_event(request: HttpRequest, identifier: str) -> HttpResponseBase:
    responses.event_or_refusal(identifier)
    record, original, is_json = posted.event_in(request)
    version = premis_version(request, record.version)
    condition = partial(responses.require_current, request)
    event = store.replace(
        identifier, record, original, by=auth.author(request), condition=condition
    )
    return _json_response(request, event) if is_json else _event_response(request, event, version)


def _json_response(request: HttpRequest, event: StoredEvent, status: int = 200) -> HttpResponseBase:
    response, urls = responses.json_response(presentation.event_json(event), status), Urls(request)
    if status == 201:
        response["Location"] = urls.of("app-event-detail", event.identifier)
        response["Content-Location"] = urls.of("event-detail-json", event.identifier)
    return responses.validated(request, response, event)


def _create_agent(request: HttpRequest) -> HttpResponseBase:
    element, original = posted.agent_in(request)
    record = premis.read_agent(element)
    version = premis_version(request, record.version)
    try:
        agent = store.add_agent(record, original, by=auth.author(request))
    except Exists as refusal:
        refusal.headers["Location"] = Urls(request).of("app-agent-detail", refusal.identifier)
        raise
    return _agent_response(request, agent, version, 201)


def _replace_agent(request: HttpRequest, identifier: str) -> HttpResponseBase:
    element, original = posted.agent_in(request)
    record = premis.read_agent(element)
    version = premis_version(request, record.version)
    condition = partial(responses.require_current, request)
    agent = store.replace_agent(
        identifier, record, original, by=auth.author(request), condition=condition
    )
    return _agent_response(request, agent, version)


def _event_feed(request: HttpRequest) -> HttpResponseBase:
    form, version = EventSearchForm(request.GET), premis_version(request)
    search, window = form.search("event_date_time"), form.window(EVENTS_PER_FEED)
    feed = _Feed(request, "app-event", "Event Entry Feed")
    if feed.needs_no_body():
        pagination.total_of(search, window)
        return feed.without_body
    page = pagination.page_of_events(search, window)
    for_harvest = request.GET.get("sent") == "1"

    def entry_of(event: StoredEvent) -> atom.Entry:
        entry = presentation.event_entry(event, feed.urls, version)
        if for_harvest:
            # Add the sent identifier and the agents' names, which PREMIS has no place for.
            return entry._replace(content=marks.instruction(event.facts) + entry.content)
        return entry

    return feed.respond(page, map(entry_of, page.items))


def _agent_feed(request: HttpRequest) -> HttpResponseBase:
    window, version = PagingForm(request.GET).window(AGENTS_PER_FEED), premis_version(request)
    feed = _Feed(request, "app-agent", "Agent Entry Feed")
    rows: Any = Agent.objects.order_by("agent_name", "pk")
    page = pagination.page_of(rows, rows.count(), window)
    if feed.needs_no_body():
        return feed.without_body
    stored = presentation.stored_agents(page.items)
    entries = (presentation.agent_entry(agent, feed.urls, version) for agent in stored)
    return feed.respond(page, entries)


class _Feed:
    """Answers a request for a feed. Its ETag is the ledger's head, which every change moves."""

    def __init__(self, request: HttpRequest, route: str, title: str) -> None:
        self.request, self.route, self.title = request, route, title
        self.urls = Urls(request)
        head, self.updated = ledger.last_change()
        empty = responses.UnmeasuredResponse(
            b"", responses.ATOM_TYPE, headers=responses.XML_HEADERS
        )
        self.without_body = responses.conditional(request, empty, responses.etag(head))

    def needs_no_body(self) -> bool:
        return self.request.method == "HEAD" or self.without_body.status_code == 304

    def respond(
        self, page: pagination.Page[Any], entries: Iterable[atom.Entry]
    ) -> HttpResponseBase:
        permalink = self.urls.to(self.route)
        chunks = atom.feed_chunks(
            permalink=permalink,
            title=self.title,
            updated=self.updated,
            links={
                rel: f"{permalink}?{query}" for rel, query in page.links(self.request.GET).items()
            },
            counts=(page.total, page.start_index, page.window.size),
            entries=entries,
        )
        return whole_or_streamed(chunks, self.without_body.headers)

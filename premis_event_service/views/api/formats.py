"""An event, an agent and a search as XML or JSON, and the description of the API."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase

from ... import atom, presentation, settings
from ...errors import NotFound, no_such, quoted
from ...exporting import export
from ...forms.event_search import EventSearchForm
from ...ledger import StoredEvent
from ...presentation import Urls
from ...search import pagination
from ...search.latest import latest_event
from .. import filenames, responses
from ..base import READING, allow, api_view
from ..responses import XML_TYPE, json_response, premis_version, xml_response
from ..streaming import whole_or_streamed
from . import openapi
from .bulk import download

EVENT_SEARCH_PER_PAGE = 200


@api_view
def api_description(request: HttpRequest) -> HttpResponse:
    """Serve the API's description in OpenAPI."""
    allow(request, *READING)
    return json_response(openapi.description(Urls(request).to("app").removesuffix("/APP/")))


@api_view
def search_jsonl(request: HttpRequest) -> HttpResponseBase:
    """Serve every match of a search, each as a line of JSON."""
    allow(request, *READING)
    form = EventSearchForm(request.GET)
    chunks = export(form.search("-ordinal"), "jsonl")
    return download(request, chunks, "application/x-ndjson", filenames.of_search(form, ".jsonl"))


@api_view
def search_json(request: HttpRequest) -> HttpResponseBase:
    """Serve a page of a search in the JSON of 4.0."""
    allow(request, *READING)
    form = EventSearchForm(request.GET)
    page = pagination.page_of_events(form.search("-ordinal"), form.window(EVENT_SEARCH_PER_PAGE))
    url, links = Urls(request).to("event-search-json"), page.links(request.GET, numbered=True)
    zone = settings.wall_clock_zone()
    entries = (presentation.search_json_entry(event, zone) for event in page.items)
    paging = {
        "link": [{"rel": relation, "href": f"{url}?{query}"} for relation, query in links.items()],
        "opensearch:Query": request.GET.dict(),
        "opensearch:itemsPerPage": page.window.size,
        "opensearch:startIndex": str(page.start_index),
        "opensearch:totalResults": page.total,
    }
    headers = {"Content-Type": "application/json", "X-Content-Type-Options": "nosniff"}
    response = whole_or_streamed(_search_json_chunks(entries, paging), headers)
    if isinstance(response, HttpResponse):
        response["Content-Length"] = len(response.content)  # As in the answer to a HEAD.
    return response


def _search_json_chunks(
    entries: Iterable[dict[str, str]], paging: dict[str, Any]
) -> Iterator[bytes]:
    """Write ``search.json`` one entry at a time: each lists all of its event's objects."""
    yield b'{"feed": {"title": "Premis Event Search", "entry": ['
    for index, entry in enumerate(entries):
        yield (b", " if index else b"") + json.dumps(entry).encode()
    yield f"], {json.dumps(paging).removeprefix('{')}}}".encode()


@api_view
def find_event(
    request: HttpRequest, linked_identifier: str, event_type: str | None = None
) -> HttpResponseBase:
    """Serve the entry of the latest event on an object."""
    allow(request, *READING)
    version = premis_version(request)
    event = latest_event(linked_identifier, event_type or "")
    if event is None:
        of_type = f" of the type {quoted(event_type)}" if event_type else ""
        raise NotFound(f"There is no event{of_type} on the object {quoted(linked_identifier)}.")
    entry = presentation.event_entry(event, Urls(request), version)
    # No Last-Modified: after a DELETE, the latest event is an older one.
    return responses.conditional(
        request, xml_response(atom.write_entry(entry)), responses.etag(event.hash)
    )


@api_view
def event_premis(request: HttpRequest, identifier: str) -> HttpResponseBase:
    """Serve an event as bare PREMIS."""
    allow(request, *READING)
    event = responses.event_or_refusal(identifier)
    response = xml_response(atom.DECLARATION + event.xml(premis_version(request)), XML_TYPE)
    return responses.validated(request, response, event)


@api_view
def event_original(request: HttpRequest, identifier: str) -> HttpResponseBase:
    """Serve an event's element as it was received."""
    allow(request, *READING)
    event = responses.event_or_refusal(identifier)
    if presentation.original_type(event.original) != XML_TYPE:
        url = Urls(request).of("event-detail-as-received", event.identifier)
        has = f"has its original at {url}" if event.original else "has no original"
        raise NotFound(f"The event {quoted(identifier)} {has}: it did not reach this store as XML.")
    return _original_response(request, event)


@api_view
def event_as_received(request: HttpRequest, identifier: str) -> HttpResponseBase:
    """Serve what an event was made from, whether that is XML, JSON or plain text."""
    allow(request, *READING)
    event = responses.event_or_refusal(identifier)
    if not event.original:
        raise NotFound(f"The event {quoted(identifier)} has no original: it was made in a store.")
    return _original_response(request, event)


def _original_response(request: HttpRequest, event: StoredEvent) -> HttpResponseBase:
    """Answer with an original. Every kind gets XML's headers, so that no browser runs it."""
    content_type = presentation.original_type(event.original)
    declaration = atom.DECLARATION if content_type == XML_TYPE else b""
    response = xml_response(declaration + event.original, content_type)
    return responses.validated(request, response, event)


@api_view
def event_json(request: HttpRequest, identifier: str) -> HttpResponseBase:
    """Serve an event as JSON."""
    allow(request, *READING)
    event = responses.event_or_refusal(identifier)
    return responses.validated(request, json_response(presentation.event_json(event)), event)


@api_view
def agent_xml(request: HttpRequest, identifier: str) -> HttpResponseBase:
    """Serve ``agent/<id>.xml``, or ``.premis.xml``, which names the agent by its page's URL."""
    allow(request, *READING)
    agent = responses.agent_or_refusal(identifier)
    by_page = request.path.endswith(".premis.xml")
    if settings.PREMIS_AGENT_XML_AS_ENTRY and not by_page:
        entry = presentation.agent_entry(agent, Urls(request), premis_version(request))
        return responses.validated(request, xml_response(atom.write_entry(entry)), agent)
    page_url = Urls(request).of("agent-detail", agent.identifier) if by_page else ""
    xml = presentation.agent_xml(agent.record, premis_version(request), page_url)
    return responses.validated(request, xml_response(atom.DECLARATION + xml, XML_TYPE), agent)


@api_view
def agent_json(request: HttpRequest, identifier: str) -> HttpResponseBase:
    """Serve an agent as JSON."""
    allow(request, *READING)
    agent = responses.agent_at(identifier)
    if agent is None:
        raise Http404(no_such("agent", identifier))
    page_url = Urls(request).of("agent-detail", agent.identifier)
    response = json_response(presentation.agent_json(agent.record, page_url))
    return responses.validated(request, response, agent)

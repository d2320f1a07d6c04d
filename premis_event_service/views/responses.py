"""XML and JSON responses, and the conditions that a request may set on them."""

from __future__ import annotations

import re
from collections.abc import AsyncIterator
from typing import Any

from asgiref.sync import sync_to_async
from django.http import (
    HttpRequest,
    HttpResponse,
    HttpResponseBase,
    JsonResponse,
    StreamingHttpResponse,
)
from django.utils.cache import get_conditional_response
from django.utils.http import http_date, parse_etags, parse_http_date_safe

from .. import ledger, presentation
from ..common import instants
from ..errors import Invalid, NotFound, Stale, no_such, quoted
from ..ledger import Entry, StoredAgent, StoredEvent
from .api import merged_slashes

ATOM_TYPE = "application/atom+xml"
XML_TYPE = presentation.XML_TYPE

#: XML carries senders' extensions, which a browser must not run.
XML_HEADERS = {
    "Content-Security-Policy": "sandbox; default-src 'none'",
    "X-Content-Type-Options": "nosniff",
}

#: What Apache adds, inside the quotes, to the ETag of a response that it compresses.
_COMPRESSION_SUFFIX = re.compile(r'-(?:gzip|br|zstd)"')


class DownloadResponse(StreamingHttpResponse):
    """A response that streams under ASGI too, where Django would read all its chunks first."""

    async def __aiter__(self) -> AsyncIterator[bytes]:
        if self.is_async:  # A host's middleware has replaced the content.
            async for part in super().__aiter__():
                yield part
            return
        chunks = iter(self)
        next_chunk = sync_to_async(lambda: next(chunks, None))
        while (chunk := await next_chunk()) is not None:
            yield chunk


class UnmeasuredResponse(HttpResponse):
    """The answer to a HEAD whose body was never built, so that its length is unknown."""

    def has_header(self, header: str) -> bool:
        # CommonMiddleware would otherwise announce a length of 0.
        return header.lower() == "content-length" or super().has_header(header)


def xml_response(content: bytes, content_type: str = ATOM_TYPE, status: int = 200) -> HttpResponse:
    return _measured(HttpResponse(content, content_type, status, headers=XML_HEADERS))


def json_response(data: dict[str, Any], status: int = 200) -> HttpResponse:
    headers = {"X-Content-Type-Options": "nosniff"}
    return _measured(JsonResponse(data, status=status, headers=headers))


def _measured(response: HttpResponse) -> HttpResponse:
    """Give a GET the Content-Length that a HEAD has, even where no middleware adds it."""
    response["Content-Length"] = len(response.content)
    return response


def premis_version(request: HttpRequest, default: int = 2) -> int:
    """Return the version of PREMIS that ``premis=`` asks for."""
    if request.method == "POST" and not request.META.get("QUERY_STRING"):
        return default  # Parsing even an empty query is 1% of a POST.
    asked = {value.strip() for value in request.GET.getlist("premis")} - {""}
    versions = {{"2": 2, "2.3": 2, "3": 3, "3.0": 3}.get(value) for value in asked} or {default}
    if len(versions) > 1 or (version := versions.pop()) is None:
        raise Invalid(f"premis: {quoted(', '.join(sorted(asked)))} is not one of 2, 3.")
    return version


def event_or_refusal(identifier: str) -> StoredEvent:
    if event := ledger.find_event(identifier):
        return event
    raise NotFound(no_such("event", identifier))


def agent_at(identifier: str) -> StoredAgent | None:
    """Return the agent that a URL names. The last slash of a URL may be its identifier's own."""
    found = ledger.find_agent(identifier) or ledger.find_agent(f"{identifier}/")
    return found or merged_slashes.find_agent(identifier)


def agent_or_refusal(identifier: str, *, exactly: bool = False) -> StoredAgent:
    find = ledger.find_agent if exactly else agent_at
    if agent := find(identifier) or (exactly and merged_slashes.find_agent(identifier)):
        return agent
    raise NotFound(no_such("agent", identifier))


def etag(entry_hash: bytes) -> str:
    return f'"{entry_hash[:16].hex()}"'


def validated(request: HttpRequest, response: HttpResponse, entry: Entry) -> HttpResponseBase:
    """Mark a response with the version that it shows. A GET that has it already gets 304."""
    seconds = entry.recorded // instants.SECOND
    response["Last-Modified"] = http_date(seconds)
    if request.META.get("HTTP_IF_MODIFIED_SINCE") == response["Last-Modified"]:
        # Two versions from the same second would have the same Last-Modified.
        versions = ledger.history(entry.subject, [entry.identifier])
        seconds += sum(version.recorded // instants.SECOND == seconds for version in versions) > 1
    return conditional(request, response, etag(entry.hash), seconds)


def conditional(
    request: HttpRequest, response: HttpResponse, tag: str, modified: int | None = None
) -> HttpResponse:
    """Give a response its ETag, and answer 304 or 412 instead where a condition says so."""
    response["ETag"] = tag
    # Without this, a cache may guess from Last-Modified that its copy is still fresh.
    response["Cache-Control"] = "no-cache"
    if request.method not in ("GET", "HEAD"):
        return response
    _restore_etags(request)
    answer = get_conditional_response(request, tag, modified, response) or response
    if answer.status_code == Stale.status:
        raise Stale(f"The request's condition does not hold. The current ETag is {tag}.")
    return answer


def _restore_etags(request: HttpRequest) -> None:
    """Undo, in a request's conditions, what a proxy that compresses has done to our ETags.

    nginx marks one as weak and Apache adds a suffix, but it still names the same version.
    """
    for header in ("HTTP_IF_MATCH", "HTTP_IF_NONE_MATCH"):
        if tags := request.META.get(header):
            request.META[header] = _COMPRESSION_SUFFIX.sub('"', tags).replace('W/"', '"')


def require_current(request: HttpRequest, entry: Entry) -> None:
    """Refuse a write whose sender expects another version than this."""
    tag = etag(entry.hash)
    _restore_etags(request)

    def matches(header: str) -> bool:
        return not {tag, "*"}.isdisjoint(parse_etags(request.META[header]))

    since = parse_http_date_safe(request.headers.get("If-Unmodified-Since", ""))
    if "If-Match" in request.headers:
        failed = "" if matches("HTTP_IF_MATCH") else "If-Match"
    else:
        failed = (
            "If-Unmodified-Since" if since and entry.recorded // instants.SECOND > since else ""
        )
    if "If-None-Match" in request.headers and matches("HTTP_IF_NONE_MATCH"):
        failed = "If-None-Match"
    if failed:
        raise Stale(f"{failed} does not hold for the {entry.subject}, whose ETag is now {tag}.")

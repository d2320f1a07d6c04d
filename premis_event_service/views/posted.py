"""The one event or agent in the body of a POST or PUT, whose format its content shows."""

from __future__ import annotations

import re
from contextlib import closing
from typing import NamedTuple

from django.http import HttpRequest
from lxml import etree

from .. import atom, premis, sources, xmlinput
from ..documents import sniffing
from ..errors import Invalid
from ..presentation import Urls
from ..records import EventRecord
from ..sources import json_events
from ..sources.text import Input
from .bodies import body_chunks

_SECOND_OBJECT = re.compile(r"\{.*\} *\n\s*\{")


class PostedEvent(NamedTuple):
    record: EventRecord
    original: bytes
    is_json: bool


def event_in(request: HttpRequest) -> PostedEvent:
    """Read the event in a request's body, as PREMIS or JSON."""
    body = _body(request)
    if body.startswith(b"<") or sniffing.starts_as_xml(body) or not body.strip():
        element, original = _premis(body, "event")
        return PostedEvent(premis.read_event(element), original, is_json=False)
    with closing(Input([body])) as file:
        if _SECOND_OBJECT.match(file.head.lstrip()):
            raise _not_one_event(request, "JSON Lines")
        if not file.head.lstrip().startswith("{"):
            raise _not_one_event(request, "something")
        original = "".join(file.pieces()).strip().encode()
    return PostedEvent(json_events.read_event(json_events.parse(original)), original, is_json=True)


def agent_in(request: HttpRequest) -> tuple[etree._Element, bytes]:
    """Return the agent's element in a request's body, parsed and as it was received."""
    return _premis(_body(request), "agent")


def _body(request: HttpRequest) -> bytes:
    return b"".join(body_chunks(request, "PREMIS_MAX_ENTRY_BYTES"))


def _premis(body: bytes, name: str) -> tuple[etree._Element, bytes]:
    element = atom.content_of(xmlinput.parse(body), name)
    return element, premis.as_received(element)


def _not_one_event(request: HttpRequest, what: str) -> Invalid:
    return Invalid(
        f"The body is {what}. This URL takes one event, as PREMIS or as a JSON object. "
        f"POST a file of events to {Urls(request).to('app-batch')}"
    )

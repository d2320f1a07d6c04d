"""The one event or agent in the body of a POST or PUT, whose format its content shows."""

from __future__ import annotations

import re
from contextlib import closing
from typing import NamedTuple

from django.http import HttpRequest
from lxml import etree

from ... import atom, premis, xmlinput
from ...documents import Options, limits, sniffing
from ...errors import Invalid
from ...presentation import Urls
from ...records import EventRecord
from ...sources import detection, json_events, unknown_formats, workbook
from ...sources.detection import HEAD_SIZE
from ...sources.formats import PREMIS
from ...sources.text import Input, is_text
from .bodies import body_chunks

_ONE_OBJECT = re.compile(r"\s*\{(?!\\rtf)")
_SECOND_OBJECT = re.compile(r"\s*\{.*\} *\n\s*\{")


class PostedEvent(NamedTuple):
    record: EventRecord
    original: bytes
    is_json: bool


def event_in(request: HttpRequest) -> PostedEvent:
    """Read the event in a request's body, as PREMIS or JSON."""
    body = _body(request)
    if body.startswith(b"<") or sniffing.starts_as_xml(body) or not body.strip():
        return _from_xml(request, body)
    with closing(Input([body])) as file:
        if not (is_text(body[:HEAD_SIZE]) and _ONE_OBJECT.match(file.head)):
            raise _belongs_in_batch(request, _what_is(file, body[:HEAD_SIZE]))
        return _from_json(request, file)


def agent_in(request: HttpRequest) -> tuple[etree._Element, bytes]:
    """Return the agent's element in a request's body, parsed and as it was received."""
    return _premis(_body(request), "agent")


def _body(request: HttpRequest) -> bytes:
    return b"".join(body_chunks(request, "PREMIS_MAX_ENTRY_BYTES"))


def _premis(body: bytes, name: str) -> tuple[etree._Element, bytes]:
    if body.count(b"<") - body.count(b"</") > limits.MAX_ELEMENTS:
        raise Invalid(f"This {name} is past the limit of {limits.MAX_ELEMENTS:,} elements.")
    element = atom.content_of(xmlinput.parse(body), name)
    if len(element) > limits.MAX_PARTS + 3:
        raise Invalid(f"This {name} is past the limit of {limits.PARTS}.")
    return element, premis.as_received(element)


def _from_xml(request: HttpRequest, body: bytes) -> PostedEvent:
    try:
        element, original = _premis(body, "event")
    except Invalid:
        if (format := detection.xml_format_of(body)) is not PREMIS:
            raise _belongs_in_batch(request, f"The body is {format.label}.") from None
        raise
    return PostedEvent(premis.read_event(element), original, is_json=False)


def _from_json(request: HttpRequest, file: Input) -> PostedEvent:
    original = "".join(file.pieces()).strip().encode()
    try:
        record = json_events.read_event(json_events.parse(original))
    except Invalid:
        if _SECOND_OBJECT.match(file.head):
            raise _belongs_in_batch(request, "The body is JSON Lines.") from None
        if (format := detection.format_of(file, Options())) and format is not json_events.FORMAT:
            raise _belongs_in_batch(request, f"The body is {format.label}.") from None
        raise
    return PostedEvent(record, original, is_json=True)


def _what_is(file: Input, head: bytes) -> str:
    """Say what a body is that is neither XML nor a JSON object."""
    if workbook.is_workbook(file):
        return "The body is a workbook."
    if is_text(head) and (format := detection.format_of(file, Options())):
        return f"The body is {'a JSON array' if format is json_events.FORMAT else format.label}."
    return unknown_formats.unknown(head).reason


def _belongs_in_batch(request: HttpRequest, what_it_is: str) -> Invalid:
    return Invalid(
        f"{what_it_is} This URL takes one event, as PREMIS in XML or as a JSON object. "
        f"POST a file of events to {Urls(request).to('app-batch')}"
    )

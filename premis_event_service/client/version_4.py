"""Talking to UNT's 4.0, which has fewer filters and takes no batches."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import timedelta, timezone

from lxml import etree

from .. import atom, premis, xmlinput
from ..common import identifiers, instants
from ..dates import read_period
from ..errors import Invalid, quoted
from ..premis.versions import ATOM
from ..records import EventRecord
from . import feeds
from .transport import ServiceError, Transport

_FILTERS = ("type", "outcome", "link_object_id", "start_date", "end_date")
# It ignores ``count`` too, but the matches are the same in pages of any size.
_OTHER_PARAMETERS = ("orderby", "orderdir", "count")
_NAME_THERE = {
    "event_type": "type",
    "event_outcome": "outcome",
    "linked_object_id": "link_object_id",
    "object": "link_object_id",
    "sort_by": "orderby",
}
_WHOLE_DAYS = re.compile(r"\d{4}(?:-\d\d){0,2}")
_MONTH_FIRST = re.compile(r"\d\d?/\d\d?/\d{4}")


def is_version_4(transport: Transport, base: str) -> bool:
    """Ask a service's event feed for one event, and return whether it ignores that."""
    probe = feeds.read_page(transport, f"{base}APP/event/?count=1")
    return probe.root.findtext(f"{{{atom.OPENSEARCH}}}itemsPerPage") != "1"


def feed_parameters(parameters: Mapping[str, str]) -> dict[str, str]:
    """Spell a search as 4.0 does. Raises ``Invalid`` for a filter that it would ignore."""
    spelt = {_NAME_THERE.get(name, name): value for name, value in parameters.items()}
    if ignored := sorted(spelt.keys() - {*_FILTERS, *_OTHER_PARAMETERS}):
        raise Invalid(
            f"This is a 4.0 service, which would ignore {', '.join(map(quoted, ignored))} and "
            f"answer with every event. Its filters are {', '.join(_FILTERS)}."
        )
    for name in spelt.keys() & {"start_date", "end_date"}:
        spelt[name] = _day(name, spelt[name])
    if "orderdir" in spelt:
        spelt.setdefault("orderby", "event_date_time")
    return spelt


def _day(name: str, text: str) -> str:
    """Write a day, month or year as the ``MM/DD/YYYY`` at whose midnight it starts or ends."""
    if _MONTH_FIRST.fullmatch(text):
        return text
    if not _WHOLE_DAYS.fullmatch(text):
        raise Invalid(f"{name}: A 4.0 service takes a day, month or year, not {quoted(text)}.")
    first, last = read_period(text, timezone.utc)
    day = instants.to_datetime(first if name == "start_date" else last)
    day += timedelta(days=name == "end_date")
    return f"{day.month:02}/{day.day:02}/{day.year:04}"


def post_event(transport: Transport, base: str, record: EventRecord) -> tuple[str, bool]:
    """Post an event as an entry. Return its identifier there, and whether it is new."""
    name = record.identifier.value
    entry = etree.Element(f"{{{ATOM}}}entry", nsmap={None: ATOM})
    etree.SubElement(entry, f"{{{ATOM}}}title").text = name
    etree.SubElement(entry, f"{{{ATOM}}}id").text = name
    content = etree.SubElement(entry, f"{{{ATOM}}}content", type="application/xml")
    content.append(xmlinput.parse(premis.write_event(record, 2)))
    answer = transport.request(f"{base}APP/event/", etree.tostring(entry), accept=(409,))
    is_new = answer.status != 409
    if not is_new:
        answer = transport.request(f"{base}APP/event/{identifiers.in_path(name)}/")
    try:
        stored = premis.read_event(atom.content_of(xmlinput.parse(answer.body), "event"))
    except Invalid:
        raise feeds.not_a_service(answer) from None
    if not is_new and _gist(stored) != _gist(record):
        raise ServiceError(f"An event with id={quoted(name)} exists, with other content.", 409)
    return stored.identifier.value, is_new


def _gist(record: EventRecord) -> tuple[str, str, set[str]]:
    """What 4.0 serves of an event just as it was sent: its type, first outcome and objects."""
    outcome = record.outcomes[0].term.value if record.outcomes else ""
    return record.type.value, outcome, {link.value for link in record.objects if link.value}

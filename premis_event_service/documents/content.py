"""An event's content, and the UUID that is derived from it.

The derivation is a format: if it changed, importing a file again would store its events again.
docs/source/derived-uuid.rst states it.
"""

from __future__ import annotations

import hashlib
import json
import re
import uuid
from contextlib import suppress
from datetime import timezone
from typing import Any

from lxml import etree

from .. import premis
from ..common import identifiers
from ..dates import read_event_date
from ..errors import Invalid
from ..premis.versions import XSI, split_name
from ..records import Detail, EventRecord

NAMESPACE = uuid.UUID("5d0c1c1e-6b0f-4c58-9d6e-7f3a2b8e41c7")

_as_json = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
_CALENDAR_DATE = re.compile(r"(\d{4})-?(\d\d)-?(\d\d)(?:Z|[+-]00:00)?")


def content(record: EventRecord) -> list[Any]:
    """Return all that an event says, apart from its identifier, its objects and its spelling."""
    details = Detail(
        "\n\n".join(detail.text for detail in record.details if detail.text),
        tuple(xml for detail in record.details for xml in detail.extensions),
    )
    return [
        record.type,
        "/".join(map(_date, record.date_time.split("/"))),
        _detail(details),
        [[term, [_detail(note) for note in notes]] for term, notes in record.outcomes],
        [[link.type, link.value, link.roles, link.xlink] for link in record.agents],
        [[path, _text(text)] for path, text in record.kept],
    ]


def digest(record: EventRecord) -> bytes:
    return hashlib.sha256(_as_json(content(record)).encode()).digest()


def derived_uuid(record: EventRecord) -> str:
    """Return the 32 digits of the version 5 UUID of an event that has none of its own."""
    sent = [record.identifier.type.value, identifiers.canonical(record.identifier.value)]
    # A UUID that the site replaces still names one event, whichever objects it comes with.
    links = () if identifiers.as_uuid(sent[1]) else record.objects
    objects = sorted({link.value for link in links if link.value})
    return uuid.uuid5(NAMESPACE, _as_json([content(record), sent, objects])).hex


def same_content(one: EventRecord, other: EventRecord) -> bool:
    """Return whether two events say the same, allowing for what PREMIS 2.3 cannot express."""
    if content(one) == content(other):
        return True
    if one.version == other.version == 3:
        return False
    newer, older = (one, other) if premis.lossless_version(one) == 3 else (other, one)
    return content(premis.read_event(_parse(premis.write_event(newer, 2)))) == content(older)


def _date(text: str) -> str:
    """Return a time in UTC if it has an offset, a day with dashes, or the text in capitals."""
    text = text.strip().upper()
    if "T" in text:
        with suppress(Invalid, OverflowError):
            if start := read_event_date(text).start:
                return (start.astimezone(timezone.utc) if start.tzinfo else start).isoformat()
    day = _CALENDAR_DATE.fullmatch(text)
    return "-".join(day.groups()) if day else text


def _detail(detail: Detail) -> list[Any]:
    return [detail.text, [node for xml in detail.extensions for node in _fragment(xml)]]


def _parse(xml: bytes | str) -> etree._Element:
    parser = etree.XMLParser(
        resolve_entities=False,
        huge_tree=True,
        collect_ids=False,
        remove_comments=True,
        remove_pis=True,
    )
    return etree.fromstring(xml, parser)


def _fragment(xml: str) -> list[Any]:
    return _children(_parse(f"<fragment>{xml}</fragment>"))


def _text(text: str) -> list[Any]:
    """Return a text as nodes. One that is XML is parsed, so that its prefixes do not count."""
    text = text.strip()
    if text.startswith("<") and text.endswith(">"):
        with suppress(etree.XMLSyntaxError, RecursionError):
            return _fragment(text)
    return [text] if text else []


def _children(parent: etree._Element) -> list[Any]:
    nodes = _text(parent.text or "")
    for child in parent:
        attributes = sorted(
            [name, value.rpartition(":")[2] if name == f"{{{XSI}}}type" else value]
            for name, value in child.items()
        )
        namespace, local = split_name(str(child.tag))
        if namespace in premis.VERSION_OF_NAMESPACE:
            namespace = "premis"
        nodes += [[namespace, local, attributes, _children(child)], *_text(child.tail or "")]
    return nodes

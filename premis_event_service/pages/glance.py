"""The little that a row shows of an event, picked from its stored XML without reading it all."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..ledger import StoredEvent
from ..spellings import Spelling

_TYPE_AND_TIME = re.compile(
    r"(<premis:eventType[ >][^<]*)</premis:eventType><premis:eventDateTime>([-\d]+T[^<&]+)<"
)
_OUTCOMES = re.compile(r"<premis:eventOutcome[ >][^<]*")
_OBJECTS = re.compile(r"<premis:linkingObjectIdentifierValue>([^<]+)")
_PAST_THE_ROOTS_NAMESPACE = len("<premis:event xmlns")


class Glance(NamedTuple):
    #: Of this, only the type and the outcomes are the event's own.
    spelling: Spelling
    date_time: str
    objects: list[str]


def glances(events: Iterable[StoredEvent]) -> Iterator[Glance]:
    """An event is read in full only if it is unusual, or the first with its type and outcomes."""
    spellings: dict[tuple[str, ...], Spelling] = {}
    for event in events:
        xml = event.parts[1].decode()
        head, objects = _TYPE_AND_TIME.search(xml), _OBJECTS.findall(xml)
        # An extension, which declares a namespace, may hold elements with these very names.
        if not head or xml.find(" xmlns", _PAST_THE_ROOTS_NAMESPACE) > 0 or "&" in "".join(objects):
            record = event.record
            objects = [link.value for link in record.objects if link.value]
            yield Glance(event.spelling, record.date_time, objects)
            continue
        key = (head[1], *_OUTCOMES.findall(xml))
        if key not in spellings:
            spellings[key] = event.spelling
        yield Glance(spellings[key], head[2], objects)

"""Resolving failures, by storing an event that names them."""

from __future__ import annotations

import uuid
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from ... import ledger, settings, store
from ...ledger import StoredEvent, Writer
from ...premis.resolutions import RESOLUTION_TYPE, as_named, with_resolves
from ...records import Detail, EventRecord, Link, Outcome, Term
from ...search import events_by_ordinal
from ...store.recording import Arrival, Prepared
from .query import FailureSearch

#: Each reason, as a resolution's detail gives it.
REASONS = {"repaired": "Repaired", "accepted": "Accepted", "false alarm": "False alarm"}
#: A resolution ends at this many failures, or once it has this many objects.
MOST_FAILURES, MOST_OBJECTS = 5000, 10_000


class Answer(NamedTuple):
    """Who resolves failures, and why. The reason is one of ``REASONS``."""

    agent: Link
    reason: str
    note: str = ""


def resolve(search: FailureSearch, answer: Answer, by: str) -> list[str]:
    """Resolve the failures that a search of open ones finds, and return the new events.

    Each event is a transaction of its own, so other writers never wait for long. The failures are
    chosen under the ledger's lock, so a form that is submitted twice resolves none twice.
    """

    def resolve_some(writer: Writer) -> str | None:
        ordinals = [failure.ordinal for failure in search.find(MOST_FAILURES)]
        record = _resolution(events_by_ordinal(ordinals), answer)
        if record is None:
            return None
        return store.adding.add_all(writer, [Prepared.of(Arrival(record))])[0].identifier

    resolutions: list[str] = []
    left = search.queryset().count()
    while left and (identifier := ledger.write(resolve_some, by)):
        resolutions.append(identifier)
        before, left = left, search.queryset().count()
        if left >= before:  # Only a damaged index keeps a failure open once it is resolved.
            break
    return resolutions


def _resolution(failures: Iterable[StoredEvent], answer: Answer) -> EventRecord | None:
    """Make the event. It names the failures' objects, to stand in their histories."""
    names: list[str] = []
    objects: dict[str, Link] = {}
    for failure in failures:
        names.append(as_named(failure.identifier))
        objects |= {it.value: Link(it.type, it.value) for it in failure.record.objects if it.value}
        if len(objects) >= MOST_OBJECTS:
            break
    record = EventRecord(
        identifier=Link(Term(settings.EVENT_ID_TYPE_XML), uuid.uuid4().hex),
        type=Term(RESOLUTION_TYPE),
        date_time=datetime.now(settings.site_zone()).isoformat(timespec="seconds"),
        details=(Detail(REASONS[answer.reason]),),
        outcomes=(Outcome(Term("success"), (Detail(answer.note),) if answer.note else ()),),
        agents=(answer.agent,),
        objects=tuple(objects.values()),
    )
    return with_resolves(record, names) if names else None

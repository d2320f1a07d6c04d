"""Resolving failures, by storing an event that names them."""

from __future__ import annotations

import uuid
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from ... import ledger, settings, store
from ...indexes.failures import key_of
from ...ledger import StoredEvent, Writer, sql
from ...models.failures import Resolution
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
        return _store(writer, ordinals, answer)

    resolutions: list[str] = []
    left = search.queryset().count()
    while left and (identifier := ledger.write(resolve_some, by)):
        resolutions.append(identifier)
        before, left = left, search.queryset().count()
        if left >= before:  # Only a damaged index keeps a failure open once it is resolved.
            break
    return resolutions


def add_resolution(ordinals: list[int], answer: Answer, by: str) -> str | None:
    """Resolve a few failures that are closed already, unless they have this very answer."""

    def work(writer: Writer) -> str | None:
        return None if has_answer(ordinals[0], answer) else _store(writer, ordinals, answer)

    return ledger.write(work, by)


def resolutions_of(failure: StoredEvent, limit: int | None = None) -> Iterable[StoredEvent]:
    """Return the events that resolve a failure, the earliest first."""
    rows = Resolution.objects.using(sql.alias()).filter(named=key_of(failure.identifier))
    rows = rows.exclude(ordinal=failure.ordinal).order_by("counts_at", "ordinal")
    return events_by_ordinal(list(rows.values_list("ordinal", flat=True)[:limit]))


def has_answer(ordinal: int, answer: Answer) -> bool:
    """Say whether this person has resolved a failure with this reason and note already."""
    said = (answer.agent.value, REASONS[answer.reason], answer.note)
    return any(
        _said_in(event.record) == said
        for failure in events_by_ordinal([ordinal])
        for event in resolutions_of(failure)
    )


def _said_in(record: EventRecord) -> tuple[str, str, str]:
    """Return a resolution's agent, reason and note."""
    return (
        "".join(link.value for link in record.agents),
        "".join(detail.text for detail in record.details),
        "".join(note.text for outcome in record.outcomes for note in outcome.notes),
    )


def _store(writer: Writer, ordinals: list[int], answer: Answer) -> str | None:
    """Store a resolution of these failures and return its identifier, or None if all have gone."""
    record = _resolution(events_by_ordinal(ordinals), answer)
    if record is None:
        return None
    return store.adding.add_all(writer, [Prepared.of(Arrival(record))])[0].identifier


def _resolution(failures: Iterable[StoredEvent], answer: Answer) -> EventRecord | None:
    """Make the resolution. It links to the failures' objects, so that their histories show it."""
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

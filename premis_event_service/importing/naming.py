"""Choosing the identifier under which an imported event is stored, or was stored before."""

from __future__ import annotations

import sqlite3
from collections import Counter
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import cast

from .. import ledger, settings, store
from ..common import identifiers
from ..documents import Found, content
from ..documents.document import Derivable
from ..documents.spool import scratch_tables
from ..errors import Invalid
from ..ledger import StoredEvent, format
from ..models import Event
from ..models.indexes import EventIndex
from ..records import EventRecord

# Some producers give many events one identifier. A new event is compared with only this many.
_MOST_COMPARED = 20


def identified(event: Derivable | Invalid) -> Found | Invalid:
    """Give an event the identifier that it gets each time that it is imported."""
    if isinstance(event, Invalid):
        return event
    found, objects, details = event
    record = found.record
    sent = record.identifier.value
    if (found.verbatim and sent) or (
        identifiers.as_uuid(sent) and not settings.PREMIS_ASSIGN_IDENTIFIERS
    ):
        return found
    details = record.details if details is None else details
    derived = content.derived_uuid(record._replace(objects=objects, details=details))
    return found._replace(record=store.identified(record, derived))


class SentIdentifiers:
    """Recognises an event whose own identifier ends in a UUID, whichever objects it comes with.

    The derived UUID cannot, since it depends on the objects.
    """

    @cached_property
    def _seen(self) -> sqlite3.Connection:
        """Return a table of the events that this import has read, whether stored or not."""
        return scratch_tables(
            "CREATE TABLE seen (sent, digest, identifier, PRIMARY KEY (sent, digest))"
            " WITHOUT ROWID;"
        )

    def close(self) -> None:
        if "_seen" in vars(self):
            self._seen.close()

    def matched(self, batch: Sequence[Found]) -> list[Found]:
        """Return the batch, with each such event under the identifier of its earlier copy."""
        sent = {at: name for at, found in enumerate(batch) if (name := _sent_identifier(found))}
        result = [*batch]
        if not sent:
            return result
        derived = [batch[at].record.identifier.value for at in sent]
        entries = ledger.latest_entries(format.EVENT, derived)
        known = {identifiers.canonical(entry.identifier) for entry in entries}
        unknown = {at for at, name in zip(sent, derived, strict=True) if name not in known}
        sent_alike = _stored_as_sent({sent[at] for at in unknown})
        for at in sorted(sent, key=unknown.__contains__):
            name, record = sent[at], batch[at].record
            first = self._first_identifier(name, record)
            if at in unknown:  # An event whose derived UUID is stored keeps that UUID.
                stored = (e for e in sent_alike.get(name, ()) if _is_version_of(record, e))
                first = next((event.identifier for event in stored), first)
                record = record._replace(identifier=record.identifier._replace(value=first))
                result[at] = batch[at]._replace(record=record)
        return result

    def _first_identifier(self, sent: str, record: EventRecord) -> str:
        """Return the UUID of this import's first event with this sent identifier and content."""
        key = (sent, content.digest(record))
        row = (*key, record.identifier.value)
        self._seen.execute("INSERT OR IGNORE INTO seen VALUES (?, ?, ?)", row)
        query = "SELECT identifier FROM seen WHERE sent = ? AND digest = ?"
        return str(self._seen.execute(query, key).fetchone()[0])


def _sent_identifier(found: Found) -> str:
    """Return the identifier that an event came with, if it was replaced and ends in a UUID."""
    sent = found.record.sent_identifier
    if sent and not found.verbatim and identifiers.ends_in_uuid(sent.value):
        return identifiers.canonical(sent.value)
    return ""


def _stored_as_sent(names: Collection[str]) -> dict[str, list[StoredEvent]]:
    """Find the stored events that were sent with each of these identifiers, oldest first."""
    rows = EventIndex.objects.filter(sent__in=[identifiers.key(name) for name in names])
    ordinals: list[int] = []
    counts: Counter[int | None] = Counter()
    for key, ordinal in sorted(rows.values_list("sent", "ordinal")):
        counts[key] += 1
        if counts[key] <= _MOST_COMPARED:
            ordinals.append(ordinal)
    if not ordinals:
        return {}
    events = Event.objects.only("event_identifier").in_bulk(ordinals).values()
    entries = ledger.latest_entries(format.EVENT, [event.event_identifier for event in events])
    stored: dict[str, list[StoredEvent]] = {}
    for event in cast("list[StoredEvent]", entries):
        if event.has_content and (sent := event.record.sent_identifier):
            stored.setdefault(identifiers.canonical(sent.value), []).append(event)
    return stored


def _is_version_of(record: EventRecord, event: StoredEvent) -> bool:
    """Return whether a record has a stored event's content, now or before a correction."""
    versions = [event]
    if event.action == format.REPLACE and not content.same_content(event.record, record):
        versions = cast("list[StoredEvent]", ledger.history(format.EVENT, [event.identifier]))
    return any(v.has_content and content.same_content(v.record, record) for v in versions)

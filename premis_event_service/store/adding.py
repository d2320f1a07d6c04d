"""Storing new events. Whatever can be worked out before the ledger's head is taken, is."""

from __future__ import annotations

import uuid
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, cast

from .. import identifiers, ledger, premis, settings
from ..errors import Exists
from ..ledger import Draft, StoredEvent, Writer, format
from ..ledger.entries import event_facts
from ..models import Event, LedgerEntry
from ..records import EventRecord, Link, Term
from ..sql import Lookup, Query, Row
from . import derived, events, filing
from .events import Arrival
from .queueing import Queues
from .times import ColumnClock


class Ready(NamedTuple):
    """An arrival, with all that follows from its record alone."""

    arrival: Arrival
    instant: int | None
    xml: bytes
    keys: filing.Keys
    #: Its author, if that is not the writer's.
    by: str = ""

    @classmethod
    def of(cls, arrival: Arrival, by: str = "") -> Ready:
        record = arrival.record
        instant = events.instant_of(record)
        xml = premis.write_event(record, premis.lossless_version(record))
        keys = filing.keys_of(record, record.identifier.value, instant is not None)
        return cls(arrival, instant, xml, keys, by)


def identified(record: EventRecord, new_uuid: str | None = None) -> EventRecord:
    """The event under the identifier that it is to have: its own UUID, or else a new one."""
    sent = record.identifier
    if identifiers.as_uuid(sent.value) and not settings.PREMIS_ASSIGN_IDENTIFIERS:
        return record
    return record._replace(
        identifier=Link(Term(settings.EVENT_ID_TYPE_XML), new_uuid or uuid.uuid4().hex),
        sent_identifier=Link(Term(sent.type.value), sent.value) if sent.value else None,
    )


def add(record: EventRecord, original: bytes = b"", *, by: str) -> StoredEvent:
    """Store a new event. Raises ``Exists`` if its UUID is taken."""
    ready = Ready.of(Arrival(identified(record), original), by)
    writer = Writer("")  # It may store others' events too, and each names its own author.
    connection = writer.connection
    if not connection.get_autocommit():  # The event belongs in the caller's own transaction.
        return _add_sent(writer, [ready])[0]
    # A host with several tenants points one alias at another database, or schema, in each thread.
    store = (
        connection.alias,
        connection.settings_dict["NAME"],
        getattr(connection, "schema_name", ""),
    )
    return _queues.do(store, ready, partial(_add_sent, writer))


def add_all(writer: Writer, new: Sequence[Ready]) -> list[StoredEvent]:
    """Store events whose identifiers the caller has found to be new, in a few statements."""
    with writer.together():
        return _store(writer, new, writer.select_all(*_wanted(new)))


def _add_sent(writer: Writer, new: Sequence[Ready]) -> list[StoredEvent]:
    """Store events in a transaction of their own, unless the ledger has one of them."""
    names = [ready.arrival.record.identifier.value for ready in new]
    lookups = {format.lookup(format.EVENT, name) for name in names}
    if len(lookups) < len(names):
        raise Exists("event", names[0])

    def work(found: list[list[Row]]) -> list[StoredEvent]:
        for name in names if found[0] else ():
            if stored := ledger.find_event(name, writer.alias):
                raise Exists("event", stored.identifier)
        return _store(writer, new, found[1:])

    return writer.write([Lookup(LedgerEntry, "number", "lookup", lookups), *_wanted(new)], work)


_queues: Queues[Ready, StoredEvent] = Queues()


def _wanted(new: Sequence[Ready]) -> list[Lookup | Query]:
    names = [ready.arrival.record.identifier.value for ready in new]
    rows = Lookup(Event, "event_identifier", "event_identifier", names)
    return [rows, *derived.wanted([ready.keys for ready in new])]


def _store(writer: Writer, new: Sequence[Ready], found: list[list[Row]]) -> list[StoredEvent]:
    """``found`` has the rows of ``_wanted``."""
    records = [ready.arrival.record for ready in new]
    events.check_fit(writer, records)
    if taken := found[0]:  # By a row that the ledger has not been told of.
        raise Exists("event", taken[0][0])
    clock, now = ColumnClock(writer.connection), writer.now
    rows = [events.row_of(clock, ready.arrival.record, ready.instant, now) for ready in new]
    ordinals = writer.insert_numbered(Event, events.COLUMNS, rows)
    events.link(writer, records)
    drafts, filed, zone = [], [], clock.facts
    for number, ((record, original), instant, xml, keys, by) in enumerate(new, writer.size + 1):
        name = record.identifier.value
        facts = event_facts(record, ordinals[name], now, instant) | zone
        drafts.append(Draft(format.EVENT, format.ADD, name, facts, xml, original, by))
        place = now if instant is None else instant
        filed.append(filing.Filed(ordinals[name], number, place, now, keys))
    entries = cast("list[StoredEvent]", writer.append(drafts))
    derived.change(writer, found[1:], (), filed)
    return entries

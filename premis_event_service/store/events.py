"""Adding, replacing and removing events that arrive as records."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby, repeat
from operator import itemgetter
from typing import Any, NamedTuple, cast

from .. import dates, identifiers, instants, ledger, premis, settings
from ..errors import Exists, Invalid, NotFound, no_such, quoted
from ..ledger import Draft, StoredEvent, Writer, format
from ..ledger.entries import event_facts
from ..models import Event, EventObjectLink, LedgerEntry, LinkObject
from ..records import MAX_VALUE_LENGTH, NO_TERM, EventRecord, Link, Term
from ..sql import Database, Lookup
from . import agreement, columns, derived, fitting
from .queueing import Queues
from .times import ColumnClock

#: Called under the lock with the version that is about to go. It raises to stop the write.
Condition = Callable[[StoredEvent], None]

_COLUMNS = ", ".join([*columns.EVENT_TEXTS, "event_date_time", "event_added"])


class Arrival(NamedTuple):
    """An event on its way in, with the element as it was received."""

    record: EventRecord
    original: bytes = b""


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
    sent = (Arrival(identified(record), original), by)
    connection = Database().connection
    if not connection.get_autocommit():  # The event belongs in the caller's own transaction.
        return _add_sent([sent])[0]
    # A host with several tenants points one alias at another database, or schema, in each thread.
    store = (
        connection.alias,
        connection.settings_dict["NAME"],
        getattr(connection, "schema_name", ""),
    )
    return _queues.do(store, sent)


def _add_sent(sent: Sequence[tuple[Arrival, str]]) -> list[StoredEvent]:
    """Store events in one transaction, each under the name of its sender."""
    names = [arrival.record.identifier.value for arrival, _ in sent]
    keys = {format.lookup(format.EVENT, name) for name in names}
    if len(keys) < len(names):
        raise Exists("event", names[0])

    def work(writer: Writer) -> list[StoredEvent]:
        check_fit(writer, [arrival.record for arrival, _ in sent])
        entries, rows = writer.select_all(
            Lookup(LedgerEntry, "number", "lookup", keys), _rows(names)
        )
        for name in names if entries else ():
            if stored := ledger.find_event(name, writer.alias):
                raise Exists("event", stored.identifier)
        if rows:
            raise Exists("event", rows[0][0])
        events = []
        for by, group in groupby(sent, itemgetter(1)):
            writer.by = by[:MAX_VALUE_LENGTH]
            events += _add_new(writer, [arrival for arrival, _ in group])
        return events

    return ledger.write(work, "")


_queues = Queues(_add_sent)


def replace(
    identifier: str,
    record: EventRecord,
    original: bytes = b"",
    *,
    by: str,
    condition: Condition | None = None,
) -> StoredEvent:
    """Make ``record`` the whole of an event. Its ordinal and time of arrival stay."""

    def work(writer: Writer) -> StoredEvent:
        old = _current(writer, identifier, condition)
        return replace_all(writer, [(old, Arrival(_succeeding(old.record, record), original))])[0]

    return ledger.write(work, by)


def remove(identifier: str, *, by: str, condition: Condition | None = None) -> StoredEvent:
    """Take an event out of the store, and return it. Its versions stay in the ledger."""

    def work(writer: Writer) -> StoredEvent:
        old = _current(writer, identifier, condition)
        remove_all(writer, [old])
        return old

    return ledger.write(work, by)


def check_fit(database: Database, records: Sequence[EventRecord]) -> None:
    """Raise ``Invalid`` if 4.0's tables cannot hold these events as they are."""
    if database.vendor == "mysql":
        links = [link for record in records for link in columns.linked_objects(record).values()]
        texts = [text for record in records for text in columns.event_texts(record)]
        texts += [link.value for record in records for link in record.agents]
        fitting.check_texts(database, texts + [link.value + link.type.value for link in links])
        fitting.check_keys(database, LinkObject, [link.value for link in links])


def add_all(writer: Writer, arrivals: Sequence[Arrival]) -> list[StoredEvent]:
    """Store events whose identifiers the caller has found to be new, in a few statements."""
    check_fit(writer, [arrival.record for arrival in arrivals])
    if taken := writer.select(*_rows([arrival.record.identifier.value for arrival in arrivals])):
        raise Exists("event", taken[0][0])
    return _add_new(writer, arrivals)


def _rows(names: Sequence[str]) -> Lookup:
    """An identifier may be taken by a row that the ledger has not been told of."""
    return Lookup(Event, "event_identifier", "event_identifier", names)


def _add_new(writer: Writer, arrivals: Sequence[Arrival]) -> list[StoredEvent]:
    records = [arrival.record for arrival in arrivals]
    moments, clock = [instant_of(record) for record in records], ColumnClock(writer.connection)
    ordinals = writer.insert_numbered(
        Event, _COLUMNS, _event_rows(clock, zip(records, moments, repeat(writer.now)))
    )
    versions = [
        Version(format.ADD, arrival, ordinals[arrival.record.identifier.value], writer.now, instant)
        for arrival, instant in zip(arrivals, moments, strict=True)
    ]
    with writer.together():
        _link(writer, records)
        return enter(writer, versions)


def replace_all(
    writer: Writer, changes: Sequence[tuple[StoredEvent, Arrival]]
) -> list[StoredEvent]:
    """Give stored events, each at most once, a new version under the same identifier."""
    check_fit(writer, [arrival.record for _, arrival in changes])
    agreement.require_events(writer, [old for old, _ in changes])
    clock = ColumnClock(writer.connection)
    versions, rows = [], []
    for old, arrival in changes:
        # A date that did not change keeps its instant, even if the assumed zone has changed.
        same_date = arrival.record.date_time == old.record.date_time
        instant = old.facts["instant"] if same_date else instant_of(arrival.record)
        versions.append(Version(format.REPLACE, arrival, old.ordinal, old.added, instant))
        rows.append((*_event_rows(clock, [(arrival.record, instant, old.added)])[0], old.ordinal))
    olds = [old for old, _ in changes]
    writer.delete(EventObjectLink, "event_id", [old.identifier for old in olds])
    writer.update(Event, _COLUMNS, rows)
    _link(writer, [arrival.record for _, arrival in changes])
    return enter(writer, versions, replacing=olds)


def remove_all(writer: Writer, events: Sequence[StoredEvent]) -> None:
    agreement.require_events(writer, events)
    writer.delete(EventObjectLink, "event_id", [event.identifier for event in events])
    writer.delete(Event, "ordinal", [event.ordinal for event in events])
    enter_removals(writer, events)


class Version(NamedTuple):
    """What the ledger is to say of an event whose row has been written."""

    action: str
    arrival: Arrival
    ordinal: int
    added: int
    instant: int | None
    #: Further facts: where the row is not what the record would have made it.
    facts: dict[str, Any] | None = None


def enter(
    writer: Writer, versions: Sequence[Version], replacing: Sequence[StoredEvent] = ()
) -> list[StoredEvent]:
    """Enter versions in the ledger and the derived tables."""
    zone = str(ColumnClock(writer.connection).zone)
    # With this, verify can name the event whose entry has gone from the chain.
    follows = {old.ordinal: old.number for old in replacing}
    drafts = []
    for action, (record, original), ordinal, added, instant, more in versions:
        facts = event_facts(record, ordinal, added, instant) | (more or {})
        if ordinal in follows:
            facts["follows"] = follows[ordinal]
        if zone != "UTC":
            facts["zone"] = zone
        identifier = facts.get("columns", {}).get("event_identifier", record.identifier.value)
        xml = premis.write_event(record, premis.lossless_version(record))
        drafts.append(Draft(format.EVENT, action, identifier, facts, xml, original))
    events = cast("list[StoredEvent]", writer.append(drafts))
    for event, version in zip(events, versions, strict=True):
        event.record = version.arrival.record
    derived.update(writer, replacing, events)
    return events


def enter_removals(writer: Writer, events: Sequence[StoredEvent]) -> None:
    facts = [(e.identifier, {"ordinal": e.ordinal, "follows": e.number}) for e in events]
    writer.append([Draft(format.EVENT, format.REMOVE, *ending) for ending in facts])
    derived.update(writer, removed=events)


def instant_of(record: EventRecord) -> int | None:
    start = dates.read_event_date(record.date_time).start
    if start is None:
        return None
    return instants.from_datetime(start, start.tzinfo or settings.assumed_zone())


def _current(writer: Writer, identifier: str, condition: Condition | None) -> StoredEvent:
    stored = ledger.find_event(identifier, writer.alias)
    if stored is None:
        raise NotFound(no_such("event", identifier))
    if condition:
        condition(stored)
    return stored


def _succeeding(old: EventRecord, new: EventRecord) -> EventRecord:
    """The new version, with what the old one knew and PREMIS has no element for."""
    named = new.identifier.value
    if named and identifiers.canonical(named) != identifiers.canonical(old.identifier.value):
        raise Invalid(
            f"The body names the event {quoted(named)}, "
            f"but the URL names {quoted(old.identifier.value)}."
        )
    identifier = new.identifier._replace(value=old.identifier.value)
    if not named or identifier.type == NO_TERM:
        identifier = old.identifier
    names = {(link.type.value, link.value): link.name for link in old.agents}
    agents = tuple(
        link._replace(name=link.name or names.get((link.type.value, link.value), ""))
        for link in new.agents
    )
    return new._replace(identifier=identifier, agents=agents, sent_identifier=old.sent_identifier)


def _event_rows(
    clock: ColumnClock, events: Iterable[tuple[EventRecord, int | None, int]]
) -> list[tuple[Any, ...]]:
    """The values of ``_COLUMNS`` for each record, with its instant and its time of arrival."""
    column = clock.to_parameter
    return [
        (*columns.event_texts(record), column(added if instant is None else instant), column(added))
        for record, instant, added in events
    ]


def _link(writer: Writer, records: Sequence[EventRecord]) -> None:
    types: dict[str, str] = {}
    links = []
    for record in records:
        for name, link in columns.linked_objects(record).items():
            types.setdefault(name, link.type.value)
            links.append((record.identifier.value, name))
    writer.insert_missing(LinkObject, "object_identifier, object_type", [*types.items()])
    # With no foreign keys, as in MyISAM, a link can outlive its event.
    insert = writer.insert_missing if writer.vendor == "mysql" else writer.insert
    insert(EventObjectLink, "event_id, linkobject_id", links)

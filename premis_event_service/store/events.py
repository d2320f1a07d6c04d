"""Writing an event's rows and its versions; replacing and removing events."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, cast

from .. import dates, identifiers, instants, ledger, premis, settings
from ..errors import Invalid, NotFound, no_such, quoted
from ..ledger import Draft, StoredEvent, Writer, format
from ..ledger.entries import event_facts
from ..models import Event, EventObjectLink, LinkObject
from ..records import NO_TERM, EventRecord
from ..sql import Database
from . import agreement, columns, derived, fitting
from .times import ColumnClock

#: Called under the lock with the version that is about to go. It raises to stop the write.
Condition = Callable[[StoredEvent], None]

COLUMNS = ", ".join([*columns.EVENT_TEXTS, "event_date_time", "event_added"])


class Arrival(NamedTuple):
    """An event on its way in, with the element as it was received."""

    record: EventRecord
    original: bytes = b""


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
    if fitting.has_limits(database):
        links = [link for record in records for link in columns.linked_objects(record).values()]
        texts = [text for record in records for text in columns.event_texts(record)]
        texts += [link.value for record in records for link in record.agents]
        fitting.check_texts(database, texts + [link.value + link.type.value for link in links])
        fitting.check_keys(database, LinkObject, [link.value for link in links])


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
        rows.append((*row_of(clock, arrival.record, instant, old.added), old.ordinal))
    olds = [old for old, _ in changes]
    writer.delete(EventObjectLink, "event_id", [old.identifier for old in olds])
    writer.update(Event, COLUMNS, rows)
    link(writer, [arrival.record for _, arrival in changes])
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
    zone = ColumnClock(writer.connection).facts
    # With this, verify can name the event whose entry has gone from the chain.
    follows = {old.ordinal: old.number for old in replacing}
    drafts = []
    for action, (record, original), ordinal, added, instant, more in versions:
        facts = event_facts(record, ordinal, added, instant) | (more or {})
        if ordinal in follows:
            facts["follows"] = follows[ordinal]
        facts |= zone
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


def row_of(
    clock: ColumnClock, record: EventRecord, instant: int | None, added: int
) -> tuple[Any, ...]:
    """The values of ``COLUMNS``."""
    date_time = clock.to_parameter(added if instant is None else instant)
    return (*columns.event_texts(record), date_time, clock.to_parameter(added))


def link(writer: Writer, records: Sequence[EventRecord]) -> None:
    """Write the rows that link these events to their objects."""
    types: dict[str, str] = {}
    links = []
    for record in records:
        for name, first in columns.linked_objects(record).items():
            types.setdefault(name, first.type.value)
            links.append((record.identifier.value, name))
    writer.insert_missing(LinkObject, "object_identifier, object_type", [*types.items()])
    # With no foreign keys, as in MyISAM, a link can outlive its event.
    insert = writer.insert_missing if writer.vendor == "mysql" else writer.insert
    insert(EventObjectLink, "event_id, linkobject_id", links)

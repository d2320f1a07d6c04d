"""Replacing and removing events, and writing an event's rows in 4.0's tables."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import Any

from .. import ledger
from ..common import identifiers
from ..errors import Invalid, NotFound, no_such, quoted
from ..ledger import StoredEvent, Writer, format, sql
from ..models import Event, EventObjectLink, LinkObject
from ..records import NO_TERM, EventRecord
from . import columns, mysql_limits, row_checks
from .recording import Arrival, Prepared, Version, record_removals, record_versions
from .times import ColumnClock

#: Called under the lock with the version that is about to go. It raises to stop the write.
Condition = Callable[[StoredEvent], None]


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
        return replace_all(writer, [(old, Arrival(_successor(old.record, record), original))])[0]

    return ledger.write(work, by)


def remove(identifier: str, *, by: str, condition: Condition | None = None) -> StoredEvent:
    """Take an event out of the store, and return it. Its versions stay in the ledger."""

    def work(writer: Writer) -> StoredEvent:
        old = _current(writer, identifier, condition)
        remove_all(writer, [old])
        return old

    return ledger.write(work, by)


def replace_all(
    writer: Writer, changes: Sequence[tuple[StoredEvent, Arrival]]
) -> list[StoredEvent]:
    """Give stored events, each at most once, a new version under the same identifier."""
    using, olds, versions = writer.using, [old for old, _ in changes], []
    row_checks.require_events(using, olds)
    for old, arrival in changes:
        # A date that did not change keeps its instant, even if the assumed zone has changed.
        same_date = arrival.record.date_time == old.record.date_time
        new = Prepared.at(arrival, old.facts["instant"]) if same_date else Prepared.of(arrival)
        versions.append(Version(format.REPLACE, new, old.ordinal, old.added))
    mysql_limits.check_events(using, [version.event for version in versions])
    clock = ColumnClock(using)
    rows = [row_of(clock, it.event, it.added) | {"ordinal": it.ordinal} for it in versions]
    sql.delete(using, EventObjectLink, "event_id", [old.identifier for old in olds])
    sql.update(using, Event, rows)
    write_links(using, [arrival.record for _, arrival in changes])
    return record_versions(writer, versions, replacing=olds)


def remove_all(writer: Writer, events: Sequence[StoredEvent]) -> None:
    """Take events out of the store."""
    row_checks.require_events(writer.using, events)
    delete_rows(writer.using, events)
    record_removals(writer, events)


def row_of(clock: ColumnClock, event: Prepared, added: int) -> dict[str, Any]:
    """Return an event's row, apart from its ordinal."""
    return columns.event_texts(event.record) | {
        "event_date_time": clock.to_parameter(added if event.instant is None else event.instant),
        "event_added": clock.to_parameter(added),
    }


def write_links(
    using: str, records: Sequence[EventRecord], stored_objects: Collection[str] = ()
) -> None:
    """Write the rows that link these events to their objects, and the objects' own if need be."""
    objects, links = {}, []
    for record in records:
        for name, first in columns.linked_objects(record).items():
            if name not in objects and name not in stored_objects:
                objects[name] = {"object_identifier": name, "object_type": first.type.value}
            links.append({"event_id": record.identifier.value, "linkobject_id": name})
    sql.insert_missing(using, LinkObject, list(objects.values()))
    # With no foreign keys, as in MyISAM, a link can outlive its event.
    insert = sql.insert_missing if sql.connection_of(using).vendor == "mysql" else sql.insert
    insert(using, EventObjectLink, links)


def delete_rows(using: str, events: Sequence[StoredEvent]) -> None:
    """Delete the rows of these events, and their links."""
    sql.delete(using, EventObjectLink, "event_id", [event.identifier for event in events])
    sql.delete(using, Event, "ordinal", [event.ordinal for event in events])


def _current(writer: Writer, identifier: str, condition: Condition | None) -> StoredEvent:
    stored = ledger.find_event(identifier, writer.using)
    if stored is None:
        raise NotFound(no_such("event", identifier))
    if condition:
        condition(stored)
    return stored


def _successor(old: EventRecord, new: EventRecord) -> EventRecord:
    """Return the new version with the old one's identifier, sent identifier and agents' names."""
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

"""Storing new events."""

from __future__ import annotations

import uuid
from collections.abc import Collection, Sequence

from django.db import connections

from .. import ledger, settings
from ..common import identifiers
from ..errors import Exists
from ..ledger import StoredEvent, Writer, format, sql
from ..models import Event, LedgerEntry, LinkObject
from ..records import EventRecord, Link, Term
from . import columns, events, mysql_limits
from .recording import Arrival, Prepared, Version, record_versions
from .shared_commits import SharedCommits
from .times import ColumnClock

#: One for each store that this process writes to.
_shared_commits: dict[tuple[str, ...], SharedCommits[Prepared, StoredEvent]] = {}


def identified(record: EventRecord, new_uuid: str | None = None) -> EventRecord:
    """Return the event under the identifier that it is to have: its own UUID, or else a new one."""
    sent = record.identifier
    if identifiers.as_uuid(sent.value) and not settings.PREMIS_ASSIGN_IDENTIFIERS:
        return record
    return record._replace(
        identifier=Link(Term(settings.EVENT_ID_TYPE_XML), new_uuid or uuid.uuid4().hex),
        sent_identifier=Link(Term(sent.type.value), sent.value) if sent.value else None,
    )


def add(record: EventRecord, original: bytes = b"", *, by: str) -> StoredEvent:
    """Store a new event. Raises ``Exists`` if its UUID is taken."""
    event, using = Prepared.of(Arrival(identified(record), original), by), sql.alias()
    connection = connections[using]
    if not connection.get_autocommit():  # The event belongs in the caller's own transaction.
        return ledger.write(lambda writer: add_unless_known(writer, [event])[0], by)
    # A host with several tenants points one alias at another database, or schema, in each thread.
    store = (using, connection.settings_dict["NAME"], getattr(connection, "schema_name", ""))
    return _shared_commits.setdefault(store, SharedCommits(add_unless_known)).write(event)


def add_unless_known(writer: Writer, new: Sequence[Prepared]) -> list[StoredEvent]:
    """Store events. Raises ``Exists`` if the ledger has one of them, or one is there twice."""
    names = [event.record.identifier.value for event in new]
    if len(set(map(identifiers.canonical, names))) < len(names):
        raise Exists("event", names[0])
    mysql_limits.check_events(writer.using, new)  # MySQL may refuse even to look such names up.
    if (stored_objects := _look_ahead(writer.using, new)) is not None:
        return _insert(writer, new, stored_objects)
    for entry in ledger.latest_entries(format.EVENT, names, writer.using):
        if entry.has_content:
            raise Exists("event", entry.identifier)
    return add_all(writer, new)


def add_all(writer: Writer, new: Sequence[Prepared]) -> list[StoredEvent]:
    """Store events whose identifiers the caller has found to be new to the ledger."""
    using, names = writer.using, [event.record.identifier.value for event in new]
    mysql_limits.check_events(using, new)
    for (taken,) in sql.select(using, Event, ["event_identifier"], "event_identifier", names):
        raise Exists("event", taken)  # By a row that the ledger has not been told of.
    return _insert(writer, new)


def _look_ahead(using: str, new: Sequence[Prepared]) -> set[str] | None:
    """Return those of the events' objects that have a row, or None if a UUID may be taken.

    This one query does for the usual POST what otherwise takes three statements.
    """
    names = [event.record.identifier.value for event in new]
    lookups = [format.lookup(format.EVENT, name) for name in names]
    objects = [name for event in new for name in columns.linked_objects(event.record)] or [""]
    if len(parameters := [*objects, *lookups, *names]) > sql.CHUNK:
        return None
    query = (
        f"SELECT object_identifier FROM {LinkObject._meta.db_table} "
        f"WHERE object_identifier IN {sql.marks(objects)} "
        f"UNION ALL SELECT NULL FROM {LedgerEntry._meta.db_table} "
        f"WHERE lookup IN {sql.marks(names)} "
        f"UNION ALL SELECT NULL FROM {Event._meta.db_table} "
        f"WHERE event_identifier IN {sql.marks(names)}"
    )
    found = {name for (name,) in sql.fetch(using, query, parameters)}
    return None if None in found else found


def _insert(
    writer: Writer, new: Sequence[Prepared], stored_objects: Collection[str] = ()
) -> list[StoredEvent]:
    using, names = writer.using, [event.record.identifier.value for event in new]
    clock = ColumnClock(using)
    rows = [events.row_of(clock, event, writer.now) for event in new]
    ordinals = sql.insert_numbered(using, Event, rows, "event_identifier")
    events.write_links(using, [event.record for event in new], stored_objects)
    versions = [
        Version(format.ADD, event, ordinals[name], writer.now)
        for name, event in zip(names, new, strict=True)
    ]
    return record_versions(writer, versions)

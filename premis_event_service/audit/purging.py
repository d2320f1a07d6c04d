"""``purge``: erasing an event's content for good, and leaving the chain whole."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, cast

from django.apps import apps

from .. import ledger
from ..errors import NotFound, quoted
from ..ledger import Damaged, Draft, Entry, StoredEvent, Writer, format
from ..models import (
    AgentEvent,
    Event,
    EventIndex,
    EventObjectLink,
    Facet,
    KnownAgent,
    LedgerEntry,
    LinkObject,
)
from ..spellings import encode
from ..sql import Database, chunks, table
from ..store import agreement, columns, derived, filing, rows
from .versions import versions_of


def erasable(identifier: str, using: str | None = None) -> list[Entry]:
    """The entries of an event. Raises ``NotFound`` unless some still have content."""
    entries = versions_of(identifier, using)
    if not entries:
        raise NotFound(f"The ledger has no event with id={quoted(identifier)}.")
    if not entries[-1].has_content and entries[-1].action not in format.ENDINGS:
        raise entries[-1].damage()
    if not any(entry.has_content for entry in entries):
        raise NotFound(f"The event {quoted(identifier)} has no content left to erase.")
    return entries


def purge(identifier: str, *, by: str, reason: str = "", using: str | None = None) -> int:
    """Erase every version of an event, removed or not, and return how many there were."""

    def work(writer: Writer) -> int:
        entries = erasable(identifier, using)
        versions = [cast(StoredEvent, entry) for entry in entries if entry.has_content]
        latest = ledger.latest_entries(format.EVENT, {e.identifier for e in versions}, using)
        in_force = {entry.number for entry in latest}
        live = [event for event in versions if event.number in in_force]
        _require_agreement(writer, versions, live, latest)
        writer.delete(EventObjectLink, "event_id", [event.identifier for event in live])
        writer.delete(Event, "ordinal", [event.ordinal for event in live])
        derived.update(writer, removed=live)
        writer.update(LedgerEntry, "payload, salt", [(None, None, e.number) for e in versions])
        facts: dict[str, Any] = {"erased": [event.number for event in versions]}
        facts |= {"reason": reason} if reason else {}
        names = {event.identifier for event in live} or {versions[-1].identifier}
        writer.append([Draft(format.EVENT, format.PURGE, name, facts) for name in sorted(names)])
        _forget_terms(writer, versions)
        _forget_in_admin(Event, {str(event.ordinal) for event in versions})
        return len(versions)

    return ledger.write(work, by, using)


def scrub(database: Database) -> bool:
    """Rewrite a SQLite file, whose free pages and log keep what was erased. False if in use."""
    database.execute("VACUUM")
    return not database.fetch("PRAGMA wal_checkpoint(TRUNCATE)")[0][0]


def _require_agreement(
    writer: Writer, versions: list[StoredEvent], live: list[StoredEvent], latest: list[Entry]
) -> None:
    """A purge must neither cover an alteration up, nor leave a row of the event behind."""
    ledger.require_intact(versions, writer.alias)
    agreement.require_events(writer, live)
    gone = {e.identifier for e in versions} - {e.identifier for e in latest if e.has_content}
    for (name,) in writer.select(Event, "event_identifier", "event_identifier", gone):
        if name in gone:
            raise Damaged(f"the event {quoted(name)} was removed, but has a row")


def _forget_object_types(writer: Writer, versions: list[StoredEvent]) -> None:
    """An object's row has the type that its first event gave. It takes another event's now."""
    given = {(link.value, link.type.value) for event in versions for link in event.record.objects}
    names, wanted = {name for name, _ in given}, "object_identifier, object_type"
    statement = f"SELECT event_id FROM {table(EventObjectLink)} WHERE linkobject_id = %s LIMIT 1"
    for name, kind in writer.select(LinkObject, wanted, "object_identifier", names):
        for (identifier,) in writer.fetch(statement, [name]) if (name, kind) in given else ():
            other = ledger.find_event(identifier, writer.alias)
            link = columns.linked_objects(other.record).get(name) if other else None
            writer.update(LinkObject, "object_type", [(link.type.value if link else "", name)])


def _forget_terms(writer: Writer, versions: list[StoredEvent]) -> None:
    """Drop the objects, agents' identifiers, types and outcomes that no other event has."""
    objects = {name for event in versions for name in rows.expected_links(event)}
    objects = {name for name in objects if not _any(writer, EventObjectLink, "linkobject_id", name)}
    writer.delete(LinkObject, "object_identifier", objects)
    _forget_in_admin(LinkObject, objects)
    _forget_object_types(writer, versions)
    agents = {name for event in versions for name in filing.agents_of(event.record)}
    for (number,) in writer.select(KnownAgent, "id", "identifier", agents):
        if not _any(writer, AgentEvent, "agent", number):
            writer.delete(KnownAgent, "id", [number])
    digests = {encode(event.spelling)[0] for event in versions}
    for (number,) in writer.select(Facet, "id", "digest", digests):
        if not _any(writer, EventIndex, "facet", number):
            writer.delete(Facet, "id", [number])


def _any(database: Database, model: Any, column: str, value: Any) -> bool:
    return bool(
        database.fetch(f"SELECT 1 FROM {table(model)} WHERE {column} = %s LIMIT 1", [value])
    )


def _forget_in_admin(model: Any, keys: Collection[str]) -> None:
    if apps.is_installed("django.contrib.admin"):
        log = apps.get_model("admin", "LogEntry").objects.filter(
            content_type__app_label=model._meta.app_label,
            content_type__model=model._meta.model_name,
        )
        for chunk in chunks(keys):
            log.filter(object_id__in=chunk).delete()

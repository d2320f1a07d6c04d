"""``purge``: erasing an event's content for good, and leaving the chain whole."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, cast

from django.apps import apps

from .. import ledger, sql
from ..errors import NotFound, quoted
from ..ledger import Damaged, Draft, Entry, StoredEvent, Writer, format
from ..models import Event, EventObjectLink, LedgerEntry, LinkObject
from ..store import columns, events, recording, row_checks, rows
from .versions import versions_of


def entries_of(identifier: str, using: str | None = None) -> list[Entry]:
    """Return an event's entries. Raises ``NotFound`` if the ledger never had it."""
    entries = versions_of(identifier, using)
    if not entries:
        raise NotFound(f"The ledger has no event with id={quoted(identifier)}.")
    if not entries[-1].has_content and entries[-1].action not in format.ENDINGS:
        raise entries[-1].damage()
    return entries


def purge(identifier: str, *, by: str, reason: str = "", using: str | None = None) -> int:
    """Erase every version of an event, removed or not, and return how many were left to erase."""

    def work(writer: Writer) -> int:
        using = writer.using
        versions = [cast(StoredEvent, it) for it in entries_of(identifier, using) if it.has_content]
        if not versions:
            return 0
        live = _live_versions(using, versions)
        events.delete_rows(using, live)
        erased = [event.number for event in versions]
        LedgerEntry.objects.using(using).filter(pk__in=erased).update(payload=None, salt=None)
        facts: dict[str, Any] = {"erased": erased} | ({"reason": reason} if reason else {})
        names = {event.identifier for event in live} or {versions[-1].identifier}
        drafts = [Draft(format.EVENT, format.PURGE, name, facts) for name in sorted(names)]
        recording.record(writer, drafts, live)  # Every index forgets what it is told to remove.
        _forget_objects(using, versions)
        _forget_in_admin(Event, {str(event.ordinal) for event in versions})
        return len(versions)

    return ledger.write(work, by, using)


def scrub(using: str) -> bool:
    """Rewrite a SQLite file, whose free pages and log keep what was erased. False if in use."""
    sql.execute(using, "VACUUM")
    return not sql.fetch(using, "PRAGMA wal_checkpoint(TRUNCATE)")[0][0]


def _live_versions(using: str, versions: list[StoredEvent]) -> list[StoredEvent]:
    """Return the versions that are in the store.

    Raises ``Damaged`` if a purge would cover an alteration up, or leave a row of the event behind.
    """
    names = {event.identifier for event in versions}
    latest = [it for it in ledger.latest_entries(format.EVENT, names, using) if it.has_content]
    live = [event for event in versions if event.number in {it.number for it in latest}]
    ledger.require_intact(versions, using)
    row_checks.require_events(using, live)
    gone = names - {entry.identifier for entry in latest}
    for (name,) in sql.select(using, Event, ["event_identifier"], "event_identifier", gone):
        if name in gone:
            raise Damaged(f"the event {quoted(name)} was removed, but has a row")
    return live


def _forget_objects(using: str, versions: list[StoredEvent]) -> None:
    """Delete the objects that no other event has. One whose type came from these gets another's."""
    given = {(link.value, link.type.value) for event in versions for link in event.record.objects}
    names = {name for event in versions for name in rows.expected_links(event)}
    wanted, unlinked = ["object_identifier", "object_type"], []
    for name, object_type in sql.select(using, LinkObject, wanted, "object_identifier", names):
        links = EventObjectLink.objects.using(using).filter(linkobject=name)
        others = list(links.values_list("event_id", flat=True)[:1])
        if not others:
            unlinked.append(name)
        elif (name, object_type) in given:
            other = ledger.find_event(str(others[0]), using)
            link = columns.linked_objects(other.record).get(name) if other else None
            row = {"object_identifier": name, "object_type": link.type.value if link else ""}
            sql.update(using, LinkObject, [row])
    sql.delete(using, LinkObject, "object_identifier", unlinked)
    _forget_in_admin(LinkObject, unlinked)


def _forget_in_admin(model: sql.Model, keys: Collection[str]) -> None:
    """Delete what the admin's own history says of these rows."""
    if apps.is_installed("django.contrib.admin"):
        log = apps.get_model("admin", "LogEntry").objects.filter(
            content_type__app_label=model._meta.app_label,
            content_type__model=model._meta.model_name,
        )
        for some in sql.chunks(keys):
            log.filter(object_id__in=some).delete()

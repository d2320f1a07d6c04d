"""``purge``: erasing an event or an object's description for good, and leaving the chain whole."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any, cast

from django.apps import apps

from .. import indexes, ledger
from ..errors import NotFound, quoted
from ..ledger import Damaged, Draft, Entry, StoredEvent, StoredObject, Writer, format, sql
from ..models import Event, EventObjectLink, LedgerEntry, LinkObject, Upload
from ..models.objects import Description
from ..store import columns, events, recording, row_checks, rows
from .versions import entries_of


def purge(identifier: str, *, by: str, reason: str = "", using: str | None = None) -> int:
    """Erase every version of an event, removed or not, and return how many were left to erase."""

    def work(writer: Writer) -> int:
        using = writer.using
        versions = [cast(StoredEvent, it) for it in entries_of(identifier, using) if it.has_content]
        if not versions:
            return 0
        live = _live_versions(using, versions)
        events.delete_rows(using, live)
        facts = _erase(writer, versions, reason)
        names = {event.identifier for event in live} or {versions[-1].identifier}
        drafts = [Draft(format.EVENT, format.PURGE, name, facts) for name in sorted(names)]
        recording.record(writer, drafts, live)  # Every index forgets what it is told to remove.
        _forget_objects(using, versions)
        _forget_in_admin(Event, {str(event.ordinal) for event in versions})
        return len(versions)

    return ledger.write(work, by, using)


def entries_of_object(identifier: str, using: str | None = None) -> list[Entry]:
    """Return the entries of an object's description, and of those that became part of it."""
    name = indexes.descriptions.resolve(sql.alias(using), [identifier])[identifier]
    entries = ledger.history(format.OBJECT, [name], using)
    if not entries:
        raise NotFound(f"The ledger has no description of an object with id={quoted(identifier)}.")
    versions = [cast(StoredObject, it) for it in entries if it.has_content]
    absorbed = {other for version in versions for other in version.record.absorbed}
    return entries + ledger.history(format.OBJECT, absorbed - {name}, using)


def purge_object(identifier: str, *, by: str, reason: str = "", using: str | None = None) -> int:
    """Erase every version of an object's description, and return how many were left to erase."""

    def work(writer: Writer) -> int:
        entries = entries_of_object(identifier, writer.using)
        _forget_in_admin(Description, {entry.identifier for entry in entries})
        return _purge_entries(writer, format.OBJECT, entries, reason)

    return ledger.write(work, by, using)


def purge_other(subject: str, identifier: str, *, by: str, reason: str = "") -> int:
    """Erase every version of anything else that ``can_be_purged``, and return their number."""

    def work(writer: Writer) -> int:
        return _purge_entries(
            writer, subject, entries_of(identifier, writer.using, subject), reason
        )

    return ledger.write(work, by)


def _purge_entries(writer: Writer, subject: str, entries: Sequence[Entry], reason: str) -> int:
    """Erase entries that have no row in 4.0's tables, and take them out of every index."""
    versions = [entry for entry in entries if entry.has_content]
    ledger.require_intact(versions, writer.using)
    names = sorted({version.identifier for version in versions})
    latest = ledger.latest_entries(subject, names, writer.using)
    facts = _erase(writer, versions, reason)
    drafts = [Draft(subject, format.PURGE, name, facts) for name in names]
    recording.record(writer, drafts, [entry for entry in latest if entry.has_content])
    return len(versions)


def finish(*, by: str, using: str | None = None) -> None:
    """Have every index erase what the database still keeps for it. Call it once, after purging."""

    def work(writer: Writer) -> None:
        for index in indexes.INDEXES:
            index.after_purge(writer.using)
        Upload.objects.using(writer.using).all().delete()  # Any of them may hold what was erased.

    ledger.write(work, by, using)


def scrub(using: str) -> bool:
    """Rewrite a SQLite file, whose free pages and log keep what was erased. False if in use."""
    sql.execute(using, "VACUUM")
    return not sql.fetch(using, "PRAGMA wal_checkpoint(TRUNCATE)")[0][0]


def _erase(writer: Writer, versions: Sequence[Entry], reason: str) -> dict[str, Any]:
    """Erase the content of entries, and return the facts of the entry that is to record that."""
    erased = [version.number for version in versions]
    for some in sql.chunks(erased):
        LedgerEntry.objects.using(writer.using).filter(pk__in=some).update(payload=None, salt=None)
    return {"erased": erased} | ({"reason": reason} if reason else {})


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

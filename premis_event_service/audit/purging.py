"""``purge``: erasing an event or an object's description for good, and leaving the chain whole."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

from .. import indexes, ledger
from ..errors import NotFound, quoted
from ..ledger import Damaged, Draft, Entry, StoredEvent, StoredObject, Writer, format, sql
from ..ledger.subjects.imports import created_by, written_by
from ..models import Event, LedgerEntry, Upload
from ..models.objects import Description
from ..premis.descriptions import names_of
from ..store import events, imports, recording, row_checks, rows
from . import traces
from .versions import entries_of


class Erasure(NamedTuple):
    """What a purge did to one event, description or the like."""

    subject: str
    identifier: str
    #: How many versions were left to erase.
    versions: int
    #: A sentence for each thing about it that could not be erased.
    stays: Sequence[str] = ()


def purge(
    identifier: str, *, by: str, reason: str = "", subject: str = format.EVENT
) -> list[Erasure]:
    """Erase every version of an event, removed or not, or of anything that ``can_be_purged``.

    With an event go the descriptions of the objects that nothing else in the store has.
    """

    def work(writer: Writer) -> list[Erasure]:
        if subject == format.EVENT:
            return _purge_event(writer, identifier, reason)
        if subject == format.OBJECT:
            return [_purge_description(writer, identifier, reason)]
        entries = entries_to_purge(subject, identifier, writer.using)
        return [Erasure(subject, identifier, _purge_entries(writer, entries, reason))]

    return ledger.write(work, by)


def entries_to_purge(subject: str, identifier: str, using: str | None = None) -> list[Entry]:
    """Return the entries that a purge would erase. Raises ``NotFound`` if there never were any."""
    if subject != format.OBJECT:
        return entries_of(identifier, using, subject)
    name = indexes.descriptions.resolve(sql.alias(using), [identifier])[identifier]
    entries = ledger.history(format.OBJECT, [name], using)
    if not entries:
        raise NotFound(f"The ledger has no description of an object with id={quoted(identifier)}.")
    absorbed = {other for it in entries if it.has_content for other in it.record.absorbed}
    return entries + ledger.history(format.OBJECT, absorbed - {name}, using)


def _purge_event(writer: Writer, identifier: str, reason: str) -> list[Erasure]:
    using = writer.using
    versions = [cast(StoredEvent, it) for it in entries_of(identifier, using) if it.has_content]
    erasures = [Erasure(format.EVENT, identifier, len(versions))]
    if not versions:
        return erasures
    live = _live_versions(using, versions)
    events.delete_rows(using, live)
    facts = _erase(writer, versions, reason)
    names = {event.identifier for event in live} or {versions[-1].identifier}
    drafts = [Draft(format.EVENT, format.PURGE, name, facts) for name in sorted(names)]
    recording.record(writer, drafts, live)  # Every index forgets what it is told to remove.
    _purge_imports(writer, versions, reason)
    traces.forget_object_rows(using, versions)
    traces.forget_in_admin(Event, {str(event.ordinal) for event in versions})
    objects = {name for event in versions for name in rows.expected_links(event)}
    # A package is unused only once the descriptions of its files have gone.
    while unused := traces.unused_descriptions(using, objects):
        erasures += [_purge_description(writer, name, reason) for name in unused]
    return erasures


def _purge_description(writer: Writer, identifier: str, reason: str) -> Erasure:
    entries = entries_to_purge(format.OBJECT, identifier, writer.using)
    versions = [cast(StoredObject, it) for it in entries if it.has_content]
    names = {entry.identifier for entry in entries}
    names |= {name for version in versions for name in names_of(version.record)}
    _purge_entries(writer, entries, reason)
    _purge_imports(writer, versions, reason)
    traces.forget_in_admin(Description, names)
    stays = traces.what_stays(writer.using, entries, names)
    return Erasure(format.OBJECT, entries[0].identifier, len(versions), stays)


def _purge_imports(writer: Writer, versions: Sequence[Entry], reason: str) -> None:
    """Erase the files' names and the options of the imports that wrote these versions.

    An option such as ``--set`` is part of an event, and a file is often named after its object.
    """
    numbers = filter(None, (of(it) for it in versions for of in (written_by, created_by)))
    for number, old in sorted(imports.find_all(set(numbers), writer.using).items()):
        if not old.record.is_purged:
            _purge_entries(writer, ledger.history(old.subject, [str(number)], writer.using), reason)
            imports.save(writer, number, old.record.purged())


def _purge_entries(writer: Writer, entries: Sequence[Entry], reason: str) -> int:
    """Erase entries that have no row in 4.0's tables, and return how many had content."""
    subject, versions = entries[0].subject, [entry for entry in entries if entry.has_content]
    ledger.require_intact(versions, writer.using)
    latest = ledger.latest_entries(subject, {it.identifier for it in versions}, writer.using)
    facts = _erase(writer, versions, reason)
    names = sorted({version.written_as for version in versions})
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

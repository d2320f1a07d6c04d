"""Recording a change: every write ends here, to enter the ledger and the indexes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, cast

from .. import dates, indexes, premis, settings
from ..common import instants
from ..ledger import SUBJECTS, Draft, Entry, StoredEvent, Writer, format
from ..ledger.subjects.event import event_facts
from ..ledger.subjects.imports import CREATED_BY, created_by
from ..records import AgentRecord, EventRecord
from . import columns
from .announcing import announce
from .times import ColumnClock


class Arrival(NamedTuple):
    """An event on its way in, with the element as it was received."""

    record: EventRecord
    original: bytes = b""


class Prepared(NamedTuple):
    """An arrival with its XML and its instant, which can be worked out before the lock is taken."""

    record: EventRecord
    original: bytes
    xml: bytes
    #: The start of its date, or None if it has no usable one.
    instant: int | None
    #: Its author, if that is not the writer's.
    by: str = ""

    @classmethod
    def of(cls, arrival: Arrival, by: str = "") -> Prepared:
        start = dates.read_event_date(arrival.record.date_time).start
        if start is None:
            return cls.at(arrival, None, by)
        zone = start.tzinfo or settings.assumed_zone()
        return cls.at(arrival, instants.from_datetime(start, zone), by)

    @classmethod
    def at(cls, arrival: Arrival, instant: int | None, by: str = "") -> Prepared:
        """Prepare an arrival whose instant is known already."""
        record = arrival.record
        xml = premis.write_event(record, premis.lossless_version(record))
        return cls(record, arrival.original, xml, instant, by)


class Version(NamedTuple):
    """A new version of an event, whose row has been written and whose entry has not."""

    action: str
    event: Prepared
    ordinal: int
    added: int
    #: Further facts: where the row is not what the record would have made it.
    facts: Mapping[str, Any] = {}


def record(
    writer: Writer,
    drafts: Sequence[Draft],
    replacing: Sequence[Entry] = (),
    events: Sequence[EventRecord] = (),
) -> list[Entry]:
    """Append entries to the ledger, and index them in place of the versions that they end.

    ``events`` are the drafts' records, if the caller has them. They save reading the XML again.
    """
    if unknown := {draft.subject for draft in drafts} - SUBJECTS.keys():
        raise LookupError(f"The subject {min(unknown)!r} is not listed in ledger/subjects.")
    indexes.require_built(writer.using)
    entries = writer.append(drafts)
    for entry, event in zip(entries, events, strict=False):
        cast(StoredEvent, entry).record = event
    versions = [entry for entry in entries if entry.has_content]
    numbers = range(writer.size - len(entries) + 1, writer.size + 1)
    indexes.apply(writer.using, replacing, versions, appended=numbers)
    announce(writer.using, entries, replacing)
    return entries


def record_versions(
    writer: Writer, versions: Sequence[Version], replacing: Sequence[StoredEvent] = ()
) -> list[StoredEvent]:
    """Record new versions of events, and return them."""
    zone = ColumnClock(writer.using).facts
    # With this, verify can name the event whose entry has gone from the chain.
    follows = {old.ordinal: old.number for old in replacing}
    imports = {old.ordinal: number for old in replacing if (number := created_by(old))}
    drafts = []
    for action, event, ordinal, added, more in versions:
        facts = {**event_facts(event.record, ordinal, added, event.instant), **more}
        if ordinal in follows:
            facts["follows"] = follows[ordinal]
        if ordinal in imports:
            facts[CREATED_BY] = imports[ordinal]
        facts |= zone
        name = facts.get("columns", {}).get("event_identifier", event.record.identifier.value)
        drafts.append(Draft(format.EVENT, action, name, facts, event.xml, event.original, event.by))
    records = [version.event.record for version in versions]
    return cast("list[StoredEvent]", record(writer, drafts, replacing, records))


def record_removals(writer: Writer, events: Sequence[StoredEvent]) -> None:
    """Record that these events have left the store."""
    facts = [(it.identifier, {"ordinal": it.ordinal, "follows": it.number}) for it in events]
    record(writer, [Draft(format.EVENT, format.REMOVE, *ending) for ending in facts], events)


def agent_draft(
    action: str, agent: AgentRecord, original: bytes, row: Mapping[str, Any] | None = None
) -> Draft:
    """Return an agent's entry. It notes where ``row`` is not what the record would have made it."""
    expected = columns.agent_texts(agent)
    odd = {name: value for name, value in (row or {}).items() if value != expected[name]}
    xml = premis.write_agent(agent, premis.lossless_version(agent))
    identifier = odd.get("agent_identifier", agent.identifier)
    return Draft(format.AGENT, action, identifier, {"columns": odd} if odd else {}, xml, original)

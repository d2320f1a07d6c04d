"""Deciding what becomes of each event of a batch, before anything is written."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple, cast

from .. import ledger
from ..common import identifiers
from ..documents import Found
from ..documents.content import same_content
from ..documents.links import joined
from ..errors import Invalid, quoted
from ..ledger import Entry, StoredEvent, format
from ..ledger.subjects.imports import created_by, undone_by
from ..records import EventRecord, Link
from ..sources.refusals import located
from ..store.recording import Arrival

#: What the store has under an event's identifier. The last two are also keys of a report.
NEW, STORED, DELETED, PURGED = "new", "stored", "deleted", "purged"


class Accepted(NamedTuple):
    """An event of a batch that is not refused."""

    #: Its identifier in the canonical spelling, and as the store spells it.
    name: str
    identifier: str
    line: int | None
    sheet: str
    found_as: str
    #: If it is stored, the number of the import that created it.
    created_by: int | None


@dataclass
class Plan:
    """The writes that a batch needs. Both are by the events' canonical identifiers."""

    new: dict[str, Arrival] = field(default_factory=dict)
    relinked: dict[str, tuple[StoredEvent, Arrival]] = field(default_factory=dict)
    accepted: list[Accepted] = field(default_factory=list)
    refusals: list[Invalid] = field(default_factory=list)


def plan(
    batch: Sequence[Found], *, may_change: bool, restore: bool, ignored: Collection[str] = ()
) -> Plan:
    """Plan a batch whose events have the identifiers that they are to be stored under.

    With ``restore``, deleted events are stored again. The stored events with the ``ignored``
    names count as absent.
    """
    result = Plan()
    stored = _Stored([found.record.identifier.value for found in batch])
    for found in batch:
        record = found.record
        name = identifiers.canonical(record.identifier.value)
        entry = None if name in ignored else stored.latest(name, record.identifier.value)
        found_as = stored.state_of(entry) if entry else NEW
        try:
            if entry is None or found_as == NEW or (restore and found_as == DELETED):
                identifier = _add(result, name, found)
            else:
                identifier = entry.identifier
                if found.is_compared and (links := stored.further_objects(name, entry, record)):
                    _relink(result, name, cast(StoredEvent, entry), links, may_change)
        except Invalid as refusal:
            result.refusals.append(located(refusal, line=found.line, sheet=found.sheet))
            continue
        creator = created_by(entry) if entry and found_as == STORED else None
        accepted = Accepted(name, identifier, found.line, found.sheet, found_as, creator)
        result.accepted.append(accepted)
    return result


def other_content(record: EventRecord) -> Invalid:
    return Invalid(
        f"An event with id={quoted(record.identifier.value)} exists, with other content."
    )


def _add(result: Plan, name: str, found: Found) -> str:
    """Plan a new event, or add its links to its first copy in the batch. Return its identifier."""
    if first := result.new.get(name):
        if found.is_compared and not same_content(first.record, found.record):
            raise other_content(found.record)
        result.new[name] = _with_objects(first, found.record.objects)
    else:
        result.new[name] = Arrival(found.record, found.original)
    return result.new[name].record.identifier.value


def _relink(
    result: Plan, name: str, event: StoredEvent, links: Sequence[Link], may_change: bool
) -> None:
    if not may_change:
        raise Invalid(
            f"The event {quoted(event.identifier)} exists. Linking it to "
            f"{quoted(links[0].value)} as well takes a token that can change, or a login "
            "that may change events."
        )
    _, arrival = result.relinked.get(name, (event, Arrival(event.record, event.original)))
    result.relinked[name] = (event, _with_objects(arrival, links))


def _with_objects(arrival: Arrival, links: Sequence[Link]) -> Arrival:
    record = arrival.record
    return arrival._replace(record=record._replace(objects=joined(record.objects, links)))


def object_names(event: StoredEvent) -> set[str]:
    """Return the identifiers of the objects that a version of an event names."""
    return {link.value for link in event.record.objects}


class _Stored:
    """What the ledger has under some identifiers."""

    def __init__(self, names: list[str]) -> None:
        self._latest: dict[str, list[Entry]] = {}
        entries = ledger.latest_entries(format.EVENT, names)
        for entry in entries:
            self._latest.setdefault(identifiers.canonical(entry.identifier), []).append(entry)
        # An event that was renamed and then purged has a plain removal under its old identifier.
        removals = [it for it in entries if it.action == format.REMOVE and it.is_readable]
        ended = {it.facts.get("follows", 0): it.number for it in removals}
        self._erased = {ended[it.number] for it in ledger.read_entries(ended) if not it.has_content}
        self._linked: dict[int, set[str]] = {}
        self._versions: dict[str, list[StoredEvent]] = {}

    def latest(self, name: str, spelling: str) -> Entry | None:
        entries = self._latest.get(name)
        if not entries:
            return None
        return min(entries, key=lambda e: (not e.has_content, e.identifier != spelling))

    def state_of(self, latest: Entry) -> str:
        """Return STORED, DELETED or PURGED by an event's latest entry, or NEW after an undo."""
        if latest.has_content:
            return STORED
        if latest.action == format.PURGE or latest.number in self._erased:
            return PURGED
        return NEW if undone_by(latest) else DELETED

    def further_objects(self, name: str, entry: Entry, record: EventRecord) -> list[Link]:
        """Return the links that a repeat adds to a stored event. Raises if it is no repeat."""
        if not entry.has_content:
            return []
        current = cast(StoredEvent, entry)
        if not same_content(current.record, record):
            if any(same_content(version.record, record) for version in self._history(name)):
                return []
            raise other_content(record)
        if entry.number not in self._linked:
            self._linked[entry.number] = {"", *object_names(current)}
        links = [link for link in record.objects if link.value not in self._linked[entry.number]]
        if links and entry.action == format.REPLACE:
            unwanted = self._removed_by_hand(name)
            links = [link for link in links if link.value not in unwanted]
        return links

    def _removed_by_hand(self, name: str) -> set[str]:
        """Return the objects that a correction unlinked from an event. An undo is no correction."""
        return {
            value
            for old, new in pairwise(self._history(name))
            if not undone_by(new)
            for value in object_names(old) - object_names(new)
        }

    def _history(self, name: str) -> list[StoredEvent]:
        """Return an event's versions, leaving out those from before an undo removed it."""
        if name not in self._versions:
            versions = self._versions[name] = []
            for entry in ledger.history(format.EVENT, [name]):
                if entry.has_content:
                    versions.append(cast(StoredEvent, entry))
                elif undone_by(entry):
                    versions.clear()
        return self._versions[name]

"""Deciding what becomes of each event of a batch, before anything is written."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import cast

from .. import ledger
from ..common import identifiers
from ..documents import Found
from ..documents.content import same_content
from ..documents.links import joined
from ..errors import Invalid, quoted
from ..ledger import Entry, StoredEvent, format
from ..records import EventRecord, Link
from ..store.recording import Arrival


@dataclass
class Plan:
    """The writes that a batch needs. Both are by the events' canonical identifiers."""

    new: dict[str, Arrival] = field(default_factory=dict)
    relinked: dict[str, tuple[StoredEvent, Arrival]] = field(default_factory=dict)
    #: Of the events that are new or there already, as the store spells them.
    identifiers: list[str] = field(default_factory=list)
    refusals: list[Invalid] = field(default_factory=list)


def plan(batch: Sequence[Found], *, may_change: bool) -> Plan:
    """Plan a batch whose events have the identifiers that they are to be stored under."""
    result = Plan()
    stored = _Stored([found.record.identifier.value for found in batch])
    for found in batch:
        record, original, line = found.record, found.original, found.line
        is_compared = found.is_compared
        name = identifiers.canonical(record.identifier.value)
        try:
            if entry := stored.latest(name, record.identifier.value):
                if is_compared and (links := stored.further_objects(name, entry, record)):
                    _relink(result, name, cast(StoredEvent, entry), links, may_change)
                result.identifiers.append(entry.identifier)
                continue
            if first := result.new.get(name):
                if is_compared and not same_content(first.record, record):
                    raise other_content(record)
                result.new[name] = _with_objects(first, record.objects)
            else:
                result.new[name] = Arrival(record, original)
            result.identifiers.append(result.new[name].record.identifier.value)
        except Invalid as refusal:
            result.refusals.append(Invalid(refusal.reason, line=line))
    return result


def other_content(record: EventRecord) -> Invalid:
    return Invalid(
        f"An event with id={quoted(record.identifier.value)} exists, with other content."
    )


def _relink(
    result: Plan, name: str, event: StoredEvent, links: Sequence[Link], may_change: bool
) -> None:
    if not may_change:
        raise Invalid(
            f"The event {quoted(event.identifier)} exists. Linking it to "
            f"{quoted(links[0].value)} as well takes a token that can change."
        )
    _, arrival = result.relinked.get(name, (event, Arrival(event.record, event.original)))
    result.relinked[name] = (event, _with_objects(arrival, links))


def _with_objects(arrival: Arrival, links: Sequence[Link]) -> Arrival:
    record = arrival.record
    return arrival._replace(record=record._replace(objects=joined(record.objects, links)))


class _Stored:
    """What the ledger has under some identifiers."""

    def __init__(self, names: list[str]) -> None:
        self._latest: dict[str, list[Entry]] = {}
        for entry in ledger.latest_entries(format.EVENT, names):
            self._latest.setdefault(identifiers.canonical(entry.identifier), []).append(entry)
        self._linked: dict[int, set[str]] = {}
        self._versions: dict[str, list[EventRecord]] = {}

    def latest(self, name: str, spelling: str) -> Entry | None:
        entries = self._latest.get(name)
        if not entries:
            return None
        return min(entries, key=lambda e: (not e.has_content, e.identifier != spelling))

    def further_objects(self, name: str, entry: Entry, record: EventRecord) -> list[Link]:
        """The links that a repeat adds to a stored event. Raises if it is no repeat."""
        if not entry.has_content:
            return []
        current = cast(StoredEvent, entry).record
        if not same_content(current, record):
            if any(same_content(version, record) for version in self._history(name)):
                return []
            raise other_content(record)
        if entry.number not in self._linked:
            self._linked[entry.number] = {"", *(link.value for link in current.objects)}
        links = [link for link in record.objects if link.value not in self._linked[entry.number]]
        if links and entry.action == format.REPLACE:
            # A link that an earlier version had was taken away on purpose.
            had = {link.value for version in self._history(name) for link in version.objects}
            links = [link for link in links if link.value not in had]
        return links

    def _history(self, name: str) -> list[EventRecord]:
        if name not in self._versions:
            entries = cast("list[StoredEvent]", ledger.history(format.EVENT, [name]))
            self._versions[name] = [entry.record for entry in entries if entry.has_content]
        return self._versions[name]

"""Deciding how to take back a batch of an import's ledger entries, before anything is written.

Each decision compares what the import wrote with what the store has now. So what has been taken
back already needs nothing, and an interrupted undo can start again from the top.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, cast

from django.db.models import Exists, OuterRef

from .. import ledger
from ..indexes import failures
from ..ledger import Entry, StoredAgent, StoredEvent, StoredObject, format, sql
from ..ledger.subjects.imports import StoredImport, created_by, undone_by, written_by
from ..models.failures import Resolution
from ..models.imports import ImportedEvent
from ..models.indexes import AgentEvent, KnownAgent
from ..records import ObjectRecord
from ..store import describing, row_checks
from .plans import object_names

CHANGED, RESOLVED, IN_USE = "changed since", "resolved since", "named by events that stay"


class Left(NamedTuple):
    """Something that an undo leaves in the store."""

    #: "event", "link", "description" or "agent". A link goes by its event's identifier.
    what: str
    identifier: str
    why: str

    @property
    def noun(self) -> str:
        """The words that go before its identifier."""
        nouns = {"link": "A link of the event", "description": "The description of"}
        return nouns.get(self.what, f"The {self.what}")

    def sentence(self) -> str:
        return f"{self.noun} {self.identifier!r} stays: {self.why}."


@dataclass
class UndoPlan:
    """The writes that take a batch of entries back."""

    events: list[StoredEvent] = field(default_factory=list)
    #: By ordinal, an event's current version and the objects to unlink from it.
    links: dict[int, tuple[StoredEvent, set[str]]] = field(default_factory=dict)
    #: By object, the description to put back. None removes it.
    descriptions: dict[str, ObjectRecord | None] = field(default_factory=dict)
    agents: list[StoredAgent] = field(default_factory=list)
    left: list[Left] = field(default_factory=list)

    @property
    def has_work(self) -> bool:
        return bool(self.events or self.links or self.descriptions or self.agents)


class UndoPlanner:
    """Plans the undo of one import. Give it the import's events before its agents."""

    def __init__(self, stored: StoredImport) -> None:
        self._number, self._started = stored.import_number, stored.record.started
        self._using = sql.alias()
        self._agents_of_left_events: set[str] = set()

    def plan_events(self, entries: Sequence[StoredEvent]) -> UndoPlan:
        """Plan to remove the events that these entries created, and the links that they added."""
        plan, current = UndoPlan(), self._current_versions(entries)
        live = [entry for entry in entries if entry.number in current]
        changed = [entry for entry in live if current[entry.number] is not entry]
        histories, resolved = _histories(format.EVENT, changed), self._resolved_since(live)
        for entry in live:
            now = current[entry.number]
            later = [it for it in histories[entry.identifier] if it.number > entry.number]
            versions = cast("list[StoredEvent]", [it for it in later if it.has_content])
            if entry.action == format.ADD:
                self._plan_removal(plan, [entry, *versions], now, entry.ordinal in resolved)
            elif created_by(entry) != self._number:
                _plan_unlinking(plan, entry, versions, now)
        return plan

    def plan_descriptions(self, entries: Sequence[StoredObject]) -> UndoPlan:
        """Plan to put back the descriptions that these entries added or changed."""
        plan, histories = UndoPlan(), _histories(format.OBJECT, entries)
        for entry in entries:
            history = histories[entry.identifier]
            # A description is dealt with once, at the last entry that the import wrote for it.
            if [it.number for it in self._own(history)[-1:]] != [entry.number]:
                continue
            if self._plan_description(plan, entry.record.identifier, history):
                absorbed = describing.latest(entry.record.absorbed)
                theirs = _histories(format.OBJECT, absorbed.values())
                for name, latest in absorbed.items():
                    self._plan_description(plan, name, theirs[latest.identifier])
        return plan

    def plan_agents(self, entries: Sequence[StoredAgent]) -> UndoPlan:
        """Plan to remove the agents that these entries created."""
        plan, histories = UndoPlan(), _histories(format.AGENT, entries)
        in_use = self._agents_in_use(entries) | self._agents_of_left_events
        for entry in entries:
            later = [it for it in histories[entry.identifier] if it.number > entry.number]
            if not all(it.has_content for it in later):
                continue  # It has been removed. An agent that has its identifier now is another.
            if later:
                plan.left.append(Left("agent", entry.identifier, CHANGED))
            elif any(link.value in in_use for link in entry.record.identifiers):
                plan.left.append(Left("agent", entry.identifier, IN_USE))
            else:
                plan.agents.append(entry)
        return plan

    def _current_versions(self, entries: Sequence[StoredEvent]) -> dict[int, StoredEvent]:
        """Return the current version of each entry's event, by the entry's number."""
        indexed = row_checks.indexed_entries(self._using, {entry.ordinal for entry in entries})
        known: dict[int, Entry] = {entry.number: entry for entry in entries}
        known |= ledger.entries_by_number(set(indexed.values()) - known.keys())
        found = ((entry, known.get(indexed.get(entry.ordinal, 0))) for entry in entries)
        # MySQL may have given a removed event's ordinal to another.
        return {
            entry.number: now
            for entry, now in found
            if isinstance(now, StoredEvent) and now.added == entry.added
        }

    def _resolved_since(self, events: Sequence[StoredEvent]) -> set[int]:
        """Return the ordinals of those events that a later one, not of this import, resolves."""
        ordinals = {failures.key_of(event.identifier): event.ordinal for event in events}
        rows = sql.select(self._using, Resolution, ["named", "ordinal"], "named", ordinals)
        later = [(ordinals[key], by) for key, by in rows if by > ordinals[key]]
        columns, resolutions = ["ordinal", "number"], {by for _, by in later}
        imports = dict(sql.select(self._using, ImportedEvent, columns, "ordinal", resolutions))
        return {ordinal for ordinal, by in later if imports.get(by) != self._number}

    def _plan_removal(
        self, plan: UndoPlan, versions: list[StoredEvent], now: StoredEvent, is_resolved: bool
    ) -> None:
        is_changed = now.record != self._own(versions)[-1].record
        if is_changed or is_resolved:
            plan.left.append(Left("event", now.identifier, CHANGED if is_changed else RESOLVED))
            self._agents_of_left_events.update(link.value for link in now.record.agents)
        else:
            plan.events.append(now)

    def _plan_description(self, plan: UndoPlan, name: str, history: list[Entry]) -> bool:
        """Plan to give an object the description that it had before. Return whether it gets it."""
        own = self._own(history)
        if not own:
            return False
        first, last = history.index(own[0]), history.index(own[-1])
        if any(undone_by(it) == self._number for it in history[last:]):
            return False
        # An undo that ran while the import did may have put an earlier part of it back.
        others = [it for it in history[first:last] if self._number not in _imports_of(it)]
        before, now = _record(history[first - 1]) if first else None, _record(history[-1])
        if now == before:
            return False
        if others or now != _record(own[-1]):
            plan.left.append(Left("description", name, CHANGED))
            return False
        plan.descriptions[name] = before
        return True

    def _agents_in_use(self, agents: Sequence[StoredAgent]) -> set[str]:
        """Return those of the agents' identifiers that other events have named since the import."""
        own = ImportedEvent.objects.filter(ordinal=OuterRef("ordinal"), number=self._number)
        since = AgentEvent.objects.filter(agent=OuterRef("pk"), added__gte=self._started)
        used = KnownAgent.objects.using(self._using).filter(Exists(since.exclude(Exists(own))))
        names = {link.value for agent in agents for link in agent.record.identifiers}
        return {
            name
            for some in sql.chunks(names)
            for name in used.filter(identifier__in=some).values_list("identifier", flat=True)
        }

    def _own(self, versions: Sequence[Entry]) -> list[Entry]:
        return [entry for entry in versions if written_by(entry) == self._number]


def _plan_unlinking(
    plan: UndoPlan, entry: StoredEvent, later: list[StoredEvent], now: StoredEvent
) -> None:
    """Plan to remove the links that an entry added to an event which the import did not create."""
    (before,) = ledger.read_entries([entry.facts["follows"]])
    added = object_names(entry) - object_names(cast(StoredEvent, before))
    # A link that was removed and has come back is no longer this import's.
    if added := added.intersection(*map(object_names, [*later, now])):
        if now.identifier == entry.identifier and all(any(_imports_of(it)) for it in later):
            plan.links.setdefault(now.ordinal, (now, set()))[1].update(added)
        else:
            plan.left.append(Left("link", now.identifier, CHANGED))


def _imports_of(entry: Entry) -> Collection[int | None]:
    return written_by(entry), undone_by(entry)


def _histories(subject: str, entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    """Return every entry of the same things as these entries, by identifier, oldest first."""
    histories = defaultdict(list)
    for entry in ledger.history(subject, {entry.identifier for entry in entries}):
        histories[entry.identifier].append(entry)
    return histories


def _record(entry: Entry) -> ObjectRecord | None:
    return cast(StoredObject, entry).record if entry.has_content else None

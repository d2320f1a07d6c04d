"""A dry run's memory of what it would have changed, so that it counts as a real run would."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..common import identifiers
from ..documents import Found, content
from ..documents.spool import ScratchDict, scratch_tables
from ..errors import Invalid
from ..records import AgentRecord, EventRecord
from .object_plans import ObjectPlan
from .plans import Plan, other_content
from .undo_plans import UndoPlan

_TABLES = """
    CREATE TABLE events (name PRIMARY KEY, digest) WITHOUT ROWID;
    CREATE TABLE removed_events (name PRIMARY KEY) WITHOUT ROWID;
    CREATE TABLE links (name, object, PRIMARY KEY (name, object)) WITHOUT ROWID;
    CREATE TABLE agents (identifier PRIMARY KEY, name) WITHOUT ROWID;
"""


class Rehearsal:
    """Holds the events, links, agents and descriptions of a dry run. Close it after use."""

    def __init__(self) -> None:
        self._tables = scratch_tables(_TABLES)
        #: The descriptions, as ``ObjectPlan`` keeps those that are pending.
        self.objects = ScratchDict()

    def close(self) -> None:
        self._tables.close()
        self.objects.close()

    def take_back(self, plan: UndoPlan) -> None:
        """Go on as if a part of an undo had been carried out."""
        names = [(identifiers.canonical(event.identifier),) for event in plan.events]
        self._tables.executemany("INSERT OR IGNORE INTO removed_events VALUES (?)", names)
        agents = [(agent.identifier,) for agent in plan.agents]
        self._tables.executemany("INSERT OR IGNORE INTO agents VALUES (?, NULL)", agents)
        ObjectPlan([], False, self.objects).put_back(plan.descriptions)

    def removed_among(self, batch: Sequence[Found]) -> set[str]:
        """Return the names of those of a batch's events that ``take_back`` has removed."""
        names = (identifiers.canonical(found.record.identifier.value) for found in batch)
        query = "SELECT 1 FROM removed_events WHERE name = ?"
        return {name for name in names if self._tables.execute(query, [name]).fetchone()}

    def amend(self, plan: Plan, batch: Sequence[Found]) -> int:
        """Drop from a plan what earlier batches would have stored.

        Return how many of those earlier events this batch links to a further object.
        """
        relinked = 0
        uncompared = {it.record.identifier.value for it in batch if not it.is_compared}
        for name, (_, arrival) in [*plan.relinked.items()]:
            if not self._link(name, arrival.record):
                del plan.relinked[name]
        for name, (record, _) in [*plan.new.items()]:
            row = (name, content.digest(record))
            if self._tables.execute("INSERT OR IGNORE INTO events VALUES (?, ?)", row).rowcount:
                self._link(name, record)
                continue
            del plan.new[name]
            if record.identifier.value in uncompared:
                continue
            same = self._tables.execute("SELECT 1 FROM events WHERE name = ? AND digest = ?", row)
            if same.fetchone():
                relinked += self._link(name, record)
                continue
            reason = other_content(record).reason
            plan.refusals += [Invalid(reason, line=i.line) for i in plan.accepted if i.name == name]
            plan.accepted = [it for it in plan.accepted if it.name != name]
        return relinked

    def add_agents(self, agents: Iterable[AgentRecord]) -> None:
        rows = ((agent.identifier, agent.name) for agent in agents)
        self._tables.executemany("REPLACE INTO agents VALUES (?, ?)", rows)

    def agent_names(self, wanted: Iterable[str], stored: dict[str, str]) -> dict[str, str]:
        """Return the names that the wanted agents would have by now, given the stored ones."""
        statement = "SELECT identifier, name FROM agents WHERE identifier = ?"
        own = dict(row for name in wanted for row in self._tables.execute(statement, [name]))
        return {key: name for key, name in (stored | own).items() if name is not None}

    def _link(self, name: str, record: EventRecord) -> bool:
        """Remember an event's links, and return whether any of them is new."""
        rows = [(name, link.value) for link in record.objects if link.value]
        added = self._tables.executemany("INSERT OR IGNORE INTO links VALUES (?, ?)", rows)
        return added.rowcount > 0

"""A dry run's memory of what it would have stored, so that it counts as a real run would."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..common import identifiers
from ..documents import Found, content
from ..documents.spool import ScratchDict, scratch_tables
from ..errors import Invalid
from ..records import AgentRecord, EventRecord
from .plans import Plan, other_content

_TABLES = """
    CREATE TABLE events (name PRIMARY KEY, digest) WITHOUT ROWID;
    CREATE TABLE links (name, object, PRIMARY KEY (name, object)) WITHOUT ROWID;
    CREATE TABLE agents (identifier PRIMARY KEY, name) WITHOUT ROWID;
"""


class Rehearsal:
    def __init__(self) -> None:
        self._tables = scratch_tables(_TABLES)
        #: The descriptions, as ``ObjectPlan`` keeps those that are pending.
        self.objects = ScratchDict()

    def close(self) -> None:
        self._tables.close()
        self.objects.close()

    def amend(self, plan: Plan, batch: Sequence[Found]) -> int:
        """Take from a plan what earlier ones would have done. Returns how many more it relinks."""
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
            plan.identifiers = [i for i in plan.identifiers if i != record.identifier.value]
            plan.refusals += [
                Invalid(other_content(record).reason, line=found.line)
                for found in batch
                if identifiers.canonical(found.record.identifier.value) == name
            ]
        return relinked

    def add_agents(self, agents: Iterable[AgentRecord]) -> None:
        rows = ((agent.identifier, agent.name) for agent in agents)
        self._tables.executemany("INSERT INTO agents VALUES (?, ?)", rows)

    def agent_names(self, wanted: Iterable[str]) -> dict[str, str]:
        statement = "SELECT identifier, name FROM agents WHERE identifier = ?"
        return dict(row for name in wanted for row in self._tables.execute(statement, [name]))

    def _link(self, name: str, record: EventRecord) -> bool:
        """Whether any of these links is new."""
        rows = [(name, link.value) for link in record.objects if link.value]
        added = self._tables.executemany("INSERT OR IGNORE INTO links VALUES (?, ?)", rows)
        return added.rowcount > 0

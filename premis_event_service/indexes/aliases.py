"""The index of stored agents by their further identifiers. The ledger knows only the first."""

from __future__ import annotations

from .. import identifiers, sql
from ..models.indexes import AgentAlias
from .base import Change, Index
from .comparison import Comparison


class AliasesIndex(Index):
    name = "aliases"
    models = (AgentAlias,)

    def apply(self, change: Change) -> None:
        gone = [agent.number for agent in change.removed_agents]
        sql.delete(change.using, AgentAlias, "entry", gone)
        sql.insert(change.using, AgentAlias, _rows(change))

    def expect(self, change: Change, comparison: Comparison) -> None:
        for row in _rows(change):
            comparison.expect(AgentAlias, row.values())

    def read_tables(self, comparison: Comparison) -> None:
        comparison.find_rows(AgentAlias, ["alias", "entry"])


def _rows(change: Change) -> list[dict[str, int]]:
    return [
        {"alias": identifiers.key(link.value), "entry": agent.number}
        for agent in change.added_agents
        for link in agent.record.identifiers[1:]
    ]

"""The index of stored agents by their further identifiers. The ledger knows only the first."""

from __future__ import annotations

from collections.abc import Collection
from typing import cast

from .. import ledger
from ..common import identifiers
from ..ledger import StoredAgent, sql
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


def agents_known_as(names: Collection[str], using: str | None = None) -> list[StoredAgent]:
    """Return the stored agents that have one of these names as a further identifier."""
    using, keys = sql.alias(using), set(map(identifiers.key, names))
    numbers = {number for (number,) in sql.select(using, AgentAlias, ["entry"], "alias", keys)}
    entries = ledger.read_entries(sorted(numbers), using)
    agents = [cast(StoredAgent, it) for it in entries if it.has_content and it.is_readable]
    return [it for it in agents if any(link.value in names for link in it.record.identifiers[1:])]


def identifiers_of(using: str, names: Collection[str]) -> dict[str, set[str]]:
    """Return each name together with the other identifiers of the stored agents that have it."""
    found = {name: {name} for name in names}
    for agent in (*ledger.find_agents(names, using).values(), *agents_known_as(names, using)):
        own = {link.value for link in agent.record.identifiers}
        for name in own & found.keys():
            found[name] |= own
    return found


def _rows(change: Change) -> list[dict[str, int]]:
    return [
        {"alias": identifiers.key(link.value), "entry": agent.number}
        for agent in change.added_agents
        for link in agent.record.identifiers[1:]
    ]

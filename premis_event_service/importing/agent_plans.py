"""Deciding which agents of a batch are new, before anything is written."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, cast

from .. import ledger
from ..documents.scanning import ScannedAgent
from ..ledger import StoredAgent, format
from ..ledger.subjects.imports import undone_by
from .rehearsal import Rehearsal


class AgentPlan(NamedTuple):
    new: list[ScannedAgent]
    #: The name that each identifier has once the new agents are stored.
    names: dict[str, str]


def plan_agents(batch: Sequence[ScannedAgent], rehearsal: Rehearsal | None = None) -> AgentPlan:
    wanted = {agent.record.identifier for agent in batch}
    entries = cast("list[StoredAgent]", ledger.latest_entries(format.AGENT, wanted))
    names = {entry.identifier: entry.record.name for entry in entries if entry.has_content}
    if rehearsal:
        names = rehearsal.agent_names(wanted, stored=names)
    # An agent that was deleted stays deleted, but its identifier is free for another.
    deleted = _deleted([entry.identifier for entry in entries if not entry.has_content])
    new = []
    for agent in batch:
        identifier, name = agent.record.identifier, agent.record.name
        if identifier not in names and (identifier, name) not in deleted:
            names[identifier] = name
            new.append(agent)
    return AgentPlan(new, names)


def _deleted(identifiers: list[str]) -> set[tuple[str, str]]:
    """Return each identifier with every name that it has had, unless an undo removed that agent."""
    history = sorted(ledger.history(format.AGENT, identifiers), key=lambda it: it.identifier)
    return {
        (version.identifier, cast(StoredAgent, version).record.name)
        for version, following in pairwise(history)
        if version.has_content and not undone_by(following)
    }

"""Which stored agent an event's link means, if any."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from .. import agent_pages, identifiers, ledger, vocabulary
from ..ledger import StoredAgent, StoredEvent
from ..records import Link
from ..store.columns import AGENT_IDENTIFIER_TYPE
from .links import Paths


class Credit(NamedTuple):
    """An agent as an event names it."""

    link: Link
    name: str
    #: The stored agent's page, or "" if it has none.
    path: str


class Credits:
    """The stored agents that some events name, found in one query."""

    def __init__(self, events: Iterable[StoredEvent], paths: Paths) -> None:
        values = {link.value for event in events for link in event.record.agents if link.value}
        self._pages = {value: agent_pages.agent_of_page(value) or "" for value in values}
        self._stored = ledger.find_agents(values | set(filter(None, self._pages.values())))
        self._paths = paths

    def agent_of(self, link: Link) -> StoredAgent | None:
        agent = self._stored.get(link.value) or self._stored.get(self._pages.get(link.value, ""))
        return None if agent is None or _may_be_another(link, agent) else agent

    def of(self, event: StoredEvent) -> list[Credit]:
        credits = []
        for link in event.record.agents:
            agent = self.agent_of(link)
            name = link.name or (agent and agent.record.name) or link.value or "Unnamed agent"
            credits.append(Credit(link, name, self._paths.agent(agent.identifier) if agent else ""))
        return credits


def credited_to(agent: StoredAgent, events: Iterable[StoredEvent]) -> list[StoredEvent]:
    """Those of the events that mean this agent, and not another with its identifier."""
    own = {link.value for link in agent.record.identifiers}

    def means_it(link: Link) -> bool:
        named = link.value in own or agent_pages.agent_of_page(link.value) == agent.identifier
        return named and not _may_be_another(link, agent)

    return [event for event in events if any(map(means_it, event.record.agents))]


def _may_be_another(link: Link, agent: StoredAgent) -> bool:
    """Local identifiers repeat: agent ``1`` of one document is someone else in the next."""
    if vocabulary.is_uri(link.value) or identifiers.as_uuid(link.value):
        return False
    if link.name:
        return link.name not in {name.value for name in agent.record.names}
    # A bare number can only be trusted to mean an agent that this service has numbered.
    return link.value.isdigit() and agent.record.identifiers[0].type.value != AGENT_IDENTIFIER_TYPE

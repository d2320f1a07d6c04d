"""Which stored agent an event's link means, if any."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from .. import agent_pages, ledger
from ..documents.links import is_global
from ..errors import Invalid
from ..ledger import StoredAgent, StoredEvent
from ..models import Agent
from ..records import Link
from ..sql import Database
from ..store import fitting
from ..store.columns import AGENT_IDENTIFIER_TYPE
from .links import Paths


class Credit(NamedTuple):
    """An agent as an event names it."""

    link: Link
    name: str
    #: The stored agent's page, or "" if it has none.
    path: str


class Credits:
    """The stored agents that some events name, found together."""

    def __init__(self, events: Iterable[StoredEvent], paths: Paths) -> None:
        links = {link for event in events for link in event.record.agents if link.value}
        values = {link.value for link in links}
        self._pages = {value: agent_pages.agent_of_page(value) or "" for value in values}
        self._stored = ledger.find_agents(values | set(filter(None, self._pages.values())))
        self._paths = paths
        if names := {link.name for link in links if _given_name(link) and not self._found(link)}:
            self._stored = _by_further_identifier(names) | self._stored

    def _found(self, link: Link) -> StoredAgent | None:
        return self._stored.get(link.value) or self._stored.get(self._pages.get(link.value, ""))

    def agent_of(self, link: Link) -> StoredAgent | None:
        agent = self._found(link)
        return None if agent is None or _may_be_another(link, agent) else agent

    def of(self, event: StoredEvent) -> list[Credit]:
        credits = []
        for link in event.record.agents:
            agent = self.agent_of(link)
            name = (
                _given_name(link) or (agent and agent.record.name) or link.value or "Unnamed agent"
            )
            credits.append(Credit(link, name, self._paths.agent(agent.identifier) if agent else ""))
        return credits


def credited_to(agent: StoredAgent, events: Iterable[StoredEvent]) -> list[StoredEvent]:
    """Those of the events that mean this agent, and not another with its identifier."""
    own = {link.value for link in agent.record.identifiers}

    def means_it(link: Link) -> bool:
        named = link.value in own or agent_pages.agent_of_page(link.value) == agent.identifier
        return named and not _may_be_another(link, agent)

    return [event for event in events if any(map(means_it, event.record.agents))]


def _by_further_identifier(names: set[str]) -> dict[str, StoredAgent]:
    """The agents with these names, by each of their identifiers: only the first has an index."""
    database = Database()
    try:
        fitting.check_texts(database, list(names))
    except Invalid:  # MySQL fails on a comparison with a character that the column cannot hold.
        return {}
    rows = database.select(Agent, "agent_identifier", "agent_name", names)
    agents = ledger.find_agents(row[0] for row in rows).values()
    return {link.value: agent for agent in agents for link in agent.record.identifiers}


def _may_be_another(link: Link, agent: StoredAgent) -> bool:
    """Local identifiers repeat: agent ``1`` of one document is someone else in the next."""
    if is_global(link.value):
        return False
    names = {name.value for name in agent.record.names}
    if name := _given_name(link):
        return name not in names
    if not link.value.isdigit() or link.name in names:
        return False
    types = {
        own.type.value.casefold() for own in agent.record.identifiers if own.value == link.value
    }
    if AGENT_IDENTIFIER_TYPE.casefold() in types:  # This service has numbered the agent.
        return False
    # A number means the stored agent only if it was sent to this service, and not found in a file.
    return bool(link.name) or link.type.value.casefold() not in {"", *types}


def _given_name(link: Link) -> str:
    """An import makes a number that its document never defines its own name. That is no name."""
    return "" if link.name == link.value and link.value.isdigit() else link.name

"""Which stored agent an event's link means, if any."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ... import ledger
from ...documents.links import is_global
from ...forms.actions import is_a_users_link
from ...indexes import agent_urls
from ...ledger import StoredAgent, StoredEvent
from ...presentation import Paths
from ...records import Link
from ...search import agents_known_as
from ...store.columns import AGENT_IDENTIFIER_TYPE


class Credit(NamedTuple):
    """An event's link to an agent, with the name and the page to show for it."""

    link: Link
    name: str
    #: The stored agent's page, or "" if it has none.
    path: str


class Credits:
    """Finds the stored agent of each of an event's links, with few queries."""

    def __init__(self, agent_links: Iterable[Link], paths: Paths) -> None:
        links = {link for link in agent_links if link.value}
        values = {link.value for link in links}
        self._pages = {value: agent_urls.agent_of_page(value) or "" for value in values}
        self._stored = ledger.find_agents(values | set(filter(None, self._pages.values())))
        self._paths = paths
        self._by_alias = agents_known_as({it.value for it in links if not self._by_identifier(it)})

    def _by_identifier(self, link: Link) -> StoredAgent | None:
        return self._stored.get(link.value) or self._stored.get(self._pages.get(link.value, ""))

    def _agent_of(self, link: Link) -> StoredAgent | None:
        """Return the one stored agent that a link surely means, if there is one."""
        first = self._by_identifier(link)
        named = [first] if first else [it for it in self._by_alias if link.value in _aliases(it)]
        meant = [agent for agent in named if not _may_be_another(link, agent)]
        return meant[0] if len(meant) == 1 else None

    def of(self, link: Link) -> Credit:
        """Name the agent of one of the links, and give its page if it is surely a stored one."""
        agent = self._agent_of(link)
        name = _given_name(link) or (agent and agent.record.name) or link.value or "Unnamed agent"
        return Credit(link, name, self._paths.agent(agent.identifier) if agent else "")


def is_credited(agent: StoredAgent, event: StoredEvent) -> bool:
    """Say whether an event means this agent, and not another with its identifier."""
    own = {link.value for link in agent.record.identifiers}

    def means_it(link: Link) -> bool:
        named = link.value in own or agent_urls.agent_of_page(link.value) == agent.identifier
        return named and not _may_be_another(link, agent)

    return any(map(means_it, event.record.agents))


def shared_identifiers(agent: StoredAgent) -> dict[str, list[tuple[StoredAgent, str]]]:
    """List the agents, with their pages, whose events this one takes, and those that take its own.

    An identifier belongs to the agent whose first it is, whoever has it as a further one.
    """
    paths = Paths()
    others = {
        "taken_from": agents_known_as([agent.identifier]),
        "lost_to": list(ledger.find_agents(_aliases(agent)).values()),
    }
    return {
        name: [
            (it, paths.agent(it.identifier)) for it in found if it.identifier != agent.identifier
        ]
        for name, found in others.items()
    }


def _aliases(agent: StoredAgent) -> set[str]:
    return {link.value for link in agent.record.identifiers[1:]}


def _may_be_another(link: Link, agent: StoredAgent) -> bool:
    """Say whether a link may mean someone else, as agent ``1`` of another document would."""
    # The forms name their user in this way. An account's name need not be the agent's.
    if is_global(link.value) or is_a_users_link(link):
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
    """Return the name that the event's document gave an agent.

    An import names an undefined agent number after itself, which does not count as a name.
    """
    return "" if link.name == link.value and link.value.isdigit() else link.name

"""Adding, replacing and removing agents that arrive as records."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import cast

from .. import ledger
from ..errors import Exists, Invalid, NotFound, no_such, quoted
from ..indexes import agent_urls
from ..ledger import Draft, StoredAgent, Writer, format, sql
from ..models import Agent
from ..records import AgentRecord
from . import columns, mysql_limits, recording, row_checks
from .recording import agent_draft

Condition = Callable[[StoredAgent], None]


def add_agent(record: AgentRecord, original: bytes = b"", *, by: str) -> StoredAgent:
    """Store a new agent. Raises ``Exists`` if its identifier is taken."""
    return ledger.write(lambda writer: add_agents(writer, [(record, original)])[0], by)


def add_agents(writer: Writer, arrivals: Sequence[tuple[AgentRecord, bytes]]) -> list[StoredAgent]:
    """Store agents with distinct identifiers, each with its original."""
    using, names = writer.using, [record.identifier for record, _ in arrivals]
    mysql_limits.check_agents(using, arrivals)
    rows = sql.select(using, Agent, ["agent_identifier"], "agent_identifier", names)
    if taken := [*ledger.find_agents(names, using), *(name for (name,) in rows)]:
        raise Exists("agent", taken[0])
    sql.insert(using, Agent, [columns.agent_texts(record) for record, _ in arrivals])
    drafts = [agent_draft(format.ADD, record, original) for record, original in arrivals]
    return cast("list[StoredAgent]", recording.record(writer, drafts))


def replace_agent(
    identifier: str,
    record: AgentRecord,
    original: bytes = b"",
    *,
    by: str,
    condition: Condition | None = None,
) -> StoredAgent:
    """Make ``record`` the whole of an agent. It may name the agent by the URL of its page."""

    def work(writer: Writer) -> StoredAgent:
        old = _current(writer, identifier, condition)
        new = _successor(old.record, record)
        mysql_limits.check_agents(writer.using, [(new, original)])
        [(key,)] = sql.select(writer.using, Agent, ["id"], "agent_identifier", [old.identifier])
        row = columns.agent_texts(new) | {"agent_identifier": old.identifier}
        sql.update(writer.using, Agent, [{"id": key, **row}])
        draft = agent_draft(format.REPLACE, new, original, row)
        return cast(StoredAgent, recording.record(writer, [draft], [old])[0])

    return ledger.write(work, by)


def remove_agent(identifier: str, *, by: str, condition: Condition | None = None) -> StoredAgent:
    """Take an agent out of the store, and return it. Events go on naming it."""

    def work(writer: Writer) -> StoredAgent:
        old = _current(writer, identifier, condition)
        remove_agents(writer, [old])
        return old

    return ledger.write(work, by)


def remove_agents(writer: Writer, agents: Sequence[StoredAgent]) -> None:
    """Take the current versions of agents out of the store."""
    row_checks.require_agents(writer.using, agents)
    names = [agent.identifier for agent in agents]
    sql.delete(writer.using, Agent, "agent_identifier", names)
    recording.record(writer, [Draft(format.AGENT, format.REMOVE, it, {}) for it in names], agents)


def _current(writer: Writer, identifier: str, condition: Condition | None) -> StoredAgent:
    stored = ledger.find_agent(identifier, writer.using)
    if stored is None:
        raise NotFound(no_such("agent", identifier))
    if condition:
        condition(stored)
    row_checks.require_agents(writer.using, [stored])
    return stored


def _successor(old: AgentRecord, new: AgentRecord) -> AgentRecord:
    """Return the new version under the old identifier. The body may give the page's URL for it."""
    named, *others = new.identifiers
    if named.value == old.identifier:
        return new
    if agent_urls.agent_of_page(named.value) != old.identifier:
        raise Invalid(
            f"The body names the agent {quoted(named.value)}, "
            f"but the URL names {quoted(old.identifier)}."
        )
    if others and others[0].value == old.identifier:
        return new._replace(identifiers=tuple(others))
    return new._replace(identifiers=(old.identifiers[0], *others))

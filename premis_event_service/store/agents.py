"""Adding, replacing and removing agents that arrive as records."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

from .. import agent_pages, ledger, premis
from ..errors import Exists, Invalid, NotFound, no_such, quoted
from ..ledger import Draft, StoredAgent, Writer, format
from ..models import Agent
from ..records import AgentRecord
from ..sql import Database, table
from . import agreement, columns, fitting

Condition = Callable[[StoredAgent], None]

_COLUMNS = ", ".join(columns.AGENT_TEXTS)


def add_agent(record: AgentRecord, original: bytes = b"", *, by: str) -> StoredAgent:
    """Store a new agent. Raises ``Exists`` if its identifier is taken."""
    return ledger.write(lambda writer: add_agents(writer, [(record, original)])[0], by)


def add_agents(writer: Writer, arrivals: Sequence[tuple[AgentRecord, bytes]]) -> list[StoredAgent]:
    """Store agents with distinct identifiers, each with its original."""
    records = [record for record, _ in arrivals]
    check_fit(writer, records)
    names = [record.identifier for record in records]
    taken = [*ledger.find_agents(names, writer.alias)]
    taken += [row[0] for row in writer.select(Agent, "agent_identifier", "agent_identifier", names)]
    if taken:
        raise Exists("agent", taken[0])
    writer.insert(Agent, _COLUMNS, [columns.agent_texts(record) for record in records])
    drafts = [draft(format.ADD, record, original) for record, original in arrivals]
    return cast("list[StoredAgent]", writer.append(drafts))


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
        new = _succeeding(old.record, record)
        check_fit(writer, [new])
        writer.execute(
            f"UPDATE {table(Agent)} SET agent_identifier = %s, agent_name = %s, agent_type = %s, "
            "agent_note = %s WHERE agent_identifier = %s",
            (old.identifier, *columns.agent_texts(new)[1:], old.identifier),
        )
        row = {"agent_identifier": old.identifier}
        return cast(StoredAgent, writer.append([draft(format.REPLACE, new, original, row)])[0])

    return ledger.write(work, by)


def remove_agent(identifier: str, *, by: str, condition: Condition | None = None) -> StoredAgent:
    """Take an agent out of the store, and return it. Events go on naming it."""

    def work(writer: Writer) -> StoredAgent:
        old = _current(writer, identifier, condition)
        writer.delete(Agent, "agent_identifier", [old.identifier])
        writer.append([Draft(format.AGENT, format.REMOVE, old.identifier, {})])
        return old

    return ledger.write(work, by)


def check_fit(database: Database, records: Sequence[AgentRecord]) -> None:
    """Raise ``Invalid`` if 4.0's table cannot hold these agents as they are."""
    fitting.check_texts(database, [text for r in records for text in columns.agent_texts(r)])
    fitting.check_keys(database, Agent, [record.identifier for record in records])


def draft(
    action: str, record: AgentRecord, original: bytes, row: Mapping[str, Any] | None = None
) -> Draft:
    """An agent's entry. It notes where ``row`` is not what the record would have made it."""
    expected = dict(zip(columns.AGENT_TEXTS, columns.agent_texts(record), strict=True))
    odd = {name: value for name, value in (row or {}).items() if value != expected[name]}
    xml = premis.write_agent(record, premis.lossless_version(record))
    identifier = odd.get("agent_identifier", record.identifier)
    return Draft(format.AGENT, action, identifier, {"columns": odd} if odd else {}, xml, original)


def _current(writer: Writer, identifier: str, condition: Condition | None) -> StoredAgent:
    stored = ledger.find_agent(identifier, writer.alias)
    if stored is None:
        raise NotFound(no_such("agent", identifier))
    if condition:
        condition(stored)
    agreement.require_agents(writer, [stored])
    return stored


def _succeeding(old: AgentRecord, new: AgentRecord) -> AgentRecord:
    named, *others = new.identifiers
    if named.value == old.identifier:
        return new
    if agent_pages.agent_of_page(named.value) != old.identifier:
        raise Invalid(
            f"The body names the agent {quoted(named.value)}, "
            f"but the URL names {quoted(old.identifier)}."
        )
    if others and others[0].value == old.identifier:
        return new._replace(identifiers=tuple(others))
    return new._replace(identifiers=(old.identifiers[0], *others))

"""What a record looks like in 4.0's columns, and what a change to those means for the record."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

from ..records import (
    MAX_VALUE_LENGTH,
    NO_TERM,
    NOT_IN_XML,
    AgentRecord,
    Detail,
    EventRecord,
    Link,
    Outcome,
    Term,
)

_Part = TypeVar("_Part")

#: An event's columns, apart from its ordinal and its two times.
EVENT_TEXTS = (
    "event_identifier",
    "event_identifier_type",
    "event_type",
    "event_detail",
    "event_outcome",
    "event_outcome_detail",
    "linking_agent_identifier_type",
    "linking_agent_identifier_value",
    "linking_agent_role",
)
AGENT_TEXTS = ("agent_identifier", "agent_name", "agent_type", "agent_note")

#: The identifier type of an agent that was given none, and of every agent in an entry.
AGENT_IDENTIFIER_TYPE = "PES:Agent"

_NO_DETAIL, _NO_OUTCOME, _NO_LINK = Detail(), Outcome(), Link()


def as_text(value: Any) -> str:
    """Return a column's value as XML can carry it."""
    return NOT_IN_XML.sub("\ufffd", str(value or "").strip())


def event_texts(record: EventRecord) -> dict[str, str]:
    """Return an event's values for the columns ``EVENT_TEXTS``, in that order."""
    outcome = main_outcome(record)
    agent = _first(record.agents, _NO_LINK)
    return {
        "event_identifier": record.identifier.value,
        "event_identifier_type": record.identifier.type.value,
        "event_type": record.type.value,
        "event_detail": _first(record.details, _NO_DETAIL).text,
        "event_outcome": outcome.term.value,
        "event_outcome_detail": _first(outcome.notes, _NO_DETAIL).text,
        "linking_agent_identifier_type": agent.type.value,
        "linking_agent_identifier_value": agent.value,
        "linking_agent_role": _first(agent.roles, NO_TERM).value,
    }


def main_outcome(record: EventRecord) -> Outcome:
    """Return the outcome that an event's row shows."""
    return record.outcomes[_main_outcome(record)] if record.outcomes else _NO_OUTCOME


def agent_texts(record: AgentRecord) -> dict[str, str]:
    """Return an agent's values for the columns ``AGENT_TEXTS``, in that order."""
    return {
        "agent_identifier": record.identifier,
        "agent_name": record.name[:MAX_VALUE_LENGTH],
        "agent_type": record.type.value,
        "agent_note": _first(record.notes, ""),
    }


def linked_objects(record: EventRecord) -> dict[str, Link]:
    """Return the first link to each of an event's objects, by identifier."""
    links: dict[str, Link] = {}
    for link in record.objects:
        if link.value:
            links.setdefault(link.value, link)
    return links


def change_event(record: EventRecord, changes: Mapping[str, Any]) -> EventRecord:
    """Return the event with new values for some of ``EVENT_TEXTS``, and all else as it was."""
    old = event_texts(record)
    new = {name: as_text(changes.get(name, value)) for name, value in old.items()}

    def term(column: str, current: Term) -> Term:
        # The authority attributes described the old value.
        return current if new[column] == old[column] else Term(new[column])

    main = _main_outcome(record)
    outcome = _first(record.outcomes[main:], _NO_OUTCOME)
    note = _first(outcome.notes, _NO_DETAIL)._replace(text=new["event_outcome_detail"])
    outcome = Outcome(
        term("event_outcome", outcome.term), _with_first(outcome.notes, note, _NO_DETAIL)
    )
    agent = _first(record.agents, _NO_LINK)
    role = term("linking_agent_role", _first(agent.roles, NO_TERM))
    if new["linking_agent_identifier_value"] != agent.value:
        agent = agent._replace(value=new["linking_agent_identifier_value"], xlink=(), name="")
    agent = agent._replace(
        type=term("linking_agent_identifier_type", agent.type),
        roles=_with_first(agent.roles, role, NO_TERM),
    )
    detail = _first(record.details, _NO_DETAIL)._replace(text=new["event_detail"])
    return record._replace(
        identifier=record.identifier._replace(
            type=term("event_identifier_type", record.identifier.type),
            value=new["event_identifier"],
        ),
        type=term("event_type", record.type),
        details=_with_first(record.details, detail, _NO_DETAIL),
        outcomes=record.outcomes[:main] + _with_first(record.outcomes[main:], outcome, _NO_OUTCOME),
        agents=_with_first(record.agents, agent, _NO_LINK),
    )


def change_agent(record: AgentRecord | None, changes: Mapping[str, Any]) -> AgentRecord:
    """Return the agent, or a new one, with new values for some of ``AGENT_TEXTS``."""
    record = record or AgentRecord((Link(Term(AGENT_IDENTIFIER_TYPE)),))
    new = {name: as_text(value) for name, value in changes.items()}
    if "agent_identifier" in new:
        first = record.identifiers[0]._replace(value=new["agent_identifier"])
        record = record._replace(identifiers=(first, *record.identifiers[1:]))
    if "agent_name" in new:
        record = record._replace(names=_with_first(record.names, Term(new["agent_name"]), NO_TERM))
    if "agent_type" in new:
        record = record._replace(type=Term(new["agent_type"]))
    if "agent_note" in new:
        record = record._replace(notes=_with_first(record.notes, new["agent_note"], ""))
    return record


def _main_outcome(record: EventRecord) -> int:
    """Return the position of the first outcome that is more than notes."""
    for position, outcome in enumerate(record.outcomes):
        if outcome.term != NO_TERM:
            return position
    return 0


def _first(parts: tuple[_Part, ...], empty: _Part) -> _Part:
    return parts[0] if parts else empty


def _with_first(parts: tuple[_Part, ...], first: _Part, empty: _Part) -> tuple[_Part, ...]:
    """Return the parts with another first one, or without it if it is empty."""
    return parts[1:] if first == empty else (first, *parts[1:])

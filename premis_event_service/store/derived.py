"""Keeping the derived tables in step with the ledger."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from itertools import chain
from urllib.parse import unquote

from .. import agent_pages, identifiers, instants, spellings, vocabulary
from ..ledger import StoredEvent
from ..models import (
    AgentEvent,
    EventIndex,
    EventTally,
    Facet,
    FacetTally,
    KnownAgent,
    KnownObject,
    ObjectEvent,
)
from ..records import EventRecord
from ..sql import Database, Lookup, table
from . import blocks, objects, standings
from .objects import tail_key as tail_key

_INDEX_COLUMNS = "ordinal, entry, facet, instant, month, added, initial"
_ROLE_BITS = {
    "source": ObjectEvent.SOURCE,
    "sou": ObjectEvent.SOURCE,
    "input": ObjectEvent.SOURCE,
    "outcome": ObjectEvent.OUTCOME,
    "out": ObjectEvent.OUTCOME,
    "output": ObjectEvent.OUTCOME,
}


def update(
    database: Database, removed: Sequence[StoredEvent] = (), added: Sequence[StoredEvent] = ()
) -> None:
    """Take versions of events out of the derived tables, and put others in.

    The caller holds the ledger's head.
    """
    events = [*removed, *added]
    if not events:
        return
    named = [[*agents_of(event.record)] for event in events]
    linked = [objects_of(event.record) for event in events]
    encoded = {it: spellings.encode(it) for it in {event.spelling for event in events}}
    agent_names, object_names = {*chain(*named)}, {*chain(*linked)}
    known_facets, known_agents, known_objects, ((newest,),) = database.select_all(
        Lookup(Facet, "digest, id", "digest", [digest for digest, _ in encoded.values()]),
        Lookup(KnownAgent, "identifier, id", "identifier", agent_names),
        Lookup(KnownObject, f"identifier, id, {standings.COLUMNS}", "identifier", object_names),
        blocks.NEWEST,
    )
    facets = _facet_numbers(database, encoded, {row[0]: row[1] for row in known_facets})
    agents = _agent_numbers(database, agent_names, {row[0]: row[1] for row in known_agents})
    tallies: Counter[tuple[int, int, int]] = Counter()
    gone, index_rows, renamed_rows, agent_rows = [], [], [], []
    for position, (event, names) in enumerate(zip(events, named, strict=True)):
        instant, ordinal, facet = event.instant, event.ordinal, facets[event.spelling]
        numbers, month = [agents[name] for name in names], instants.month_of(instant)
        change = -1 if position < len(removed) else 1
        for agent in (EventTally.ANY_AGENT, *numbers):
            tallies[agent, facet, month] += change
        if may_name_an_agent_twice(names):
            numbers.append(AgentEvent.TWICE)
        if change < 0:
            gone += [(agent, facet, ordinal) for agent in numbers]
        else:
            initial, sent = identifiers.initial(event.identifier), sent_key(event.record)
            row = (ordinal, event.number, facet, instant, month, event.added, initial)
            if sent is None:
                index_rows.append(row)
            else:
                renamed_rows.append((*row, sent))
            agent_rows += [(agent, instant, month, ordinal, facet) for agent in numbers]
    all_time: Counter[tuple[int, int]] = Counter()
    for (agent, facet, _), change in tallies.items():
        all_time[agent, facet] += change
    ordinals = [event.ordinal for event in removed]
    database.delete(EventIndex, "ordinal", ordinals)
    database.execute_many(
        f"DELETE FROM {table(AgentEvent)} WHERE agent = %s AND facet = %s AND ordinal = %s", gone
    )
    database.insert_numbers(EventIndex, _INDEX_COLUMNS, index_rows)
    database.insert_numbers(EventIndex, f"{_INDEX_COLUMNS}, sent", renamed_rows)
    database.insert_numbers(AgentEvent, "agent, instant, month, ordinal, facet", agent_rows)
    database.add_to_totals(EventTally, "agent, facet, month", tallies)
    database.add_to_totals(FacetTally, "agent, facet", all_time)
    blocks.update(database, newest, ordinals, [event.ordinal for event in added])
    objects.update(
        database, known_objects, [*zip(events, linked, strict=True)], len(removed), facets
    )


def may_name_an_agent_twice(names: Collection[str]) -> bool:
    """An agent's identifier and the URLs of its page all end in the same segment."""
    return len(names) > 1 and len(set(map(last_segment, names))) < len(names)


@lru_cache(maxsize=1024)
def last_segment(name: str) -> str:
    while (plain := unquote(name)) != name:
        name = plain
    return name.rstrip("/").rpartition("/")[2]


def agents_of(record: EventRecord) -> Iterable[str]:
    """The identifiers of an event's agents, each once."""
    return dict.fromkeys(link.value for link in record.agents if link.value)


def objects_of(record: EventRecord) -> dict[str, int]:
    """The identifiers of an event's objects, each with its ``ObjectEvent.roles``."""
    roles: dict[str, int] = {}
    for link in record.objects:
        if link.value:
            bits = roles.get(link.value, 0)
            for role in link.roles:
                for spelling in (role.value, role.value_uri):
                    bits |= _ROLE_BITS.get(vocabulary.label(spelling).lower(), 0)
            roles[link.value] = bits
    return roles


def sent_key(record: EventRecord) -> int | None:
    sent = record.sent_identifier
    return identifiers.key(identifiers.canonical(sent.value)) if sent else None


def _facet_numbers(
    database: Database, encoded: dict[spellings.Spelling, tuple[str, str]], known: dict[str, int]
) -> dict[spellings.Spelling, int]:
    if missing := sorted(row for row in encoded.values() if row[0] not in known):
        known = known | database.insert_numbered(Facet, "digest, spelling", missing)
    return {spelling: known[digest] for spelling, (digest, _) in encoded.items()}


def _agent_numbers(database: Database, names: set[str], known: dict[str, int]) -> dict[str, int]:
    if missing := [(name, agent_pages.page_key(name)) for name in sorted(names - known.keys())]:
        known = known | database.insert_numbered(KnownAgent, "identifier, page_of", missing)
    return known

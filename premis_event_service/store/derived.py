"""Keeping the derived tables in step with the ledger."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from urllib.parse import unquote

from .. import agent_pages, identifiers, instants, settings, spellings, vocabulary
from ..ledger import StoredEvent
from ..models import (
    AgentEvent,
    EventIndex,
    EventTally,
    Facet,
    FacetTally,
    FixityTally,
    KnownAgent,
    KnownObject,
    ObjectEvent,
)
from ..records import EventRecord
from ..sql import Database, table
from . import blocks, standings
from .standings import Summary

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
    facets = _facet_numbers(database, {event.spelling for event in events})
    agents = _agent_numbers(database, {name for names in named for name in names})
    newest = database.fetch(blocks.NEWEST)[0][0]
    tallies: Counter[tuple[int, int, int]] = Counter()
    gone, index_rows, agent_rows = [], [], []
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
            sent = sent_key(event.record)
            index_rows.append((ordinal, event.number, facet, instant, month, event.added, sent))
            agent_rows += [(agent, instant, month, ordinal, facet) for agent in numbers]
    all_time: Counter[tuple[int, int]] = Counter()
    for (agent, facet, _), change in tallies.items():
        all_time[agent, facet] += change
    ordinals = [event.ordinal for event in removed]
    database.delete(EventIndex, "ordinal", ordinals)
    database.execute_many(
        f"DELETE FROM {table(AgentEvent)} WHERE agent = %s AND facet = %s AND ordinal = %s", gone
    )
    database.insert(EventIndex, "ordinal, entry, facet, instant, month, added, sent", index_rows)
    database.insert(AgentEvent, "agent, instant, month, ordinal, facet", agent_rows)
    database.add_to_totals(EventTally, "agent, facet, month", tallies)
    database.add_to_totals(FacetTally, "agent, facet", all_time)
    blocks.update(database, newest, ordinals, [row[0] for row in index_rows])
    _update_objects(database, removed, added, facets)


def may_name_an_agent_twice(names: Collection[str]) -> bool:
    """An agent's identifier and the URLs of its page all end in the same segment."""
    return len(names) > 1 and len(set(map(_last_segment, names))) < len(names)


@lru_cache(maxsize=1024)
def _last_segment(name: str) -> str:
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


def tail_key(identifier: str) -> int | None:
    _, slash, tail = identifier.rpartition("/")
    return identifiers.key(tail) if slash and tail else None


def _facet_numbers(
    database: Database, wanted: set[spellings.Spelling]
) -> dict[spellings.Spelling, int]:
    encoded = {spelling: spellings.encode(spelling) for spelling in wanted}
    digests = [digest for digest, _ in encoded.values()]
    numbers = {row[0]: row[1] for row in database.select(Facet, "digest, id", "digest", digests)}
    missing = sorted(row for row in encoded.values() if row[0] not in numbers)
    numbers |= database.insert_numbered(Facet, "digest, spelling", missing)
    return {spelling: numbers[digest] for spelling, (digest, _) in encoded.items()}


def _agent_numbers(database: Database, names: set[str]) -> dict[str, int]:
    rows = database.select(KnownAgent, "identifier, id", "identifier", names)
    numbers = {row[0]: row[1] for row in rows}
    missing = [(name, agent_pages.page_key(name)) for name in sorted(names - numbers.keys())]
    return numbers | database.insert_numbered(KnownAgent, "identifier, page_of", missing)


def _update_objects(
    database: Database,
    removed: Sequence[StoredEvent],
    added: Sequence[StoredEvent],
    facets: dict[spellings.Spelling, int],
) -> None:
    losses = [(name, event) for event in removed for name in objects_of(event.record)]
    gains = [(*pair, event) for event in added for pair in objects_of(event.record).items()]
    names = {link[0] for link in (*losses, *gains)}
    rows = database.select(KnownObject, f"identifier, id, {standings.COLUMNS}", "identifier", names)
    numbers = {row[0]: row[1] for row in rows}
    before = {row[0]: Summary(*row[2:]) for row in rows}

    database.execute_many(
        f"DELETE FROM {table(ObjectEvent)} WHERE object = %s AND instant = %s AND ordinal = %s",
        [
            (numbers[name], event.instant, event.ordinal)
            for name, event in losses
            if name in numbers
        ],
    )
    shrunk = {numbers[name]: name for name, _ in losses if name in numbers}
    after = defaultdict(Summary, before | _summarise(database, shrunk))
    meanings = settings.vocabulary()
    for name, _, event in gains:
        effect = standings.effect_of(event.spelling, meanings)
        after[name] = after[name].with_event(event.instant, event.ordinal, effect)

    database.delete(KnownObject, "id", [numbers[name] for name in before if not after[name].events])
    kept = [(*after[name], numbers[name]) for name in before if after[name].events]
    database.update(KnownObject, standings.COLUMNS, kept)
    new = [(name, tail_key(name), *after[name]) for name in after if name not in before]
    numbers |= database.insert_numbered(KnownObject, f"identifier, tail, {standings.COLUMNS}", new)
    database.insert(
        ObjectEvent,
        "object, instant, ordinal, facet, roles",
        [
            (numbers[name], event.instant, event.ordinal, facets[event.spelling], roles)
            for name, roles, event in gains
        ],
    )
    tallies: Counter[tuple[int, int]] = Counter()
    for change, summaries in ((-1, before), (1, after)):
        for summary in summaries.values():
            if summary.events:
                tallies[summary.standing, instants.month_of(summary.check_instant)] += change
    database.add_to_totals(FixityTally, "standing, month", tallies)


def _summarise(database: Database, names: dict[int, str]) -> dict[str, Summary]:
    """Sum objects up afresh: what a removed event had outweighed cannot be told from a summary."""
    rows = database.select(ObjectEvent, "object, instant, ordinal, facet", "object", names)
    facets = database.select(Facet, "id, spelling", "id", {row[3] for row in rows})
    meanings = settings.vocabulary()
    effects = {row[0]: standings.effect_of(spellings.decode(row[1]), meanings) for row in facets}
    summaries = dict.fromkeys(names.values(), Summary())
    for number, instant, ordinal, facet in rows:
        name = names[number]
        summaries[name] = summaries[name].with_event(instant, ordinal, effects[facet])
    return summaries

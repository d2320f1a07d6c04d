"""Keeping the derived tables in step with the ledger. The caller holds the ledger's head."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from .. import agent_pages, instants, spellings
from ..ledger import StoredEvent
from ..models import AgentEvent, EventIndex, EventTally, Facet, FacetTally, KnownAgent, KnownObject
from ..spellings import Spelling
from ..sql import Database, Lookup, Query, Row, table
from . import blocks, objects, standings
from .filing import Filed, Keys, may_name_an_agent_twice

_INDEX_COLUMNS = "ordinal, entry, facet, instant, month, added, initial"
_OBJECT_COLUMNS = f"identifier, id, {standings.COLUMNS}"


def update(
    database: Database, removed: Sequence[StoredEvent] = (), added: Sequence[StoredEvent] = ()
) -> None:
    """Take versions of events out of the derived tables, and put others in."""
    if removed or added:
        going, coming = [*map(Filed.of, removed)], [*map(Filed.of, added)]
        found = database.select_all(*wanted([event.keys for event in going + coming]))
        change(database, found, going, coming)


def wanted(events: Sequence[Keys]) -> list[Lookup | Query]:
    """What must be read for a ``change`` to these events."""
    digests: set[str] = set()
    agents: set[str] = set()
    names: set[str] = set()
    for keys in events:
        digests.add(spellings.encode(keys.spelling)[0])
        agents.update(keys.agents)
        names.update(keys.objects)
    return [
        Lookup(Facet, "digest, id", "digest", digests),
        Lookup(KnownAgent, "identifier, id", "identifier", agents),
        Lookup(KnownObject, _OBJECT_COLUMNS, "identifier", names),
        blocks.NEWEST,
    ]


def change(
    database: Database,
    found: Sequence[Sequence[Row]],
    going: Sequence[Filed],
    coming: Sequence[Filed],
) -> None:
    """As ``update``, once the rows that it ``wanted`` have been read."""
    known_facets, known_agents, known_objects, ((newest,),) = found
    facets, agents = _numbers(database, [*going, *coming], known_facets, known_agents)
    monthly: dict[tuple[int, int, int], int] = defaultdict(int)
    all_time: dict[tuple[int, int], int] = defaultdict(int)
    gone, index_rows, renamed_rows, agent_rows = [], [], [], []
    for step, events in ((-1, going), (1, coming)):
        for ordinal, entry, instant, added, (spelling, names, _, initial, sent) in events:
            facet, month = facets[spelling], instants.month_of(instant)
            numbers = [*map(agents.__getitem__, names)]
            for agent in (EventTally.ANY_AGENT, *numbers):
                monthly[agent, facet, month] += step
                all_time[agent, facet] += step
            if may_name_an_agent_twice(names):
                numbers.append(AgentEvent.TWICE)
            if step < 0:
                gone += [(agent, facet, ordinal) for agent in numbers]
                continue
            agent_rows += [(agent, instant, month, ordinal, facet) for agent in numbers]
            row = (ordinal, entry, facet, instant, month, added, initial)
            if sent is None:
                index_rows.append(row)
            else:
                renamed_rows.append((*row, sent))
    ordinals = [event.ordinal for event in going]
    if going:
        database.delete(EventIndex, "ordinal", ordinals)
        database.execute_many(
            f"DELETE FROM {table(AgentEvent)} WHERE agent = %s AND facet = %s AND ordinal = %s",
            gone,
        )
    database.insert_numbers(EventIndex, _INDEX_COLUMNS, index_rows)
    if renamed_rows:
        database.insert_numbers(EventIndex, f"{_INDEX_COLUMNS}, sent", renamed_rows)
    database.insert_numbers(AgentEvent, "agent, instant, month, ordinal, facet", agent_rows)
    database.add_to_totals(EventTally, "agent, facet, month", monthly)
    database.add_to_totals(FacetTally, "agent, facet", all_time)
    blocks.update(database, newest, ordinals, [event.ordinal for event in coming])
    objects.update(database, known_objects, going, coming, facets)


def _numbers(
    database: Database,
    events: Sequence[Filed],
    facet_rows: Sequence[Row],
    agent_rows: Sequence[Row],
) -> tuple[dict[Spelling, int], dict[str, int]]:
    """The numbers of these events' facets and agents. Those that are new get one."""
    digests, agents = {row[0]: row[1] for row in facet_rows}, {row[0]: row[1] for row in agent_rows}
    encoded = {event.keys.spelling: spellings.encode(event.keys.spelling) for event in events}
    if new := [row for row in encoded.values() if row[0] not in digests]:
        digests |= database.insert_numbered(Facet, "digest, spelling", sorted(new))
    if names := {name for event in events for name in event.keys.agents if name not in agents}:
        rows = [(name, agent_pages.page_key(name)) for name in sorted(names)]
        agents |= database.insert_numbered(KnownAgent, "identifier, page_of", rows)
    return {spelling: digests[row[0]] for spelling, row in encoded.items()}, agents

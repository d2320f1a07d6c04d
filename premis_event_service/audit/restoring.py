"""Writing 4.0's rows again as the ledger has them, where they were altered or removed."""

from __future__ import annotations

from collections.abc import Sequence

from ..ledger import Entry, StoredAgent, StoredEvent, Writer, format
from ..models import Agent, Event, EventObjectLink, LedgerDictionary, LinkObject
from ..sql import table
from ..store import columns, rows
from ..store.events import COLUMNS as EVENT_COLUMNS
from ..store.times import ColumnClock
from .chain import Chain
from .findings import Findings
from .rows import Rows, zone_of
from .snapshot import Inspector


def restore(writer: Writer, entries: Sequence[Entry]) -> int:
    """Rewrite the rows of those of these versions that need it, and return how many did."""
    events = [entry for entry in entries if isinstance(entry, StoredEvent)]
    agents = [entry for entry in entries if isinstance(entry, StoredAgent)]
    wrong: set[tuple[str, str]] = set()
    comparison = Rows(Inspector(writer.alias), lambda subject, name, _: wrong.add((subject, name)))
    comparison.compare_events(events)
    comparison.compare_agents(agents)
    for event in events:
        if (event.subject, event.identifier) in wrong:
            _restore_event(writer, event)
    for agent in agents:
        if (agent.subject, agent.identifier) in wrong:
            _restore_agent(writer, agent)
    return len(wrong)


def restore_fractions(writer: Writer) -> None:
    """Once a table can hold them, give times their microseconds. An altered row stays as it is."""
    database = Inspector(writer.alias)
    altered: set[str] = set()
    lenient = Rows(database, lambda _, name, __: altered.add(name))
    lenient.rounded = True
    for batch in Chain(database, Findings()).current():
        events = [entry for entry in batch if isinstance(entry, StoredEvent)]
        lenient.compare_events(events)
        restore(writer, [event for event in events if event.identifier not in altered])


def restore_dictionaries(writer: Writer) -> None:
    """The copies that a reader without this package needs."""
    writer.execute(f"DELETE FROM {table(LedgerDictionary)}")
    writer.insert(LedgerDictionary, "format, content", [*format.DICTIONARIES.items()])


def clear_the_way(writer: Writer) -> int:
    """Remove what a new event would clash with, and return how many links that was."""
    links = Rows(Inspector(writer.alias), lambda *_: None).stray_links()
    writer.delete(EventObjectLink, "id", [link[0] for link in links])
    if writer.vendor == "postgresql":  # The others count on from the highest key by themselves.
        for model in (Event, Agent, EventObjectLink):
            key = model._meta.pk.column
            sequence = f"pg_get_serial_sequence('{table(model)}', '{key}')"
            writer.execute(
                f"SELECT setval({sequence}, GREATEST(MAX({key}), nextval({sequence}))) "
                f"FROM {table(model)}"
            )
    return len(links)


def _restore_event(writer: Writer, event: StoredEvent) -> None:
    clock, adapt = ColumnClock(writer.connection), writer.connection.ops.adapt_datetimefield_value
    if writer.vendor != "postgresql":  # Its columns hold instants, and the others' a wall clock.
        clock.zone, clock.aware = zone_of(event), False
    times = [adapt(clock.to_column(instant)) for instant in (event.instant, event.added)]
    row = (*rows.expected_texts(event).values(), *times, event.ordinal)
    there = [
        name for (name,) in writer.select(Event, "event_identifier", "ordinal", [event.ordinal])
    ]
    writer.delete(EventObjectLink, "event_id", [event.identifier, *there])
    if there == [event.identifier]:  # A host's own tables may point at it.
        writer.update(Event, EVENT_COLUMNS, [row])
    else:
        writer.delete(Event, "ordinal", [event.ordinal])
        writer.delete(Event, "event_identifier", [event.identifier])
        writer.insert(Event, f"{EVENT_COLUMNS}, ordinal", [row])
    types = {name: link.type.value for name, link in columns.linked_objects(event.record).items()}
    names = sorted(rows.expected_links(event))
    objects = [(name, types.get(name, "")) for name in names]
    writer.insert_missing(LinkObject, "object_identifier, object_type", objects)
    writer.insert(
        EventObjectLink, "event_id, linkobject_id", [(event.identifier, n) for n in names]
    )


def _restore_agent(writer: Writer, agent: StoredAgent) -> None:
    names, row = ", ".join(columns.AGENT_TEXTS), [*rows.expected_agent_texts(agent).values()]
    if there := writer.select(Agent, "id", "agent_identifier", [agent.identifier]):
        writer.update(Agent, names, [(*row, there[0][0])])
    else:
        writer.insert(Agent, names, [row])

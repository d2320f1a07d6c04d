"""Writing 4.0's rows again as the ledger has them, where they were altered or removed."""

from __future__ import annotations

from collections.abc import Sequence

from django.db import connections

from ..ledger import Entry, StoredAgent, StoredEvent, Writer, format, sql
from ..models import Agent, Event, EventObjectLink, LedgerDictionary, LinkObject
from ..store import columns, rows
from ..store.row_comparison import RowComparison, zone_of
from ..store.times import ColumnClock
from .chain import Chain
from .findings import Findings


def restore_rows(using: str, entries: Sequence[Entry]) -> int:
    """Rewrite the rows of those of these versions that need it, and return how many did."""
    events = [entry for entry in entries if isinstance(entry, StoredEvent)]
    agents = [entry for entry in entries if isinstance(entry, StoredAgent)]
    wrong: set[tuple[str, str]] = set()
    comparison = RowComparison(using, lambda subject, name, _: wrong.add((subject, name)))
    comparison.compare_events(events)
    comparison.compare_agents(agents)
    for event in events:
        if (event.subject, event.identifier) in wrong:
            _restore_event(using, event)
    for agent in agents:
        if (agent.subject, agent.identifier) in wrong:
            _restore_agent(using, agent)
    return len(wrong)


def restore_fractions(writer: Writer) -> None:
    """Give times their microseconds, once a table can hold them. An altered row stays as it is."""
    altered: set[str] = set()
    lenient = RowComparison(writer.using, lambda _, name, __: altered.add(name))
    lenient.allows_rounding = True
    for batch in Chain(writer.using, Findings()).current():
        events = [entry for entry in batch if isinstance(entry, StoredEvent)]
        lenient.compare_events(events)
        restore_rows(writer.using, [event for event in events if event.identifier not in altered])


def restore_dictionaries(using: str) -> None:
    """Store again the zlib dictionaries that a reader without this package needs."""
    copies = LedgerDictionary.objects.using(using)
    copies.all().delete()
    copies.bulk_create(
        LedgerDictionary(format=n, content=it) for n, it in format.DICTIONARIES.items()
    )


def delete_stray_links(using: str) -> int:
    """Delete the links whose event has no row, and return how many there were."""
    links = RowComparison(using).stray_links()
    sql.delete(using, EventObjectLink, "id", [link[0] for link in links])
    return len(links)


def advance_sequences(using: str) -> None:
    """Make PostgreSQL count on from each table's highest key, as the other databases do."""
    if connections[using].vendor == "postgresql":
        for model in (Event, Agent, EventObjectLink):
            table, key = model._meta.db_table, model._meta.pk.column
            sequence = f"pg_get_serial_sequence('{table}', '{key}')"
            highest = f"GREATEST(MAX({key}), nextval({sequence}))"
            sql.execute(using, f"SELECT setval({sequence}, {highest}) FROM {table}")


def _restore_event(using: str, event: StoredEvent) -> None:
    clock = ColumnClock(using)
    if connections[using].vendor != "postgresql":  # The others hold a wall clock, not instants.
        clock.zone, clock.aware = zone_of(event), False
    row = {
        **rows.expected_texts(event),
        "ordinal": event.ordinal,
        "event_date_time": clock.to_parameter(event.instant),
        "event_added": clock.to_parameter(event.added),
    }
    found = sql.select(using, Event, ["event_identifier"], "ordinal", [event.ordinal])
    occupants = [name for (name,) in found]
    sql.delete(using, EventObjectLink, "event_id", [event.identifier, *occupants])
    if occupants == [event.identifier]:  # A host's own tables may point at the row.
        sql.update(using, Event, [row])
    else:
        sql.delete(using, Event, "ordinal", [event.ordinal])
        sql.delete(using, Event, "event_identifier", [event.identifier])
        sql.insert(using, Event, [row])
    types = {name: link.type.value for name, link in columns.linked_objects(event.record).items()}
    names = sorted(rows.expected_links(event))
    objects = [{"object_identifier": name, "object_type": types.get(name, "")} for name in names]
    sql.insert_missing(using, LinkObject, objects)
    links = [{"event_id": event.identifier, "linkobject_id": name} for name in names]
    sql.insert(using, EventObjectLink, links)


def _restore_agent(using: str, agent: StoredAgent) -> None:
    row = rows.expected_agent_texts(agent)
    if found := sql.select(using, Agent, ["id"], "agent_identifier", [agent.identifier]):
        sql.update(using, Agent, [{"id": found[0][0], **row}])
    else:
        sql.insert(using, Agent, [row])

"""Comparing 4.0's tables with the ledger's versions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import datetime, tzinfo
from functools import cached_property, lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from .. import instants, ledger
from ..ledger import Damaged, StoredAgent, StoredEvent, format
from ..models import Agent, Event, EventObjectLink
from ..ordinals import Ordinals, keys_of
from ..sql import Row, chunks, marks, table
from ..store import columns, rows
from ..takeover import conversion
from .snapshot import Inspector, history

#: Takes a subject, an identifier, and what is wrong with its row.
Complaint = Callable[[str, str, str], None]

_TIMES = ("event_date_time", "event_added")


class Rows:
    """Is shown every current version, then finds the rows that none accounted for."""

    def __init__(self, database: Inspector, complain: Complaint) -> None:
        self.database, self.complain = database, complain
        self._events, self._agents = Ordinals(), Ordinals()
        times = [database.raw(column, "TEXT") for column in _TIMES]
        self._columns = ", ".join(["ordinal", *times, *columns.EVENT_TEXTS])
        self._links_seen = 0
        self._linked = "event_id = event_identifier"
        if database.vendor == "mysql":  # Its tables may ignore letter case and padding.
            self._linked += " AND CAST(event_id AS BINARY) = CAST(event_identifier AS BINARY)"

    def compare_events(self, events: Sequence[StoredEvent]) -> None:
        ordinals = [event.ordinal for event in events]
        found = {r[0]: r for r in self.database.select(Event, self._columns, "ordinal", ordinals)}
        links = self._links(ordinals)
        for event, ordinal in zip(events, ordinals, strict=True):
            self._events.add(ordinal)
            if row := found.get(ordinal):
                for difference in self._differences(event, row, links[ordinal]):
                    self.complain(format.EVENT, event.identifier, difference)
            else:
                self.complain(format.EVENT, event.identifier, "its row was removed")

    def compare_agents(self, agents: Sequence[StoredAgent]) -> None:
        names, wanted = [agent.identifier for agent in agents], ", ".join(columns.AGENT_TEXTS)
        selected = self.database.select(Agent, f"{wanted}, id", "agent_identifier", names)
        found = {row[0]: row for row in selected}
        for agent in agents:
            if row := found.get(agent.identifier):
                self._agents.add(row[-1])
                if altered := _altered(rows.expected_agent_texts(agent), row[:-1]):
                    self.complain(format.AGENT, agent.identifier, _was_altered(altered))
            else:
                self.complain(format.AGENT, agent.identifier, "its row was removed")

    def strays(self) -> Iterator[tuple[str, int, str]]:
        """The subject, key and identifier of each row that has no version."""
        for subject, model, key, seen in (
            (format.EVENT, Event, "ordinal", self._events),
            (format.AGENT, Agent, "id", self._agents),
        ):
            wanted = f"{key}, {subject}_identifier"
            for keys in chunks(k for k in keys_of(self.database, model) if k not in seen):
                for row in self.database.select(model, wanted, key, keys):
                    yield subject, row[0], row[1]

    def stray_links(self) -> list[Row]:
        """The key, event and object of each link whose event has no row."""
        links = table(EventObjectLink)
        if self.database.fetch(f"SELECT COUNT(*) FROM {links}")[0][0] == self._links_seen:
            return []
        return self.database.fetch(
            f"SELECT id, event_id, linkobject_id FROM {links} LEFT JOIN {table(Event)} "
            f"ON {self._linked} WHERE ordinal IS NULL ORDER BY id"
        )

    def differences_of(self, event: StoredEvent, row: rows.EventRow) -> list[str]:
        """How a row that the ORM has read differs from a version."""
        times = [row.date_time, row.added]
        if self.database.vendor != "postgresql":  # The ORM has added today's zone.
            times = [time.replace(tzinfo=None) for time in times]
        return self._differences(event, (row.ordinal, *times, *row.texts.values()), {*row.objects})

    def _links(self, ordinals: Collection[int]) -> dict[int, set[str]]:
        links = defaultdict(set)
        for chunk in chunks(ordinals):
            for ordinal, name in self.database.fetch(
                f"SELECT ordinal, linkobject_id FROM {table(Event)} JOIN {table(EventObjectLink)} "
                f"ON {self._linked} WHERE ordinal IN ({marks(len(chunk))})",
                chunk,
            ):
                links[ordinal].add(name)
        self._links_seen += sum(map(len, links.values()))
        return links

    def _differences(self, event: StoredEvent, row: Row, links: set[str]) -> list[str]:
        altered = []
        if "columns" in event.facts or tuple(row[3:]) != columns.event_texts(event.record):
            altered = _altered(rows.expected_texts(event), row[3:])
        if not self._shows(event, row[1], event.instant):
            altered.append(_TIMES[0])
        if not self._shows(event, row[2], event.added):
            altered.append(_TIMES[1])
        differences = [_was_altered(altered)] if altered else []
        if links != (expected := rows.expected_links(event)):
            differences += sorted(f"a link to {name!r} was added" for name in links - expected)
            differences += sorted(f"its link to {name!r} was removed" for name in expected - links)
        return differences

    def _shows(self, event: StoredEvent, column: Any, instant: int) -> bool:
        """Whether a column holds an instant, in the zone that it was written in."""
        if isinstance(column, str):
            try:
                column = datetime.fromisoformat(column)
            except ValueError:
                return False
        if not isinstance(column, datetime):
            return False
        if self._holds(column, instant, zone_of(event)):
            return True
        zones = [zone_of(event)]
        if event.action == format.REPLACE:
            # A change through the ORM leaves the other columns as an earlier version wrote them.
            zones += map(zone_of, history(self.database, format.EVENT, event.identifier))
        if self.database.vendor != "postgresql":
            return any(self._holds(column, instant, zone) for zone in zones)
        # It keeps instants, and shows them in today's zone, whichever they were written in.
        today = _zone(self.database.connection.timezone_name)
        kept = instants.from_datetime(column, today)
        return self._holds(column, instant, today) or any(
            self._holds(instants.to_datetime(kept, zone), instant, zone) for zone in zones
        )

    def _holds(self, column: datetime, instant: int, zone: tzinfo) -> bool:
        error = instants.from_datetime(column, zone) - instant
        if error == 0:
            return True
        # In the hour that repeats each autumn, a wall clock stands for two instants.
        wall = instants.to_datetime(instant, column.tzinfo or zone).replace(tzinfo=None)
        error = instants.from_datetime(column.replace(tzinfo=None)) - instants.from_datetime(wall)
        return not error or (abs(error) < instants.SECOND and self.rounded)

    @cached_property
    def rounded(self) -> bool:
        """Whether a time may be out by less than a second."""
        return conversion.rounds_times(self.database)


@lru_cache(maxsize=16)
def _zone(name: str | None) -> tzinfo:
    return ZoneInfo(name or "UTC")


def zone_of(entry: ledger.Entry) -> tzinfo:
    """The zone that the columns were in when an entry was written."""
    try:
        return _zone(entry.facts.get("zone"))
    except (Damaged, ValueError, KeyError, TypeError):
        return _zone(None)  # The walk has named this entry.


def _altered(expected: dict[str, str], found: Row) -> list[str]:
    pairs = zip(expected.items(), found, strict=True)
    return [name for (name, value), actual in pairs if value != actual]


def _was_altered(names: list[str]) -> str:
    return f"its {' and '.join(names)} {'was' if len(names) == 1 else 'were'} altered"

"""Comparing 4.0's tables with the ledger's versions, for ``verify`` and before a write."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from datetime import datetime, tzinfo
from functools import cached_property, lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from django.db import connections

from .. import ledger
from ..common import instants
from ..indexes.comparison import rows_of
from ..ledger import Damaged, StoredAgent, StoredEvent, format, sql
from ..models import Agent, Event, EventObjectLink
from . import columns, mysql_tables, rows
from .keys import KeySet

#: Takes a subject, an identifier, and what is wrong with its row.
Complain = Callable[[str, str, str], object]

_TIMES = ("event_date_time", "event_added")
_EVENTS, _LINKS = Event._meta.db_table, EventObjectLink._meta.db_table


class RowComparison:
    """Compare 4.0's rows with the ledger's versions, and list the rows that have none.

    It reads with plain SQL, because Django would raise at a time that it cannot convert.
    """

    def __init__(self, using: str, complain: Complain = lambda *_: None) -> None:
        self.using, self.complain = using, complain
        self._vendor = connections[using].vendor
        self._events_seen, self._agents_seen, self._links_seen = KeySet(), KeySet(), 0
        self._link_join = "event_id = event_identifier"
        if self._vendor == "mysql":  # Its tables may ignore letter case and padding.
            self._link_join += " AND CAST(event_id AS BINARY) = CAST(event_identifier AS BINARY)"

    def compare_events(self, events: Sequence[StoredEvent]) -> None:
        ordinals = [event.ordinal for event in events]
        times = [f"CAST({it} AS TEXT)" if self._vendor == "sqlite" else it for it in _TIMES]
        with sql.reading_damaged_text(self.using):
            wanted = ["ordinal", *times, *columns.EVENT_TEXTS]
            found = {r[0]: r for r in sql.select(self.using, Event, wanted, "ordinal", ordinals)}
            links = self._links(ordinals)
        for event, ordinal in zip(events, ordinals, strict=True):
            self._events_seen.add(ordinal)
            if row := found.get(ordinal):
                _, date_time, added, *texts = row
                for difference in self._differences(
                    event, (date_time, added), texts, links[ordinal]
                ):
                    self.complain(format.EVENT, event.identifier, difference)
            else:
                self.complain(format.EVENT, event.identifier, "its row was removed")

    def compare_agents(self, agents: Sequence[StoredAgent]) -> None:
        names, wanted = [agent.identifier for agent in agents], [*columns.AGENT_TEXTS, "id"]
        with sql.reading_damaged_text(self.using):
            selected = sql.select(self.using, Agent, wanted, "agent_identifier", names)
        found = {row[0]: row for row in selected}
        for agent in agents:
            if row := found.get(agent.identifier):
                *texts, key = row
                self._agents_seen.add(key)
                if altered := _altered(rows.expected_agent_texts(agent), texts):
                    self.complain(format.AGENT, agent.identifier, _was_altered(altered))
            else:
                self.complain(format.AGENT, agent.identifier, "its row was removed")

    def strays(self) -> Iterator[tuple[str, int, str]]:
        """Yield the subject, key and identifier of each row that no compared version had."""
        tables = (format.EVENT, Event, self._events_seen), (format.AGENT, Agent, self._agents_seen)
        for subject, model, seen in tables:
            key = str(model._meta.pk.column)
            unseen = (
                row[0] for row in rows_of(model.objects.using(self.using)) if row[0] not in seen
            )
            for keys in sql.chunks(unseen):
                for row in sql.select(self.using, model, [key, f"{subject}_identifier"], key, keys):
                    yield subject, row[0], row[1]

    def stray_links(self) -> list[tuple[Any, ...]]:
        """Return the key, event and object of each link whose event has no row."""
        if EventObjectLink.objects.using(self.using).count() == self._links_seen:
            return []
        return sql.fetch(
            self.using,
            f"SELECT id, event_id, linkobject_id FROM {_LINKS} LEFT JOIN {_EVENTS} "
            f"ON {self._link_join} WHERE ordinal IS NULL ORDER BY id",
        )

    def differences_of(self, event: StoredEvent, row: rows.EventRow) -> list[str]:
        """Say how a row that the ORM has read differs from a version."""
        times = [row.date_time, row.added]
        if self._vendor != "postgresql":  # The ORM has added today's zone.
            times = [time.replace(tzinfo=None) for time in times]
        return self._differences(event, times, list(row.texts.values()), set(row.objects))

    def _links(self, ordinals: Collection[int]) -> dict[int, set[str]]:
        links = defaultdict(set)
        query = f"SELECT ordinal, linkobject_id FROM {_EVENTS} JOIN {_LINKS} ON {self._link_join}"
        for some in sql.chunks(ordinals):
            found = sql.fetch(self.using, f"{query} WHERE ordinal IN {sql.marks(some)}", some)
            for ordinal, name in found:
                links[ordinal].add(name)
        self._links_seen += sum(map(len, links.values()))
        return links

    def _differences(
        self, event: StoredEvent, times: Sequence[Any], texts: Sequence[Any], links: set[str]
    ) -> list[str]:
        altered = _altered(rows.expected_texts(event), texts)
        for name, column, instant in zip(_TIMES, times, (event.instant, event.added), strict=True):
            if not self._shows(event, column, instant):
                altered.append(name)
        differences = [_was_altered(altered)] if altered else []
        if links != (expected := rows.expected_links(event)):
            differences += sorted(f"a link to {name!r} was added" for name in links - expected)
            differences += sorted(f"its link to {name!r} was removed" for name in expected - links)
        return differences

    def _shows(self, event: StoredEvent, column: Any, instant: int) -> bool:
        """Return whether a column holds an instant, in any zone that it may be written in."""
        if isinstance(column, str):
            try:
                column = datetime.fromisoformat(column)
            except ValueError:
                return False
        if not isinstance(column, datetime):
            return False
        if self._shows_in_zone(column, instant, zone_of(event)):
            return True
        zones = [zone_of(event)]
        if event.action == format.REPLACE:
            # A change through the ORM leaves the other columns as an earlier version wrote them.
            zones += map(zone_of, ledger.history(format.EVENT, [event.identifier], self.using))
        if self._vendor != "postgresql":
            return any(self._shows_in_zone(column, instant, zone) for zone in zones)
        # PostgreSQL keeps instants, and shows them in today's zone, whichever they were written in.
        today = _zone(connections[self.using].timezone_name)
        kept = instants.from_datetime(column, today)
        return self._shows_in_zone(column, instant, today) or any(
            self._shows_in_zone(instants.to_datetime(kept, zone), instant, zone) for zone in zones
        )

    def _shows_in_zone(self, column: datetime, instant: int, zone: tzinfo) -> bool:
        error = instants.from_datetime(column, zone) - instant
        if error == 0:
            return True
        # In the hour that repeats each autumn, a wall clock stands for two instants.
        wall = instants.to_datetime(instant, column.tzinfo or zone).replace(tzinfo=None)
        error = instants.from_datetime(column.replace(tzinfo=None)) - instants.from_datetime(wall)
        return not error or (abs(error) < instants.SECOND and self.allows_rounding)

    @cached_property
    def allows_rounding(self) -> bool:
        """Whether the table rounds times to whole seconds, so that such a difference is none."""
        return mysql_tables.rounds_times(self.using)


def zone_of(entry: ledger.Entry) -> tzinfo:
    """Return the zone that the columns were in when an entry was written."""
    try:
        return _zone(entry.facts.get("zone"))
    except (Damaged, ValueError, KeyError, TypeError):
        return _zone(None)  # The check of the chain names this entry.


@lru_cache(maxsize=16)
def _zone(name: str | None) -> tzinfo:
    return ZoneInfo(name or "UTC")


def _altered(expected: Mapping[str, str], found: Sequence[Any]) -> list[str]:
    if list(expected.values()) == found:
        return []
    pairs = zip(expected.items(), found, strict=True)
    return [name for (name, value), actual in pairs if value != actual]


def _was_altered(names: list[str]) -> str:
    return f"its {' and '.join(names)} {'was' if len(names) == 1 else 'were'} altered"

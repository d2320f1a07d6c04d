"""A search's filters as numbers, and the SQL that selects by them.

Only whole numbers reach these statements, so they are written into the text.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..models import AgentEvent, Event, EventIndex, EventTally, ObjectEvent
from ..sql import Database, table

Numbers = tuple[int, ...]


class Scope(NamedTuple):
    """What an event must be to match. None is no filter, and both ends of a range are included."""

    facets: Numbers | None = None
    agents: Numbers | None = None
    object: int | None = None
    ordinals: Numbers | None = None
    start: int | None = None
    end: int | None = None
    added_since: int | None = None
    added_until: int | None = None
    min_ordinal: int | None = None
    max_ordinal: int | None = None

    @property
    def is_empty(self) -> bool:
        return () in (self.facets, self.agents, self.ordinals)

    @property
    def is_small(self) -> bool:
        """Whether it names an object or an event: few enough rows to read them all."""
        return self.object is not None or self.ordinals is not None

    @property
    def in_period(self) -> bool:
        return self.start is not None or self.end is not None

    @property
    def by_arrival(self) -> bool:
        return self.added_since is not None or self.max_ordinal is not None

    def within(self, column: str, least: int | None = None, most: int | None = None) -> Scope:
        """The part of the scope in a range of ``instant``, ``added`` or ``ordinal``."""
        changes = {}
        for name, bound, tighter in zip(_RANGES[column], (least, most), (max, min), strict=True):
            if bound is not None:
                old = getattr(self, name)
                changes[name] = bound if old is None else tighter(old, bound)
        return self._replace(**changes)  # type: ignore[arg-type]

    def open_towards(self, column: str, value: int, *, upper: bool) -> Scope:
        """The scope without one end of a range, if a value is within that end."""
        bound = self.range_of(column)[upper]
        if bound is None or (value > bound if upper else value < bound):
            return self
        return self._replace(**{_RANGES[column][upper]: None})

    def range_of(self, column: str) -> tuple[int | None, int | None]:
        least, most = _RANGES[column]
        return getattr(self, least), getattr(self, most)

    def tallies(self) -> str:
        """The condition on a table of tallies by agent and facet."""
        agents = among("agent", self.agents or [EventTally.ANY_AGENT])
        return agents if self.facets is None else f"{agents} AND {among('facet', self.facets)}"


_RANGES = {
    "instant": ("start", "end"),
    "added": ("added_since", "added_until"),
    "ordinal": ("min_ordinal", "max_ordinal"),
}
#: The ways into ``EventIndex`` that ``AgentEvent`` has too, for each of its agents.
_FOR_AGENTS = ("facet", "facet_instant", "month")


class Rows:
    """The rows ``e`` of a scope, reached by one index: ``way`` is the end of its name.

    The way is chosen from the tallies, which know more than a database's statistics do. Every
    other table is probed in a scalar subquery, which no planner can turn into the outer loop.
    """

    def __init__(self, database: Database, scope: Scope, way: str = "") -> None:
        self.scope, self.vendor = scope, database.vendor
        self.table, self.index = table(EventIndex), way and f"premis_index_{way}"
        if scope.ordinals is not None:
            self.index = ""
        elif scope.object is not None:
            self.table, self.index = table(ObjectEvent), "premis_object_instant"
        elif scope.agents is not None and way in _FOR_AGENTS:
            self.table, self.index = table(AgentEvent), f"premis_agent_{way}"

    @property
    def repeats(self) -> bool:
        """Whether an event can have two rows."""
        return self.table == table(AgentEvent) and len(self.scope.agents or ()) > 1

    def column(self, name: str) -> str:
        if name == "event_identifier":
            return f"(SELECT {name} FROM {table(Event)} r WHERE r.ordinal = e.ordinal)"
        if name == "added" and self.table != table(EventIndex):
            return f"(SELECT added FROM {table(EventIndex)} i WHERE i.ordinal = e.ordinal)"
        return f"e.{name}"

    def sql(self, *more: str, hint: bool = True) -> str:
        """``FROM … WHERE …``, with any more conditions."""
        index = ""
        if hint and self.vendor == "mysql":
            index = f" FORCE INDEX ({self.index or 'PRIMARY'})"
        elif hint and self.vendor == "sqlite":
            index = f" INDEXED BY {self.index}" if self.index else " NOT INDEXED"
        conditions = " AND ".join([*filter(None, more), *self.conditions()]) or "1 = 1"
        return f"FROM {self.table} e{index} WHERE {conditions}"

    def conditions(self) -> Iterable[str]:
        scope = self.scope
        if scope.facets is not None:
            yield among("e.facet", scope.facets)
        if scope.ordinals is not None:
            yield among("e.ordinal", scope.ordinals)
        for name in ("instant", "ordinal", "added"):
            for sign, bound in zip((">=", "<="), scope.range_of(name), strict=True):
                if bound is not None:
                    yield f"{self.column(name)} {sign} {bound:d}"
        if scope.object is not None:
            yield self._has(ObjectEvent, "object", [scope.object], "instant")
        if scope.agents is not None:
            yield self._has(AgentEvent, "agent", scope.agents, "facet")

    def _has(
        self, model: type[ObjectEvent | AgentEvent], name: str, numbers: Sequence[int], key: str
    ) -> str:
        if self.table == table(model):
            return among(f"e.{name}", numbers)
        return (
            f"(SELECT COUNT(*) FROM {table(model)} o WHERE {among(f'o.{name}', numbers)} "
            f"AND o.{key} = e.{key} AND o.ordinal = e.ordinal) > 0"
        )


def among(column: str, numbers: Sequence[int]) -> str:
    if len(numbers) == 1:
        return f"{column} = {numbers[0]:d}"
    return f"{column} IN ({','.join([f'{number:d}' for number in numbers]) or 'NULL'})"

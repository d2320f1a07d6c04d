"""Reading the first rows of several sorted index ranges, and merging them in one statement."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..models import Event
from ..sql import Database, table
from .scope import Rows, Scope


class Position(NamedTuple):
    """An event's place in an order."""

    value: int | str
    ordinal: int


class Arm(NamedTuple):
    """One range of an index."""

    scope: Scope
    way: str
    #: Whether the index gives the rows in order. If not, all of them are read and sorted.
    in_order: bool
    condition: str = ""


class Walk(NamedTuple):
    """The rows that are wanted: a part of an order by ``column``, then by ordinal."""

    database: Database
    column: str
    descending: bool
    after: Position | None
    offset: int
    limit: int

    @property
    def depth(self) -> int:
        """How many rows an arm may have to give."""
        return self.offset + self.limit

    def merge(self, arms: Sequence[Arm]) -> list[Position]:
        if not arms:
            return []
        window = f"LIMIT {self.limit:d} OFFSET {self.offset:d}"
        if len(arms) == 1:
            statement = f"{self._select(arms[0])} {window}"
        else:
            parts = [
                f"SELECT * FROM ({self._select(arm)} LIMIT {self.depth:d}) arm" for arm in arms
            ]
            agents = {agent for arm in arms for agent in arm.scope.agents or ()}
            union = " UNION " if len(agents) > 1 else " UNION ALL "
            statement = f"{union.join(parts)} ORDER BY {self._directed('1', '2')} {window}"
        return self._fetch(statement, len(arms))

    def along_identifiers(self, scope: Scope) -> list[Position]:
        """Go through 4.0's table in order of identifier, and look each event up."""
        rows = Rows(self.database, scope).sql("e.ordinal = r.ordinal", hint=False)
        conditions = [self._beyond("r.event_identifier", "r.ordinal"), f"(SELECT 1 {rows}) = 1"]
        return self._fetch(
            f"SELECT r.event_identifier, r.ordinal FROM {table(Event)} r "
            f"WHERE {' AND '.join(filter(None, conditions))} "
            f"ORDER BY {self._directed('r.event_identifier')} "
            f"LIMIT {self.limit:d} OFFSET {self.offset:d}"
        )

    def _fetch(self, statement: str, arms: int = 1) -> list[Position]:
        by_text = self.after and isinstance(self.after.value, str)
        parameters = [self.after.value] * arms if self.after and by_text else []
        return list(map(Position._make, self.database.fetch(statement, parameters)))

    def _select(self, arm: Arm) -> str:
        rows = Rows(self.database, self._remaining(arm.scope), arm.way)
        value, ordinal = rows.column(self.column), "e.ordinal"
        beyond = self._beyond(value, ordinal)
        if not arm.in_order and self.column != "event_identifier":
            # This keeps PostgreSQL, which takes no hints, from an index that is in order.
            value, ordinal = f"{value} + 0", "e.ordinal + 0"
        keys = ["1"] if self.column == "ordinal" else ["1", "2"]
        return (
            f"SELECT {'DISTINCT ' * rows.repeats}{value} AS place, {ordinal} AS tie "
            f"{rows.sql(arm.condition, beyond)} ORDER BY {self._directed(*keys)}"
        )

    def _remaining(self, scope: Scope) -> Scope:
        """An index is entered at one bound, which must be the cursor's and not the filter's."""
        if self.after is None or isinstance(self.after.value, str):
            return scope
        if self.column == "ordinal":
            if self.descending:
                return scope.within("ordinal", most=self.after.ordinal - 1)
            return scope.within("ordinal", least=self.after.ordinal + 1)
        return scope.open_towards(self.column, self.after.value, upper=self.descending)

    def _beyond(self, value: str, ordinal: str) -> str:
        if self.after is None or self.column == "ordinal":
            return ""
        sign, (place, tie) = "<" if self.descending else ">", self.after
        if isinstance(place, str):
            return f"{value} {sign} %s"  # Identifiers are unique.
        if self.database.vendor == "mysql":  # It uses no index to compare pairs.
            return f"({value} {sign} {place:d} OR {value} = {place:d} AND {ordinal} {sign} {tie:d})"
        return f"({value}, {ordinal}) {sign} ({place:d}, {tie:d})"

    def _directed(self, *keys: str) -> str:
        return ", ".join(f"{key} DESC" if self.descending else key for key in keys)

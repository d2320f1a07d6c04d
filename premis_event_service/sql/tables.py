"""Reading and writing a table's rows, one or thousands at a time."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice
from typing import Any, NamedTuple, TypeVar

from django.db import models

from .connection import Connection
from .drivers import Query, Row

_Item = TypeVar("_Item")
Model = type[models.Model]

#: Values in one ``IN`` list: within what every database allows.
CHUNK = 900
# Up to this many rows travel with other statements. More are worth a driver's way with many.
_FEW = 16
# Of those, this many share a statement. Each count is one more text to keep prepared.
_TOGETHER = 4


def chunks(items: Iterable[_Item], size: int = CHUNK) -> Iterator[list[_Item]]:
    remaining = iter(items)
    while chunk := list(islice(remaining, size)):
        yield chunk


def marks(count: int) -> str:
    return ", ".join(["%s"] * count)


def table(model: Model) -> str:
    return model._meta.db_table


class Lookup(NamedTuple):
    """The rows whose column ``where`` has one of the values."""

    model: Model
    columns: str
    where: str
    values: Collection[Any]


class Reads:
    """Several look-ups, or queries, as the statements that they take."""

    def __init__(self, *wanted: Lookup | Query) -> None:
        self.queries: list[Query] = []
        self._counts = []
        for one in wanted:
            before = len(self.queries)
            if isinstance(one, Lookup):
                model, columns, where, values = one
                for chunk in chunks(values):
                    self.queries.append((_select(model, columns, where, len(chunk)), chunk))
            else:
                self.queries.append(one)
            self._counts.append(len(self.queries) - before)

    def rows(self, results: Iterable[Sequence[Row]]) -> list[list[Row]]:
        """The rows of each that was wanted, from those of each statement."""
        remaining = iter(results)
        return [[*chain(*islice(remaining, count))] for count in self._counts]


class Database(Connection):
    """The database that holds the store. ``columns`` are written as ``"ordinal, entry"``."""

    def select(self, model: Model, columns: str, where: str, values: Collection[Any]) -> list[Row]:
        """The rows whose column ``where`` has one of the values."""
        return self.select_all(Lookup(model, columns, where, values))[0]

    def select_all(self, *wanted: Lookup | Query) -> list[list[Row]]:
        reads = Reads(*wanted)
        return reads.rows(self.fetch_all(reads.queries))

    def delete(self, model: Model, where: str, values: Collection[Any]) -> None:
        for chunk in chunks(values):
            self.send(f"DELETE FROM {table(model)} WHERE {where} IN ({marks(len(chunk))})", chunk)

    def insert(self, model: Model, columns: str, rows: Sequence[Row]) -> None:
        if len(rows) <= _FEW or self.module != "psycopg":
            self._insert(model, columns, rows)
            return
        with (
            self.cursor() as cursor,
            self.connection.wrap_database_errors,
            cursor.copy(f"COPY {table(model)} ({columns}) FROM STDIN") as copy,
        ):
            for row in rows:
                copy.write_row(row)

    def insert_numbers(
        self, model: Model, columns: str, rows: Sequence[tuple[int, ...]], clause: str = ""
    ) -> None:
        """Insert rows of whole numbers."""
        if len(rows) <= _FEW or self.vendor == "sqlite":
            self._insert(model, columns, rows, clause, "%d")
            return
        row = f"({','.join(['%d'] * (columns.count(',') + 1))})"
        for chunk in chunks(rows, 5000):
            values = ",".join(map(row.__mod__, chunk))
            self.send(f"INSERT INTO {table(model)} ({columns}) VALUES {values} {clause}")

    def insert_missing(self, model: Model, columns: str, rows: Sequence[Row]) -> None:
        """Insert the rows that break no unique key."""
        clause = "ON CONFLICT DO NOTHING"
        if self.vendor == "mysql":  # INSERT IGNORE would also ignore a value that was cut to fit.
            first = columns.partition(",")[0]
            clause = f"ON DUPLICATE KEY UPDATE {first} = {first}"
        self._insert(model, columns, rows, clause)

    def insert_numbered(self, model: Model, columns: str, rows: Sequence[Row]) -> dict[Any, int]:
        """Insert rows in order, and return their new keys by first column, which is unique."""
        key, first = model._meta.pk.column, columns.partition(",")[0]
        if len(rows) <= _FEW and self.vendor == "postgresql":
            statement = _insert(model, columns, 1, f"RETURNING {key}")
            keys = self.fetch_all([(statement, row) for row in rows])
            return {row[0]: found[0][0] for row, found in zip(rows, keys, strict=True)}
        if len(rows) == 1:
            return {rows[0][0]: self.execute(_insert(model, columns, 1, ""), rows[0]).lastrowid}
        self.insert(model, columns, rows)
        found = self.select(model, f"{first}, {key}", first, [row[0] for row in rows])
        return {row[0]: row[1] for row in found}

    def update(self, model: Model, columns: str, rows: Sequence[Row]) -> None:
        """Set the columns of each row, which ends in its primary key."""
        self.execute_many(_update(model, columns, "%s"), rows)

    def update_numbers(self, model: Model, columns: str, rows: Sequence[tuple[int, ...]]) -> None:
        """As ``update``, for whole numbers. A server would take a round trip for each row."""
        if len(rows) <= _FEW:
            for one in rows:
                self.send(_update(model, columns, "%d"), one)
            return
        if self.vendor == "sqlite":
            self.update(model, columns, rows)
            return
        key, names = model._meta.pk.column, columns.split(", ")
        row = ",".join(["%d"] * (len(names) + 1))
        for chunk in chunks(rows):
            if self.vendor == "postgresql":
                values = "),(".join(map(row.__mod__, chunk))
                self.send(
                    f"UPDATE {table(model)} t SET {', '.join(f'{it} = v.{it}' for it in names)} "
                    f"FROM (VALUES ({values})) v ({columns}, {key}) WHERE t.{key} = v.{key}"
                )
            else:
                # MySQL and MariaDB have no spelling of VALUES in common.
                first = ",".join(f"%d AS {name}" for name in (*names, key)) % chunk[0]
                values = " UNION ALL SELECT ".join([first, *map(row.__mod__, chunk[1:])])
                self.send(
                    f"UPDATE (SELECT {values}) v STRAIGHT_JOIN {table(model)} t "
                    f"ON t.{key} = v.{key} SET {', '.join(f't.{it} = v.{it}' for it in names)}"
                )

    def add_to_totals(
        self, model: Model, columns: str, changes: dict[Any, int], *, tidy: bool = True
    ) -> None:
        """Add to the ``total`` of each key of a tally. ``tidy`` drops rows that come to nothing."""
        rows = [(*key, change) for key, change in changes.items() if change]
        self.insert_numbers(model, f"{columns}, total", rows, _adding(model, columns, self.vendor))
        if tidy and (lessened := [row[:-1] for row in rows if row[-1] < 0]):
            key = columns.replace(",", " = %d AND") + " = %d"
            for keys in chunks(lessened, 100):
                matching = " OR ".join([key] * len(keys))
                statement = f"DELETE FROM {table(model)} WHERE ({matching}) AND total = 0"
                self.send(statement, [*chain(*keys)])

    def _insert(
        self, model: Model, columns: str, rows: Sequence[Row], clause: str = "", mark: str = "%s"
    ) -> None:
        if len(rows) > _FEW and self.vendor != "postgresql":  # psycopg would send each by itself.
            self.execute_many(_insert(model, columns, 1, clause, mark), rows)
            return
        for chunk in chunks(rows, CHUNK if len(rows) > _FEW else _TOGETHER):
            self.send(_insert(model, columns, len(chunk), clause, mark), [*chain(*chunk)])


@lru_cache(maxsize=256)
def _select(model: Model, columns: str, where: str, count: int) -> str:
    return f"SELECT {columns} FROM {table(model)} WHERE {where} IN ({marks(count)})"


@lru_cache(maxsize=256)
def _insert(model: Model, columns: str, count: int, clause: str, mark: str = "%s") -> str:
    row = ", ".join([mark] * (columns.count(",") + 1))
    return f"INSERT INTO {table(model)} ({columns}) VALUES ({'), ('.join([row] * count)}) {clause}"


@lru_cache(maxsize=64)
def _update(model: Model, columns: str, mark: str) -> str:
    assignments = columns.replace(",", f" = {mark},") + f" = {mark}"
    return f"UPDATE {table(model)} SET {assignments} WHERE {model._meta.pk.column} = {mark}"


@lru_cache(maxsize=64)
def _adding(model: Model, columns: str, vendor: str) -> str:
    if vendor == "mysql":
        return "ON DUPLICATE KEY UPDATE total = total + VALUES(total)"
    return f"ON CONFLICT ({columns}) DO UPDATE SET total = {table(model)}.total + excluded.total"

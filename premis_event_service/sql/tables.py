"""Reading and writing a table's rows, one or thousands at a time."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple, TypeVar

from django.db import models

from .connection import Connection, Query, Row

_Item = TypeVar("_Item")
Model = type[models.Model]

#: Values in one ``IN`` list: within what every database allows.
CHUNK = 900
# Up to this many rows go into one statement. More are worth a driver's way with many.
_FEW = 16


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

    def queries(self) -> list[Query]:
        select = f"SELECT {self.columns} FROM {table(self.model)} WHERE {self.where} IN"
        return [(f"{select} ({marks(len(chunk))})", chunk) for chunk in chunks(self.values)]


class Database(Connection):
    """The database that holds the store. ``columns`` are written as ``"ordinal, entry"``."""

    def select(self, model: Model, columns: str, where: str, values: Collection[Any]) -> list[Row]:
        """The rows whose column ``where`` has one of the values."""
        queries = Lookup(model, columns, where, values).queries()
        return [row for query in queries for row in self.fetch(*query)]

    def select_all(self, *wanted: Lookup | str) -> list[list[Row]]:
        """The rows of several look-ups, or of statements that have no parameters."""
        groups = [[(it, ())] if isinstance(it, str) else it.queries() for it in wanted]
        results = iter(self.fetch_all([*chain(*groups)]))
        return [[*chain(*islice(results, len(group)))] for group in groups]

    def delete(self, model: Model, where: str, values: Collection[Any]) -> None:
        for chunk in chunks(values):
            self.send(f"DELETE FROM {table(model)} WHERE {where} IN ({marks(len(chunk))})", chunk)

    def insert(self, model: Model, columns: str, rows: Sequence[Row]) -> None:
        if len(rows) <= _FEW or self.driver != "psycopg":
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
        """Insert rows of whole numbers. A driver would spend long on quoting each."""
        if self.vendor == "sqlite":
            self._insert(model, columns, rows, clause)
            return
        row = f"({','.join(['%d'] * (columns.count(',') + 1))})"
        for chunk in chunks(rows, 5000):
            values = ",".join(map(row.__mod__, chunk))
            self.send(f"INSERT INTO {table(model)} ({columns}) VALUES {values} {clause}")

    def insert_missing(self, model: Model, columns: str, rows: Sequence[Row]) -> None:
        """Insert the rows that break no unique key."""
        first = columns.partition(",")[0]
        # MySQL's INSERT IGNORE would also ignore a value that was cut to fit.
        clause = "ON CONFLICT DO NOTHING"
        if self.vendor == "mysql":
            clause = f"ON DUPLICATE KEY UPDATE {first} = {first}"
        self._insert(model, columns, rows, clause)

    def insert_numbered(self, model: Model, columns: str, rows: Sequence[Row]) -> dict[Any, int]:
        """Insert rows in order, and return their new keys by first column, which is unique."""
        key, first = model._meta.pk.column, columns.partition(",")[0]
        if len(rows) == 1 and self.vendor == "postgresql":
            found = self.fetch(f"{_insert(model, columns)} RETURNING {key}", rows[0])
            return {rows[0][0]: found[0][0]}
        if len(rows) == 1:
            with self.cursor() as cursor:
                cursor.execute(_insert(model, columns), rows[0])
                return {rows[0][0]: cursor.lastrowid}
        self.insert(model, columns, rows)
        found = self.select(model, f"{first}, {key}", first, [row[0] for row in rows])
        return {row[0]: row[1] for row in found}

    def update(self, model: Model, columns: str, rows: Sequence[Row]) -> None:
        """Set the columns of each row, which ends in its primary key."""
        assignments = columns.replace(",", " = %s,") + " = %s"
        self.execute_many(
            f"UPDATE {table(model)} SET {assignments} WHERE {model._meta.pk.column} = %s", rows
        )

    def update_numbers(self, model: Model, columns: str, rows: Sequence[tuple[int, ...]]) -> None:
        """As ``update``, for whole numbers. A server would take a round trip for each row."""
        if self.vendor == "sqlite" or len(rows) < 2:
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

    def add_to_totals(self, model: Model, columns: str, changes: dict[Any, int]) -> None:
        """Add to the ``total`` of each key of a tally, and drop the rows that come to nothing."""
        clause = (
            f"ON CONFLICT ({columns}) DO UPDATE SET total = {table(model)}.total + excluded.total"
        )
        if self.vendor == "mysql":
            clause = "ON DUPLICATE KEY UPDATE total = total + VALUES(total)"
        rows = [(*key, change) for key, change in changes.items() if change]
        self.insert_numbers(model, f"{columns}, total", rows, clause)
        key_matches = columns.replace(",", " = %d AND") + " = %d"
        for keys in chunks([key for key, change in changes.items() if change < 0], 100):
            matching = " OR ".join(map(key_matches.__mod__, keys))
            self.send(f"DELETE FROM {table(model)} WHERE ({matching}) AND total = 0")

    def _insert(self, model: Model, columns: str, rows: Sequence[Row], clause: str = "") -> None:
        # The other drivers make a good job of many rows, and psycopg sends each by itself.
        if self.vendor == "sqlite" or (self.vendor == "mysql" and len(rows) > _FEW):
            self.execute_many(f"{_insert(model, columns)} {clause}", rows)
            return
        for chunk in chunks(rows):
            self.send(f"{_insert(model, columns, len(chunk))} {clause}", [*chain(*chunk)])


def _insert(model: Model, columns: str, rows: int = 1) -> str:
    values = ", ".join([f"({marks(columns.count(',') + 1)})"] * rows)
    return f"INSERT INTO {table(model)} ({columns}) VALUES {values}"

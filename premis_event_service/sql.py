"""The few statements that writes and look-ups are made of.

They go round the ORM, which spends longer building a small query than the database does running
it. Names come from models and from this package; every value is a parameter.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

from django.db import connections, models, router

from .models import Event

_Item = TypeVar("_Item")
Row = Sequence[Any]

#: Values in one ``IN`` list: within what every database allows.
CHUNK = 900


def chunks(items: Iterable[_Item], size: int = CHUNK) -> Iterator[list[_Item]]:
    remaining = iter(items)
    while chunk := list(islice(remaining, size)):
        yield chunk


def marks(count: int) -> str:
    return ", ".join(["%s"] * count)


def table(model: type[models.Model]) -> str:
    return model._meta.db_table


class Database:
    """The database that holds the store. ``columns`` are written as ``"ordinal, entry"``."""

    def __init__(self, using: str | None = None) -> None:
        self.alias = using or router.db_for_write(Event)
        self.connection = connections[self.alias]
        self.vendor = self.connection.vendor

    def execute(self, statement: str, parameters: Row = ()) -> int:
        """Run a statement, and return how many rows it matched."""
        with self.connection.cursor() as cursor:
            cursor.execute(statement, parameters)
            return int(cursor.rowcount)

    def execute_many(self, statement: str, rows: Sequence[Row]) -> None:
        if len(rows) == 1:
            self.execute(statement, rows[0])
        elif rows:
            with self.connection.cursor() as cursor:
                cursor.executemany(statement, rows)

    def fetch(self, statement: str, parameters: Row = ()) -> Sequence[Row]:
        with self.connection.cursor() as cursor:
            cursor.execute(statement, parameters)
            return cursor.fetchall()

    def select(
        self, model: type[models.Model], columns: str, where: str, values: Collection[Any]
    ) -> list[Row]:
        """The rows whose column ``where`` has one of the values."""
        found: list[Row] = []
        for chunk in chunks(values):
            condition = f"{where} IN ({marks(len(chunk))})"
            found += self.fetch(f"SELECT {columns} FROM {table(model)} WHERE {condition}", chunk)
        return found

    def delete(self, model: type[models.Model], where: str, values: Collection[Any]) -> None:
        for chunk in chunks(values):
            condition = f"{where} IN ({marks(len(chunk))})"
            self.execute(f"DELETE FROM {table(model)} WHERE {condition}", chunk)

    def insert(self, model: type[models.Model], columns: str, rows: Sequence[Row]) -> None:
        self.execute_many(_insert(model, columns), rows)

    def insert_missing(self, model: type[models.Model], columns: str, rows: Sequence[Row]) -> None:
        """Insert the rows that break no unique key."""
        first = columns.partition(",")[0]
        # MySQL's INSERT IGNORE would also ignore a value that was cut to fit.
        clause = "ON CONFLICT DO NOTHING"
        if self.vendor == "mysql":
            clause = f"ON DUPLICATE KEY UPDATE {first} = {first}"
        self.execute_many(f"{_insert(model, columns)} {clause}", rows)

    def insert_numbered(
        self, model: type[models.Model], columns: str, rows: Sequence[Row]
    ) -> dict[Any, int]:
        """Insert rows in order, and return their new keys by first column, which is unique."""
        key, first = model._meta.pk.column, columns.partition(",")[0]
        if len(rows) == 1 and self.vendor == "postgresql":
            found = self.fetch(f"{_insert(model, columns)} RETURNING {key}", rows[0])
            return {rows[0][0]: found[0][0]}
        if len(rows) == 1:
            with self.connection.cursor() as cursor:
                cursor.execute(_insert(model, columns), rows[0])
                return {rows[0][0]: cursor.lastrowid}
        self.insert(model, columns, rows)
        found = self.select(model, f"{first}, {key}", first, [row[0] for row in rows])
        return {row[0]: row[1] for row in found}

    def update(self, model: type[models.Model], columns: str, rows: Sequence[Row]) -> None:
        """Set the columns of each row, which ends in its primary key."""
        assignments = columns.replace(",", " = %s,") + " = %s"
        self.execute_many(
            f"UPDATE {table(model)} SET {assignments} WHERE {model._meta.pk.column} = %s", rows
        )

    def add_to_totals(
        self, model: type[models.Model], columns: str, changes: dict[Any, int]
    ) -> None:
        """Add to the ``total`` of each key of a tally, and drop the rows that come to nothing."""
        clause = (
            f"ON CONFLICT ({columns}) DO UPDATE SET total = {table(model)}.total + excluded.total"
        )
        if self.vendor == "mysql":
            clause = "ON DUPLICATE KEY UPDATE total = total + VALUES(total)"
        rows = [(*key, change) for key, change in changes.items() if change]
        self.execute_many(f"{_insert(model, f'{columns}, total')} {clause}", rows)
        key_matches = columns.replace(",", " = %s AND") + " = %s"
        self.execute_many(
            f"DELETE FROM {table(model)} WHERE {key_matches} AND total = 0",
            [key for key, change in changes.items() if change < 0],
        )


def _insert(model: type[models.Model], columns: str) -> str:
    return f"INSERT INTO {table(model)} ({columns}) VALUES ({marks(columns.count(',') + 1)})"

"""Plain SQL for the statements that every write repeats: select, insert, update and delete by key.

A POST runs about twenty of them, and the ORM takes longer to build each than the database takes to
run it. They also bypass ``save()``, which the store needs when it writes 4.0's rows itself.
Names of tables and columns come from this package. Every value is a parameter.
"""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from itertools import islice
from typing import Any, TypeVar

from django.db import connections, models, router
from django.db.models.expressions import RawSQL

from ..models import Event

_Item = TypeVar("_Item")
Model = type[models.Model]
#: A row to write: its values by column. The rows of one call have the same columns, in one order.
Row = Mapping[str, Any]

#: How many values go into one ``IN`` list: within what every database allows.
CHUNK = 900


def alias(using: str | None = None) -> str:
    """Return ``using``, or else the alias of the database that holds the store."""
    return using or router.db_for_write(Event)


def chunks(items: Iterable[_Item], size: int = CHUNK) -> Iterator[list[_Item]]:
    """Yield the items in lists of at most ``size``."""
    remaining = iter(items)
    while chunk := list(islice(remaining, size)):
        yield chunk


def fetch(using: str, statement: str, parameters: Sequence[Any] = ()) -> list[tuple[Any, ...]]:
    """Run a query, and return its rows."""
    with connections[using].cursor() as cursor:
        cursor.execute(statement, parameters)
        return list(cursor.fetchall())


def execute(using: str, statement: str, rows: Sequence[Sequence[Any]] = ((),)) -> None:
    """Run a statement once, or once for each row of parameters."""
    with connections[using].cursor() as cursor:
        if len(rows) == 1:
            cursor.execute(statement, rows[0])
        else:
            cursor.executemany(statement, rows)


def select(
    using: str, model: Model, columns: Iterable[str], where: str, values: Collection[Any]
) -> list[tuple[Any, ...]]:
    """Return some columns of the rows whose column ``where`` has one of the values."""
    query = f"SELECT {', '.join(columns)} FROM {model._meta.db_table} WHERE {where} IN"
    return [row for some in chunks(values) for row in fetch(using, f"{query} {marks(some)}", some)]


def delete(using: str, model: Model, where: str, values: Collection[Any]) -> None:
    """Delete the rows whose column ``where`` has one of the values."""
    for some in chunks(values):
        execute(using, f"DELETE FROM {model._meta.db_table} WHERE {where} IN {marks(some)}", [some])


def delete_all(using: str, model: Model) -> None:
    """Empty a table. The ORM would first load every row, if a host listens to any deletion."""
    execute(using, f"DELETE FROM {model._meta.db_table}")


def delete_matching(using: str, model: Model, rows: Sequence[Row]) -> None:
    """Delete the rows that have all the values of one of ``rows``."""
    if rows:
        condition = " AND ".join(f"{column} = %s" for column in rows[0])
        statement = f"DELETE FROM {model._meta.db_table} WHERE {condition}"
        execute(using, statement, [list(row.values()) for row in rows])


def update(using: str, model: Model, rows: Sequence[Row]) -> None:
    """Set the given columns of each row. One of them is the primary key, which picks the row."""
    if rows:
        key = str(model._meta.pk.column)
        columns = [column for column in rows[0] if column != key]
        assignments = ", ".join(f"{column} = %s" for column in columns)
        statement = f"UPDATE {model._meta.db_table} SET {assignments} WHERE {key} = %s"
        execute(using, statement, [[row[column] for column in (*columns, key)] for row in rows])


def insert(using: str, model: Model, rows: Sequence[Row], on_conflict: str = "") -> None:
    """Insert rows, in order."""
    if not rows:
        return
    table, columns = model._meta.db_table, ", ".join(rows[0])
    if connections[using].vendor == "postgresql" and len(rows) > 1:
        # Its executemany() makes a statement of each row, and its driver is slow with many values.
        source = f"SELECT {columns} FROM json_populate_recordset(NULL::{table}, %s)"
        for some in chunks(rows):
            values = json.dumps(some, default=_as_postgresql_text, ensure_ascii=False)
            execute(using, f"INSERT INTO {table} ({columns}) {source} {on_conflict}", [[values]])
    else:
        statement = f"INSERT INTO {table} ({columns}) VALUES {marks(rows[0])} {on_conflict}"
        execute(using, statement, [list(row.values()) for row in rows])


def _as_postgresql_text(value: bytes | datetime) -> str:
    return value.isoformat() if isinstance(value, datetime) else f"\\x{value.hex()}"


def insert_numbered(using: str, model: Model, rows: Sequence[Row], unique: str) -> dict[Any, int]:
    """Insert rows, and return the primary key that each was given, by its ``unique`` column."""
    insert(using, model, rows)
    columns = [unique, str(model._meta.pk.column)]
    return dict(select(using, model, columns, unique, [row[unique] for row in rows]))


def insert_missing(using: str, model: Model, rows: Sequence[Row]) -> None:
    """Insert those of the rows that break no unique key."""
    on_conflict = "ON CONFLICT DO NOTHING"
    if connections[using].vendor == "mysql":  # INSERT IGNORE would also ignore a value cut to fit.
        key = model._meta.pk.column
        on_conflict = f"ON DUPLICATE KEY UPDATE {key} = {key}"
    insert(using, model, rows, on_conflict)


def insert_or_update(
    using: str,
    model: Model,
    rows: Sequence[Row],
    key: Sequence[str],
    *,
    replace: Iterable[str] = (),
    add: Iterable[str] = (),
) -> None:
    """Insert rows. Where a row's ``key`` is taken, replace some columns, or add to them."""
    on_conflict, new = f"ON CONFLICT ({', '.join(key)}) DO UPDATE SET", "excluded.{}"
    if connections[using].vendor == "mysql":
        on_conflict, new = "ON DUPLICATE KEY UPDATE", "VALUES({})"
    changes = [f"{column} = {new.format(column)}" for column in replace]
    changes += [f"{name} = {model._meta.db_table}.{name} + {new.format(name)}" for name in add]
    insert(using, model, rows, f"{on_conflict} {', '.join(changes)}")


def in_list(numbers: Collection[int]) -> Any:
    """Return whole numbers for the ORM's ``__in``, even more than SQLite allows as parameters."""
    if len(numbers) <= CHUNK:
        return list(numbers)
    return RawSQL(", ".join(f"{number:d}" for number in numbers), ())


def marks(values: Collection[Any]) -> str:
    """Return ``(%s, %s, …)``, with a placeholder for each value."""
    return f"({', '.join(['%s'] * len(values))})"


@contextmanager
def reading_damaged_text(using: str) -> Iterator[None]:
    """Read text that is not UTF-8 with U+FFFD in it, where SQLite's driver would raise."""
    connection = connections[using]
    if connection.vendor != "sqlite":
        yield
        return
    connection.ensure_connection()
    session, usual = connection.connection, connection.connection.text_factory
    session.text_factory = lambda raw: raw.decode(errors="replace")
    try:
        yield
    finally:
        session.text_factory = usual


@contextmanager
def sqlite_busy_timeout(using: str, milliseconds: int) -> Iterator[None]:
    """Make SQLite wait only this long for its write lock. Other databases are left as they are."""
    if connections[using].vendor != "sqlite":
        yield
        return
    [(usual,)] = fetch(using, "PRAGMA busy_timeout")
    execute(using, f"PRAGMA busy_timeout = {milliseconds:d}")
    try:
        yield
    finally:
        execute(using, f"PRAGMA busy_timeout = {usual:d}")

"""Plain SQL for the statements that every write repeats: select, insert, update and delete by key.

A POST runs about sixteen of them, and the ORM takes longer to build each than the database takes to
run it. They also bypass ``save()``, which the store needs when it writes 4.0's rows itself.
Names of tables and columns come from this package. Every value is a parameter.
"""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import islice
from typing import Any, TypeVar

from django.db import models, router
from django.db.models.expressions import RawSQL

from ..models import Event
from .cursors import connection_of as connection_of
from .cursors import execute as execute
from .cursors import fetch as fetch
from .cursors import one_cursor as one_cursor
from .cursors import reading_damaged_text as reading_damaged_text
from .cursors import sqlite_busy_timeout as sqlite_busy_timeout

_Item = TypeVar("_Item")
Model = type[models.Model]
#: A row to write: its values by column. The rows of one call have the same columns, in one order.
Row = Mapping[str, Any]

#: How many values go into one ``IN`` list: within what every database allows.
CHUNK = 900
_FEW_VALUES, _FEW_CHARACTERS = 100, 10_000


def alias(using: str | None = None) -> str:
    """Return ``using``, or else the alias of the database that holds the store."""
    return using or router.db_for_write(Event)


def chunks(items: Iterable[_Item], size: int = CHUNK) -> Iterator[list[_Item]]:
    """Yield the items in lists of at most ``size``."""
    remaining = iter(items)
    while chunk := list(islice(remaining, size)):
        yield chunk


def select(
    using: str, model: Model, columns: Iterable[str], where: str, values: Collection[Any]
) -> list[tuple[Any, ...]]:
    """Return some columns of the rows whose column ``where`` has one of the values."""
    if not values:
        return []
    query = f"SELECT {', '.join(columns)} FROM {model._meta.db_table} WHERE {where} IN"
    return [row for some in chunks(values) for row in fetch(using, f"{query} {marks(some)}", some)]


def delete(using: str, model: Model, where: str, values: Collection[Any]) -> None:
    """Delete the rows whose column ``where`` has one of the values."""
    for some in chunks(values) if values else ():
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


def insert(
    using: str,
    model: Model,
    rows: Sequence[Row],
    on_conflict: str = "",
    returning: Sequence[str] = (),
) -> list[tuple[Any, ...]] | None:
    """Insert rows, in order.

    Return the ``returning`` columns of each as it now stands, or None if that would take a query.
    """
    if not rows:
        return []
    connection, table, columns = connection_of(using), model._meta.db_table, ", ".join(rows[0])
    start, sources = f"INSERT INTO {table} ({columns})", []
    # SQLite has no round trips to save, and would keep a journal for a statement of several rows.
    if len(rows) == 1 or (connection.vendor != "sqlite" and _are_few(rows)):
        values = [value for row in rows for value in row.values()]
        sources.append((f"VALUES {', '.join([marks(rows[0])] * len(rows))}", values))
    elif connection.vendor == "postgresql":
        # Its executemany() makes a statement of each row, and its driver is slow with many values.
        source = f"SELECT {columns} FROM json_populate_recordset(NULL::{table}, %s)"
        for some in chunks(rows):
            text = json.dumps(some, default=_as_postgresql_text, ensure_ascii=False)
            sources.append((source, [text]))
    else:
        statement = f"{start} VALUES {marks(rows[0])} {on_conflict}"
        execute(using, statement, [list(row.values()) for row in rows])
        return None
    if returning and connection.features.can_return_rows_from_bulk_insert:
        end = f"{on_conflict} RETURNING {', '.join(returning)}"
        return [
            row for sql, values in sources for row in fetch(using, f"{start} {sql} {end}", values)
        ]
    for sql, values in sources:
        execute(using, f"{start} {sql} {on_conflict}", [values])
    return None


def _are_few(rows: Sequence[Row]) -> bool:
    """Return whether these rows make one short statement."""
    if len(rows) * len(rows[0]) > _FEW_VALUES:
        return False
    texts = (value for row in rows for value in row.values() if isinstance(value, str | bytes))
    return sum(map(len, texts)) <= _FEW_CHARACTERS


def _as_postgresql_text(value: bytes | datetime) -> str:
    return value.isoformat() if isinstance(value, datetime) else f"\\x{value.hex()}"


def insert_numbered(using: str, model: Model, rows: Sequence[Row], unique: str) -> dict[Any, int]:
    """Insert rows, and return the primary key that each was given, by its ``unique`` column."""
    columns = [unique, str(model._meta.pk.column)]
    found = insert(using, model, rows, returning=columns)
    if found is None:
        found = select(using, model, columns, unique, [row[unique] for row in rows])
    return dict(found)


def insert_missing(using: str, model: Model, rows: Sequence[Row]) -> None:
    """Insert those of the rows that break no unique key."""
    on_conflict = "ON CONFLICT DO NOTHING"
    if (
        connection_of(using).vendor == "mysql"
    ):  # INSERT IGNORE would also ignore a value cut to fit.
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
    returning: Sequence[str] = (),
) -> list[tuple[Any, ...]] | None:
    """Insert rows, or replace or add to some columns where the ``key`` is taken. See ``insert``."""
    if not rows:
        return []
    on_conflict, new = f"ON CONFLICT ({', '.join(key)}) DO UPDATE SET", "excluded.{}"
    if connection_of(using).vendor == "mysql":
        on_conflict, new = "ON DUPLICATE KEY UPDATE", "VALUES({})"
    changes = [f"{column} = {new.format(column)}" for column in replace]
    changes += [f"{name} = {model._meta.db_table}.{name} + {new.format(name)}" for name in add]
    return insert(using, model, rows, f"{on_conflict} {', '.join(changes)}", returning)


def in_list(numbers: Collection[int]) -> Any:
    """Return whole numbers for the ORM's ``__in``, even more than SQLite allows as parameters."""
    if len(numbers) <= CHUNK:
        return list(numbers)
    return RawSQL(", ".join(f"{number:d}" for number in numbers), ())


def marks(values: Collection[Any]) -> str:
    """Return ``(%s, %s, …)``, with a placeholder for each value."""
    return f"({', '.join(['%s'] * len(values))})"

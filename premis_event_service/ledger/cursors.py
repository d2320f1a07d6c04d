"""Running a statement on Django's connection, and two settings of SQLite's."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from operator import methodcaller
from typing import Any

from django.db import connections


class _Held(threading.local):
    """By alias, the connection and cursor of each ``one_cursor`` block that this thread is in."""

    def __init__(self) -> None:
        self.by_alias: dict[str, tuple[Any, Any]] = {}


_held = _Held()


@contextmanager
def one_cursor(using: str) -> Iterator[None]:
    """Run all of a block's statements on one cursor, and not each on a new one."""
    if using in _held.by_alias:
        yield
        return
    connection = connections[using]
    with connection.cursor() as cursor:
        _held.by_alias[using] = connection, cursor
        try:
            yield
        finally:
            del _held.by_alias[using]


def connection_of(using: str) -> Any:
    """Return ``connections[using]``. That look-up is slow, so ``one_cursor`` keeps its result."""
    held = _held.by_alias.get(using)
    return held[0] if held else connections[using]


def fetch(using: str, statement: str, parameters: Sequence[Any] = ()) -> list[tuple[Any, ...]]:
    """Run a query, and return its rows."""
    if using not in _held.by_alias:
        with one_cursor(using):
            return fetch(using, statement, parameters)
    _, cursor = _held.by_alias[using]
    cursor.execute(statement, parameters)
    return list(cursor.fetchall())


def execute(using: str, statement: str, rows: Sequence[Sequence[Any]] = ((),)) -> None:
    """Run a statement once, or once for each row of parameters."""
    if using not in _held.by_alias:
        with one_cursor(using):
            return execute(using, statement, rows)
    _, cursor = _held.by_alias[using]
    if len(rows) == 1:
        cursor.execute(statement, rows[0])
    else:
        cursor.executemany(statement, rows)


@contextmanager
def reading_damaged_text(using: str) -> Iterator[None]:
    """Read text that is not UTF-8 with U+FFFD in it, where SQLite's driver would raise."""
    connection = connections[using]
    if connection.vendor != "sqlite":
        yield
        return
    connection.ensure_connection()
    session, usual = connection.connection, connection.connection.text_factory
    session.text_factory = methodcaller("decode", "utf-8", "replace")
    try:
        yield
    finally:
        session.text_factory = usual


@contextmanager
def sqlite_busy_timeout(using: str, milliseconds: int) -> Iterator[None]:
    """Make SQLite wait only this long for its write lock. Other databases are left as they are."""
    if connection_of(using).vendor != "sqlite":
        yield
        return
    [(usual,)] = fetch(using, "PRAGMA busy_timeout")
    execute(using, f"PRAGMA busy_timeout = {milliseconds:d}")
    try:
        yield
    finally:
        execute(using, f"PRAGMA busy_timeout = {usual:d}")

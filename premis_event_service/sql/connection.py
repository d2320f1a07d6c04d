"""Sending statements to the store's database, several to a round trip where it allows that."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

from django.db import connections, router

from ..models import Event

Row = Sequence[Any]
#: A statement and its parameters.
Query = tuple[str, Row]

# Statements that share a packet must together stay far below the server's limit on one.
_LONGEST_SHARED = 65_536


class Connection:
    def __init__(self, using: str | None = None) -> None:
        self.alias = using or router.db_for_write(Event)
        self.connection = connections[self.alias]
        self.vendor = self.connection.vendor
        self._held: list[Query] | None = None
        self._kept: Any = None

    @property
    def driver(self) -> str:
        """The name of the DB-API module."""
        return self.connection.Database.__name__  # type: ignore[attr-defined]

    def execute(self, statement: str, parameters: Row = ()) -> int:
        """Run a statement, and return how many rows it matched."""
        with self.cursor() as cursor:
            cursor.execute(statement, parameters)
            return int(cursor.rowcount)

    def execute_many(self, statement: str, rows: Sequence[Row]) -> None:
        if len(rows) == 1:
            self.send(statement, rows[0])
        elif rows:
            with self.cursor() as cursor:
                cursor.executemany(statement, rows)

    def send(self, statement: str, parameters: Row = ()) -> None:
        """Run a statement whose result nobody needs. Inside ``together``, it may wait."""
        if self._held is None or _size((statement, parameters)) > _LONGEST_SHARED:
            self.execute(statement, parameters)
        else:
            self._held.append((statement, parameters))

    def fetch(self, statement: str, parameters: Row = ()) -> Sequence[Row]:
        if self._held:
            return self._exchange([(statement, parameters)])[0]
        with self._cursor() as cursor:
            cursor.execute(statement, parameters)
            return cursor.fetchall()

    def fetch_all(self, queries: Sequence[Query]) -> list[Sequence[Row]]:
        """The rows of each of several queries."""
        if (
            len(queries) > 1
            and self._takes_several()
            and sum(map(_size, queries)) < _LONGEST_SHARED
        ):
            return self._exchange(queries)
        return [self.fetch(*query) for query in queries]

    @contextmanager
    def together(self) -> Iterator[None]:
        """Let writes travel with the next statement that needs an answer, or at the block's end.

        Inside the block, reach the database only through this object.
        """
        if self._held is not None or not self._takes_several():
            yield
            return
        self._held = []
        try:
            yield
            self._exchange([])
        finally:
            self._held = None

    def cursor(self) -> Any:
        """Django's cursor, once every earlier write has been sent."""
        if self._held:
            self._exchange([])
        return self._cursor()

    def keep_cursor(self) -> None:
        """Use one cursor from now on. This is for an object that ends with its transaction."""
        self._kept = nullcontext(self.connection.cursor())

    def _cursor(self) -> Any:
        return self._kept or self.connection.cursor()

    def _takes_several(self) -> bool:
        options = self.connection.settings_dict["OPTIONS"]
        if self.driver == "psycopg":
            return not (options.get("server_side_binding") or options.get("cursor_factory"))
        return self.driver == "MySQLdb" and options.get("multi_statements", True)

    def _exchange(self, queries: Sequence[Query]) -> list[Sequence[Row]]:
        held = self._held or []
        self._held = None if self._held is None else []
        sent, results = [*held, *queries], []
        if sent:
            with self._cursor() as cursor:
                values = [value for _, parameters in sent for value in parameters]
                cursor.execute("; ".join([statement for statement, _ in sent]), values)
                # MySQL reports a statement's failure only when its result is asked for.
                for position in range(len(sent)):
                    if position:
                        cursor.nextset()
                    if position >= len(held):
                        results.append(cursor.fetchall())
        return results


def _size(query: Query) -> int:
    return len(query[0]) + sum([len(value) for value in query[1] if isinstance(value, str | bytes)])

"""Sending statements to the store's database, several to a round trip where it allows that."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from django.db import Error, InterfaceError, OperationalError, connections, router

from ..models import Event
from ..sqlite_lock import begin_immediately
from .drivers import Driver, Query, Row, driver_for
from .prepared import Prepared

_Result = TypeVar("_Result")


class Connection:
    """It belongs to one thread, and must not outlive a request or a command."""

    def __init__(self, using: str | None = None) -> None:
        self.alias = using or router.db_for_write(Event)
        self.connection: Any = connections[self.alias]
        self.vendor = self.connection.vendor
        self._driver: Driver | None = None
        self._held: list[Query] | None = None
        self._prepared: Prepared | None = None

    @property
    def module(self) -> str:
        """The name of the DB-API module."""
        return self.connection.Database.__name__

    def execute(self, statement: str, parameters: Row = ()) -> Any:
        """Run a statement now, and give its cursor."""
        driver = self._flushed()
        with self.connection.wrap_database_errors:
            return driver.run(statement, parameters)

    def execute_many(self, statement: str, rows: Sequence[Row]) -> None:
        if len(rows) == 1:
            self.send(statement, rows[0])
        elif rows:
            driver = self._flushed()
            with self.connection.wrap_database_errors:
                driver.run_many(statement, rows)

    def send(self, statement: str, parameters: Row = ()) -> None:
        """Run a statement whose result nobody needs. Inside ``together``, it may wait."""
        if self._held is None:
            self.execute(statement, parameters)
        else:
            self._held.append((statement, parameters))

    def fetch(self, statement: str, parameters: Row = ()) -> Sequence[Row]:
        return self.fetch_all([(statement, parameters)])[0]

    def fetch_all(self, reads: Sequence[Query]) -> list[Sequence[Row]]:
        """The rows of each of several queries. Outside a transaction, they may be run twice."""
        if self.connection.health_check_done or self._held or not reads:
            return self._exchange(reads)
        return self._as_health_check(lambda: self._exchange(reads))

    @contextmanager
    def together(self) -> Iterator[None]:
        """Let writes travel with the next statement that needs an answer, or at the block's end.

        Inside the block, reach the database only through this object.
        """
        if self._held is not None:
            yield
            return
        self._held = []
        try:
            yield
            self._flushed()
        finally:
            self._held = None

    def transact(
        self, reads: Sequence[Query], work: Callable[[list[Sequence[Row]]], _Result]
    ) -> _Result:
        """A transaction in which ``work`` is given the rows of the reads, inside ``together``.

        Its start travels with the reads, and its commit with the last writes, where ``atomic``
        spends up to four round trips. Django does not know of it, so the connection must be in
        autocommit, and ``work`` must not use the ORM.
        """

        def begin() -> list[Sequence[Row]]:
            driver, self._held = self._open(), [("BEGIN", ())]
            if self.vendor == "sqlite":
                self._held = []
                with self.connection.wrap_database_errors:
                    begin_immediately(self.connection.connection)
            elif driver.prepares:
                self._prepared = Prepared.for_transaction(driver.session)
            return self._exchange(reads)

        try:
            result = work(self._as_health_check(begin))
            self.send("COMMIT")
            self._flushed()
            return result
        except BaseException as error:
            self._roll_back()
            if self._prepared:
                self._prepared.check(error)
            raise
        finally:
            self._held = self._prepared = None

    def cursor(self) -> Any:
        """Django's cursor, once every earlier write has been sent."""
        self._flushed()
        return self.connection.cursor()

    def _open(self) -> Driver:
        if self._driver is None or self._driver.session is not self.connection.connection:
            self._driver = driver_for(self.connection)
        return self._driver

    def _flushed(self) -> Driver:
        if self._held:
            self._exchange(())
        return self._open()

    def _exchange(self, reads: Sequence[Query]) -> list[Sequence[Row]]:
        driver = self._open()
        writes: Sequence[Query] = ()
        if self._held:
            writes, self._held = self._held, []
        with self.connection.wrap_database_errors:
            if prepared := self._prepared:
                writes, reads = prepared.calls(driver, writes), prepared.calls(driver, reads)
            return driver.exchange(writes, reads) if writes or reads else []

    def _as_health_check(self, attempt: Callable[[], _Result]) -> _Result:
        """Django would spend a request's first round trip on asking if the connection works."""
        connection = self.connection
        if connection.health_check_done or not (
            connection.health_check_enabled and connection.connection and connection.autocommit
        ):
            return attempt()
        connection.health_check_done = True
        try:
            return attempt()
        except (OperationalError, InterfaceError):
            self._roll_back()
            if connection.connection and connection.is_usable():
                raise
        connection.close()
        return attempt()

    def _roll_back(self) -> None:
        try:
            if self.vendor == "sqlite":  # Its ROLLBACK is an error if no transaction is left.
                self.connection.rollback()
            elif self.connection.connection:  # In autocommit, psycopg2's rollback() does nothing.
                with self.connection.cursor() as cursor:
                    cursor.execute("ROLLBACK")
        except Error:
            self.connection.close()

"""Running statements in the cheapest way that each driver has.

A statement's marks are all ``%s``, or else all ``%d``. Whole numbers need no quoting, and a driver
would spend longer on each than it takes to write it into the text.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from operator import length_hint
from typing import Any

from django.db.backends.base.base import BaseDatabaseWrapper

Row = Sequence[Any]
#: A statement and its parameters.
Query = tuple[str, Row]

# Statements that share a packet must together stay far below the server's limit on one.
_LONGEST_SHARED = 256 * 1024
# Codes of MySQL's errors.
_NO_SUCH_VARIABLE, _INTERRUPTED = 1193, 1317


class Driver:
    """Any driver, one statement at a time. It may raise the driver's errors, not Django's."""

    #: Whether a short transaction's statements are worth preparing.
    prepares = False

    def __init__(self, connection: Any, cursor: Any) -> None:
        self.connection, self.session, self.cursor = connection, connection.connection, cursor

    def run(self, statement: str, parameters: Row) -> Any:
        """A cursor with the statement's result."""
        if "%d" in statement:
            statement, parameters = statement % tuple(parameters), ()
        self.cursor.execute(statement, parameters)
        return self.cursor

    def run_many(self, statement: str, rows: Sequence[Row]) -> None:
        self.cursor.executemany(statement.replace("%d", "%s"), rows)

    def exchange(self, writes: Sequence[Query], reads: Sequence[Query]) -> list[Sequence[Row]]:
        """Run the writes, and then give the rows of each read."""
        for write in writes:
            self.run(*write)
        return [self.run(*read).fetchall() for read in reads]


class _SQLite(Driver):
    def run(self, statement: str, parameters: Row) -> Any:
        return self.session.execute(statement.replace("%d", "?").replace("%s", "?"), parameters)

    def run_many(self, statement: str, rows: Sequence[Row]) -> None:
        self.session.executemany(statement.replace("%d", "?").replace("%s", "?"), rows)


class _Server(Driver):
    """Several statements to a round trip."""

    def exchange(self, writes: Sequence[Query], reads: Sequence[Query]) -> list[Sequence[Row]]:
        queries = [*writes, *reads]
        texts = [text % tuple(row) if "%d" in text else text for text, row in queries]
        values = [*chain(*[row for text, row in queries if "%d" not in text])]
        if sum(map(length_hint, chain(texts, values))) > _LONGEST_SHARED:
            return super().exchange(writes, reads)
        return self._packet(texts, values, len(reads))

    def _packet(self, texts: list[str], values: Row, reads: int) -> list[Sequence[Row]]:
        """Send statements together, and give the rows of the last ``reads`` of them."""
        raise NotImplementedError


class _Psycopg(_Server):
    prepares = True

    def __init__(self, connection: Any, cursor: Any) -> None:
        super().__init__(connection, cursor)
        self._literal = connection.Database.adapt.Transformer(self.session).as_literal

    def _packet(self, texts: list[str], values: Row, reads: int) -> list[Sequence[Row]]:
        # psycopg quotes the values. Left to place them too, it would parse each new text in Python.
        literals = ["NULL" if it is None else self._literal(it).decode() for it in values]
        self.cursor.execute("; ".join(texts) % tuple(literals))
        results, writes = [], len(texts) - reads
        for position in range(len(texts) if reads else 0):
            if position:
                self.cursor.nextset()
            if position >= writes:
                results.append(self.cursor.fetchall())
        return results


class _MySQLdb(_Server):
    def exchange(self, writes: Sequence[Query], reads: Sequence[Query]) -> list[Sequence[Row]]:
        """On Galera, a transaction's statements must go one at a time.

        It can roll a transaction back in the middle of a packet, and report nothing. The rest of
        the packet is then committed without the beginning.
        """
        state = vars(self.session)
        if "premis_galera" not in state and (writes or not self.connection.autocommit):
            state["premis_galera"] = self._is_galera()
        if state.get("premis_galera"):
            return Driver.exchange(self, writes, reads)
        return super().exchange(writes, reads)

    def _is_galera(self) -> bool:
        cursor = self.session.cursor()
        try:
            cursor.execute("SELECT @@wsrep_on")
        except self.session.Error as error:
            if error.args[0] != _NO_SUCH_VARIABLE:
                raise
            return False
        return bool(cursor.fetchone()[0])

    def _packet(self, texts: list[str], values: Row, reads: int) -> list[Sequence[Row]]:
        if not reads and len(texts) > 3 and self.connection.mysql_is_mariadb:
            # Each statement is answered in a packet of its own, but a block in one. The last may
            # be the COMMIT, which stays outside.
            texts = [f"BEGIN NOT ATOMIC {'; '.join(texts[:-1])}; END", texts[-1]]
        self.cursor.execute("; ".join(texts), values)
        writes = len(texts) - reads
        results = [] if writes else [self.cursor.fetchall()]
        for position in range(1, len(texts)):
            # Only now is this statement's failure reported, or that it never ran.
            if self.session.next_result() != 0:
                raise self.session.OperationalError(_INTERRUPTED, "A statement was not run.")
            if position >= writes:
                results.append(self.session.store_result().fetch_row(0))
        return results


def driver_for(connection: Any) -> Driver:
    """It goes round Django's cursor, unless something has a part to play there.

    That is a watcher of queries, or a backend that sets a tenant's schema as it gives a cursor.
    """
    state, backend = vars(connection), type(connection)
    if (
        connection.queries_logged
        or connection.execute_wrappers
        or "cursor" in state
        or "_cursor" in state
        or backend.cursor is not BaseDatabaseWrapper.cursor
        or backend._cursor is not BaseDatabaseWrapper._cursor  # type: ignore[attr-defined]
    ):
        cursor = connection.cursor()
        return (_server_kind(connection) or Driver)(connection, cursor)
    connection.close_if_health_check_failed()
    connection.validate_no_broken_transaction()
    driver = state.get("premis_driver")
    if driver is None or driver.session is not connection.connection:
        cursor = connection.cursor().cursor
        kind = _server_kind(connection) or Driver
        if connection.Database.__name__ == "sqlite3.dbapi2":
            kind = _SQLite
        driver = state["premis_driver"] = kind(connection, cursor)
    return driver


def _server_kind(connection: Any) -> type[Driver] | None:
    module, options = connection.Database.__name__, connection.settings_dict["OPTIONS"]
    if module == "MySQLdb" and options.get("multi_statements", True):
        return _MySQLdb
    if module == "psycopg" and not (
        options.get("server_side_binding") or options.get("cursor_factory")
    ):
        return _Psycopg
    return None

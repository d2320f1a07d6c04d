"""Django's SQLite engine, set up for durable writes from several processes.

From Django 5.1 the options ``init_command`` and ``transaction_mode`` could do this; 4.2 has
neither.
"""

from functools import lru_cache, partial
from sqlite3 import Connection
from typing import Any

from django.db.backends.sqlite3 import base

# Django rewrites each statement's placeholders every time, which takes as long as running it.
_convert = base.SQLiteCursorWrapper.convert_query  # type: ignore[attr-defined]
_converted = lru_cache(maxsize=256)(partial(_convert, None))
_LONGEST_REMEMBERED = 1000


class _Cursor(base.SQLiteCursorWrapper):
    def convert_query(self, query: str, **options: Any) -> str:
        if options.get("param_names") is None and len(query) < _LONGEST_REMEMBERED:
            return _converted(query)
        return _convert(self, query, **options)


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, Any]) -> Connection:
        connection: Connection = super().get_new_connection(conn_params)
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")
        # Without a limit, the log stays as large as the largest import made it.
        connection.execute(f"PRAGMA journal_size_limit = {64 * 2**20}")
        # A batch changes pages all over several indexes. With the defaults, each would be written
        # out many times over.
        connection.execute(f"PRAGMA cache_size = -{32 * 1024}")
        connection.execute("PRAGMA wal_autocheckpoint = 10000")
        return connection

    def create_cursor(self, name: str | None = None) -> Any:
        return self.connection.cursor(factory=_Cursor)

    def _start_transaction_under_autocommit(self) -> None:
        # A transaction that reads first and then writes fails at once if another has written
        # meanwhile. One that takes the write lock at its start waits its turn.
        self.cursor().execute("BEGIN IMMEDIATE")

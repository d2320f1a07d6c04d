"""Django's SQLite engine, set up for durable writes from several processes.

From Django 5.1 the options ``init_command`` and ``transaction_mode`` could do this; 4.2 has
neither.
"""

from sqlite3 import Connection
from typing import Any

from django.db.backends.sqlite3 import base


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, Any]) -> Connection:
        connection: Connection = super().get_new_connection(conn_params)
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")
        # Without a limit, the log stays as large as the largest import made it.
        connection.execute(f"PRAGMA journal_size_limit = {64 * 2**20}")
        return connection

    def _start_transaction_under_autocommit(self) -> None:
        # A transaction that reads first and then writes fails at once if another has written
        # meanwhile. One that takes the write lock at its start waits its turn.
        self.cursor().execute("BEGIN IMMEDIATE")

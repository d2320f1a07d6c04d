"""Django's SQLite engine, set up for durable writes from several processes."""

import os
import sqlite3
from contextlib import closing, suppress
from typing import Any

import django
from django.db.backends.sqlite3 import base

#: The write-ahead log is copied into the database file once it has more bytes than this.
LOG_LIMIT = 64 * 2**20


class DatabaseWrapper(base.DatabaseWrapper):
    """Transactions take the write lock at their start, and checkpoints never race with a commit.

    A transaction that read first and then wrote would fail at once, if another had written
    meanwhile.
    """

    _log_file = ""

    if django.VERSION >= (5, 1):

        def get_connection_params(self) -> dict[str, Any]:
            self.settings_dict["OPTIONS"].setdefault("transaction_mode", "IMMEDIATE")
            return super().get_connection_params()

    else:  # Django 4.2 and 5.0 have no such option, and will not change any more.

        def _start_transaction_under_autocommit(self) -> None:
            self.cursor().execute("BEGIN IMMEDIATE")

    def get_new_connection(self, conn_params: dict[str, Any]) -> sqlite3.Connection:
        connection: sqlite3.Connection = super().get_new_connection(conn_params)
        self._log_file = f"{os.path.realpath(self.settings_dict['NAME'])}-wal"
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")
        # A batch changes pages all over several indexes. With the default, each would be written
        # out many times over.
        connection.execute(f"PRAGMA cache_size = -{32 * 1024}")
        connection.execute("PRAGMA wal_autocheckpoint = 0")
        # The log is cut back to this size when it starts again, so a larger one is overfull.
        connection.execute(f"PRAGMA journal_size_limit = {LOG_LIMIT}")
        return connection

    def commit(self) -> None:
        super().commit()
        # What is not copied now is safe in the log, and the next commit tries again.
        with suppress(OSError, sqlite3.Error):
            if os.path.getsize(self._log_file) > LOG_LIMIT:
                self._checkpoint()

    def _checkpoint(self) -> None:
        """Copy the log into the file, while holding the write lock so that nobody can commit.

        SQLite's own checkpoints do not hold it. Before 3.51.3, one that starts just as another
        connection commits can lose that commit: "the WAL-reset bug" in SQLite's page on WAL.
        """
        file = self.settings_dict["NAME"]
        with (
            closing(sqlite3.connect(file, timeout=0.1, isolation_level=None)) as holder,
            closing(sqlite3.connect(file, timeout=0.1, isolation_level=None)) as copier,
        ):
            holder.execute("BEGIN IMMEDIATE")
            copier.execute("PRAGMA synchronous = FULL")
            copier.execute("PRAGMA wal_checkpoint(PASSIVE)")

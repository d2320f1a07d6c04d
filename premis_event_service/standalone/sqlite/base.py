"""Django's SQLite engine, set up for durable writes from several processes.

From Django 5.1 the options ``init_command`` and ``transaction_mode`` could do this; 4.2 has
neither.
"""

from sqlite3 import Connection
from typing import Any

from django.db.backends.sqlite3 import base

from premis_event_service.sqlite_lock import begin_immediately

from .checkpoints import Checkpoint

_MANY_ROWS = 2000
# In pages. Every read searches the log, but an import would fill a short one at each commit.
_USUAL_LOG, _BULK_LOG = 4000, 40_000


class DatabaseWrapper(base.DatabaseWrapper):
    #: The connection's ``total_changes`` when its transaction began.
    _changes = 0
    _checkpoint: Checkpoint | None = None

    def get_new_connection(self, conn_params: dict[str, Any]) -> Connection:
        connection: Connection = super().get_new_connection(conn_params)
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")
        # A batch changes pages all over several indexes. With the default, each would be written
        # out many times over.
        connection.execute(f"PRAGMA cache_size = -{32 * 1024}")
        _limit_log(connection, _USUAL_LOG)
        return connection

    def _start_transaction_under_autocommit(self) -> None:
        # A transaction that reads first and then writes fails at once if another has written
        # meanwhile. One that takes the write lock at its start waits its turn.
        with self.wrap_database_errors:
            begin_immediately(self.connection)
        self._changes = self.connection.total_changes

    def _commit(self) -> None:
        if self.connection is None or self.connection.total_changes - self._changes < _MANY_ROWS:
            super()._commit()  # type: ignore[misc]
            return
        # Under a steady load the log starts again only after a commit's own checkpoint, which
        # cannot run beside another.
        self._await_checkpoint()
        _limit_log(self.connection, _BULK_LOG)
        try:
            super()._commit()  # type: ignore[misc]
        finally:
            _limit_log(self.connection, _USUAL_LOG)
        self._checkpoint = Checkpoint(self.settings_dict["NAME"])
        self._checkpoint.start()

    def _close(self) -> None:
        self._await_checkpoint()
        super()._close()  # type: ignore[misc]

    def _await_checkpoint(self) -> None:
        if self._checkpoint:
            self._checkpoint.join()
            self._checkpoint = None


def _limit_log(connection: Connection, pages: int) -> None:
    connection.execute(f"PRAGMA wal_autocheckpoint = {pages}")
    # Otherwise the file stays as large as the largest import made it.
    connection.execute(f"PRAGMA journal_size_limit = {pages * 5000}")

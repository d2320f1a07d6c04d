import sqlite3
import threading
from contextlib import closing

import pytest

from premis_event_service.sqlite_lock import begin_immediately


@pytest.fixture
def connect(tmp_path):
    def connect(timeout):
        options = {"timeout": timeout, "isolation_level": None, "check_same_thread": False}
        return closing(sqlite3.connect(tmp_path / "store", **options))

    return connect


def test_a_writer_gets_the_lock_once_it_is_free(connect):
    with connect(0) as holder, connect(30) as waiter:
        begin_immediately(holder)
        release = threading.Timer(0.05, holder.rollback)
        release.start()
        begin_immediately(waiter)
        release.join()
        with pytest.raises(sqlite3.OperationalError, match="locked"):
            holder.execute("BEGIN IMMEDIATE")
        assert waiter.execute("PRAGMA busy_timeout").fetchone() == (30_000,)


def test_it_gives_up_at_its_own_timeout(connect):
    with connect(0) as holder, connect(0.02) as waiter:
        begin_immediately(holder)
        with pytest.raises(sqlite3.OperationalError, match="locked"):
            begin_immediately(waiter)
        assert not waiter.in_transaction
        assert waiter.execute("PRAGMA busy_timeout").fetchone() == (20,)

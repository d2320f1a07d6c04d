"""Taking SQLite's one write lock."""

from __future__ import annotations

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager

_FIRST_PAUSE, _LONGEST_PAUSE = 0.0002, 0.002


@contextmanager
def busy_timeout(session: sqlite3.Connection, milliseconds: int) -> Iterator[int]:
    """Inside the block, SQLite waits only this long for the lock. It gives the usual wait."""
    [(usual,)] = session.execute("PRAGMA busy_timeout")
    session.execute(f"PRAGMA busy_timeout = {milliseconds:d}")
    try:
        yield usual
    finally:
        session.execute(f"PRAGMA busy_timeout = {usual:d}")


def begin_immediately(session: sqlite3.Connection) -> None:
    """Start a write transaction, within the connection's own timeout.

    SQLite itself soon looks only every 100 ms. It would leave the lock idle between two busy
    processes, and miss the gaps between an import's transactions.
    """
    with busy_timeout(session, 0) as usual:
        deadline, pause = time.monotonic() + usual / 1000, _FIRST_PAUSE
        while True:
            try:
                session.execute("BEGIN IMMEDIATE")
                return
            except sqlite3.OperationalError as error:
                if "is locked" not in str(error) or time.monotonic() > deadline:
                    raise
            time.sleep(pause)
            pause = min(pause * 1.5, _LONGEST_PAUSE)

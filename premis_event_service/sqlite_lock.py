"""Taking SQLite's one write lock."""

from __future__ import annotations

import sqlite3
import time

_FIRST_PAUSE, _LONGEST_PAUSE = 0.0002, 0.002


def begin_immediately(session: sqlite3.Connection) -> None:
    """Start a write transaction, within the connection's own timeout.

    SQLite itself soon looks only every 100 ms. It would leave the lock idle between two busy
    processes, and miss the gaps between an import's transactions.
    """
    [(milliseconds,)] = session.execute("PRAGMA busy_timeout")
    session.execute("PRAGMA busy_timeout = 0")
    deadline, pause = time.monotonic() + milliseconds / 1000, _FIRST_PAUSE
    try:
        while True:
            try:
                session.execute("BEGIN IMMEDIATE")
                return
            except sqlite3.OperationalError as error:
                if "is locked" not in str(error) or time.monotonic() > deadline:
                    raise
            time.sleep(pause)
            pause = min(pause * 1.5, _LONGEST_PAUSE)
    finally:
        session.execute(f"PRAGMA busy_timeout = {milliseconds:d}")

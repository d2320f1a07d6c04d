"""Copying a large transaction from SQLite's log to its file while the next one is being made.

Left alone, SQLite does that inside a commit, which takes a fifth of an import's time.
"""

import sqlite3
import threading
from contextlib import closing, suppress
from pathlib import Path


class Checkpoint(threading.Thread):
    def __init__(self, file: str) -> None:
        super().__init__(name="premis-checkpoint")
        self._uri = f"{Path(file).absolute().as_uri()}?mode=rw"

    def run(self) -> None:
        """Whatever this fails to copy is safe in the log, and a later commit tries again."""
        with suppress(sqlite3.Error), closing(sqlite3.connect(self._uri, uri=True)) as connection:
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA wal_checkpoint(PASSIVE)")

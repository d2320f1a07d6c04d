"""Lists and tables that move from memory to a temporary file when they grow."""

from __future__ import annotations

import os
import pickle
import sqlite3
import tempfile
from collections.abc import Iterator
from typing import Any, Generic, TypeVar

_Item = TypeVar("_Item")

_IN_MEMORY = 2 * 1024 * 1024


class Spool(Generic[_Item]):
    """A list that is appended to and then read in order."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self._latest: list[_Item] = []
        self._latest_size = self._blocks = self._length = 0

    def append(self, item: _Item, size: int = 200) -> None:
        """Add an item, which holds roughly ``size`` bytes."""
        self._latest.append(item)
        self._length += 1
        self._latest_size += size
        if self._latest_size > _IN_MEMORY // 4:
            self._file.seek(0, os.SEEK_END)
            pickle.dump(self._latest, self._file, pickle.HIGHEST_PROTOCOL)
            self._latest, self._latest_size = [], 0
            self._blocks += 1

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[_Item]:
        position = 0  # Each iterator has its own, since several may be under way at once.
        for _ in range(self._blocks):
            self._file.seek(position)
            block = pickle.load(self._file)
            position = self._file.tell()
            yield from block
        yield from self._latest

    def close(self) -> None:
        self._file.close()


class ScratchDict:
    """A dictionary that may outgrow memory. Its keys are texts."""

    def __init__(self) -> None:
        self._tables = scratch_tables("CREATE TABLE items (key PRIMARY KEY, value) WITHOUT ROWID;")

    def get(self, key: str, default: Any = None) -> Any:
        row = self._tables.execute("SELECT value FROM items WHERE key = ?", [key]).fetchone()
        return pickle.loads(row[0]) if row else default

    def __setitem__(self, key: str, value: Any) -> None:
        self._tables.execute("REPLACE INTO items VALUES (?, ?)", (key, pickle.dumps(value)))

    def close(self) -> None:
        self._tables.close()


def scratch_tables(schema: str) -> sqlite3.Connection:
    """Return a private database. SQLite gives it a file only once it outgrows its cache."""
    database = sqlite3.connect("", isolation_level=None, check_same_thread=False)
    database.executescript(
        f"PRAGMA journal_mode = OFF; PRAGMA cache_size = -16000; BEGIN; {schema}"
    )
    return database

"""Appending to the chain, inside the transaction of the change that is recorded."""

from __future__ import annotations

import os
import random
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from django.db import DatabaseError, IntegrityError, transaction

from .. import instants, settings
from ..models import LedgerDictionary, LedgerEntry, LedgerHead
from ..records import MAX_VALUE_LENGTH
from ..sql import Database, Row, table
from . import format
from .damage import Damaged, clash
from .entries import COLUMNS, Entry, from_row

_Result = TypeVar("_Result")

_READ_HEAD = f"SELECT size, hash FROM {table(LedgerHead)} WHERE id = 1"
# A lock wait that timed out; a deadlock, which is also how Galera reports a conflict.
_MYSQL_CONFLICTS = (1205, 1213)
_POSTGRESQL_CONFLICTS = ("40001", "40P01", "55P03")


class Draft(NamedTuple):
    """What an entry is to say."""

    subject: str
    action: str
    identifier: str
    facts: dict[str, Any]
    premis: bytes = b""
    original: bytes = b""


class Writer(Database):
    """The one writer that holds the ledger's head, until its transaction ends."""

    def __init__(self, by: str, using: str | None = None) -> None:
        super().__init__(using)
        self.keep_cursor()
        self.by = by[:MAX_VALUE_LENGTH]
        self.size, self.hash = self._lock_head() or self._create_head()
        #: The instant of this writer's entries. It is read under the lock, to follow their order.
        self.now = instants.now()

    def append(self, drafts: Sequence[Draft]) -> list[Entry]:
        """Chain and store entries."""
        rows, entries = [], []
        for subject, action, identifier, facts, premis, original in drafts:
            payload = format.pack(facts, premis, original)
            salt = os.urandom(format.SALT_SIZE)
            digest = format.digest(salt, payload)
            self.size += 1
            header = (self.size, format.FORMAT, self.now, subject, action, identifier, self.by)
            self.hash = format.chain(self.hash, digest, *header)
            row = (*header, self.hash, format.compress(payload))
            rows.append((*row, salt, digest, format.lookup(subject, identifier)))
            entry = from_row(row)
            entry.facts, entry.parts = facts, payload.split(b"\0", 2)
            entries.append(entry)
        if rows:
            self.insert(LedgerEntry, f"{COLUMNS}, salt, digest, lookup", rows)
            self.update(LedgerHead, "size, hash", [(self.size, self.hash, 1)])
        return entries

    def _lock_head(self) -> tuple[int, bytes] | None:
        if self.vendor == "sqlite":
            # A transaction that reads first cannot wait for the write lock: it fails at once.
            self.execute(f"UPDATE {table(LedgerHead)} SET size = size WHERE id = 0")
            rows = self.fetch(_READ_HEAD)
        else:
            rows = self.fetch(f"{_READ_HEAD} FOR UPDATE")
        return _head(*rows) if rows else None

    def _create_head(self) -> tuple[int, bytes]:
        last = self.fetch(
            f"SELECT number, hash FROM {table(LedgerEntry)} ORDER BY number DESC LIMIT 1"
        )
        end = (last[0][0], bytes(last[0][1])) if last else (0, format.GENESIS)
        self.insert_missing(LedgerHead, "id, size, hash", [(1, *end)])
        self.insert_missing(LedgerDictionary, "format, content", [*format.DICTIONARIES.items()])
        return self._lock_head() or end


def head(using: str | None = None) -> tuple[int, bytes]:
    """The number of entries, and the last one's hash."""
    rows = Database(using).fetch(_READ_HEAD)
    return _head(*rows) if rows else (0, format.GENESIS)


def _head(row: Row) -> tuple[int, bytes]:
    try:
        return int(row[0]), bytes(row[1])
    except (TypeError, ValueError):  # SQLite lets any column hold anything.
        raise Damaged("the ledger's head cannot be read", status=503) from None


def last_change(using: str | None = None) -> tuple[bytes, int]:
    """The last entry's hash and instant."""
    rows = Database(using).fetch(
        f"SELECT hash, recorded FROM {table(LedgerEntry)} ORDER BY number DESC LIMIT 1"
    )
    return (bytes(rows[0][0]), rows[0][1]) if rows else (format.GENESIS, 0)


@contextmanager
def writing(by: str, using: str | None = None) -> Iterator[Writer]:
    """A transaction that holds the ledger's head. Prefer ``write``, which retries."""
    alias = Database(using).alias
    with transaction.atomic(alias):
        yield Writer(by, alias)


def write(work: Callable[[Writer], _Result], by: str, using: str | None = None) -> _Result:
    """Do ``work`` in a transaction of its own, again if it loses to another writer.

    Inside a caller's transaction there is no second try: only the caller can start that again.
    """
    connection = Database(using).connection
    deadline = time.monotonic() + settings.PREMIS_WRITE_TIMEOUT
    pause = 0.002
    while True:
        try:
            with writing(by, using) as writer:
                return work(writer)
        except IntegrityError as error:
            raise clash() from error
        except DatabaseError as error:
            if connection.in_atomic_block or not _is_conflict(error) or time.monotonic() > deadline:
                raise
        time.sleep(random.uniform(0, pause))
        pause = min(pause * 2, 0.05)


def _is_conflict(error: DatabaseError) -> bool:
    cause = error.__cause__
    state = getattr(cause, "sqlstate", None) or getattr(cause, "pgcode", None)
    code = error.args[0] if error.args else None
    return state in _POSTGRESQL_CONFLICTS or code in _MYSQL_CONFLICTS or "is locked" in str(error)

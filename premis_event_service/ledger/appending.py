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
from ..sql import Database, Lookup, NotPrepared, Query, Reads, Row, table
from . import format
from .damage import Damaged, clash, clashes_as_damage
from .entries import COLUMNS, Entry, from_row

_Result = TypeVar("_Result")

_READ_HEAD = f"SELECT size, hash FROM {table(LedgerHead)} WHERE id = %d"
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
    #: Its author, if that is not the writer's.
    by: str = ""


class Writer(Database):
    """The one writer that holds the ledger's head, from ``lock`` until its transaction ends."""

    size: int
    hash: bytes
    #: The instant of this writer's entries. It is read under the lock, to follow their order.
    now: int

    def __init__(self, by: str, using: str | None = None) -> None:
        super().__init__(using)
        self.by = by

    def lock(self) -> Writer:
        """Take the head, inside a transaction."""
        if self.vendor == "sqlite":
            # A transaction that reads first cannot wait for the write lock: it fails at once.
            self.execute(f"UPDATE {table(LedgerHead)} SET size = size WHERE id = 0")
        self._take(self.fetch(*self._locking()))
        return self

    def write(
        self, wanted: Sequence[Lookup | Query], work: Callable[[list[list[Row]]], _Result]
    ) -> _Result:
        """As ``ledger.write``, in fewer round trips, for work that uses only this object.

        ``work`` is given the rows that it wants, which are read as soon as the head is taken.
        """
        if not self.connection.get_autocommit():
            with clashes_as_damage(), transaction.atomic(self.alias), self.lock().together():
                return work(self.select_all(*wanted))
        reads = Reads(self._locking(), *wanted)

        def locked(results: list[Sequence[Row]]) -> _Result:
            head, *rows = reads.rows(results)
            self._take(head)
            return work(rows if head else self.select_all(*wanted))

        return _persevering(self, lambda: self.transact(reads.queries, locked))

    def append(self, drafts: Sequence[Draft]) -> list[Entry]:
        """Chain and store entries."""
        rows, entries = [], []
        for subject, action, identifier, facts, premis, original, by in drafts:
            payload = format.pack(facts, premis, original)
            salt = os.urandom(format.SALT_SIZE)
            digest = format.digest(salt, payload)
            self.size += 1
            by = (by or self.by)[:MAX_VALUE_LENGTH]
            header = (self.size, format.FORMAT, self.now, subject, action, identifier, by)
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

    def _locking(self) -> Query:
        return (_READ_HEAD if self.vendor == "sqlite" else f"{_READ_HEAD} FOR UPDATE"), [1]

    def _take(self, head: Sequence[Row]) -> None:
        self.size, self.hash = _head(*head) if head else self._create_head()
        self.now = instants.now()

    def _create_head(self) -> tuple[int, bytes]:
        last = self.fetch(
            f"SELECT number, hash FROM {table(LedgerEntry)} ORDER BY number DESC LIMIT 1"
        )
        end = (last[0][0], bytes(last[0][1])) if last else (0, format.GENESIS)
        self.insert_missing(LedgerHead, "id, size, hash", [(1, *end)])
        self.insert_missing(LedgerDictionary, "format, content", [*format.DICTIONARIES.items()])
        rows = self.fetch(*self._locking())
        return _head(*rows) if rows else end


def head(using: str | None = None) -> tuple[int, bytes]:
    """The number of entries, and the last one's hash."""
    rows = Database(using).fetch(_READ_HEAD, [1])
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
    writer = Writer(by, using)
    with transaction.atomic(writer.alias):
        yield writer.lock()


def write(work: Callable[[Writer], _Result], by: str, using: str | None = None) -> _Result:
    """Do ``work`` in a transaction of its own, again if it loses to another writer.

    Inside a caller's transaction there is no second try: only the caller can start that again.
    """

    def attempt() -> _Result:
        with writing(by, using) as writer:
            return work(writer)

    return _persevering(Database(using), attempt)


def _persevering(database: Database, attempt: Callable[[], _Result]) -> _Result:
    began, pause = time.monotonic(), 0.002
    while True:
        try:
            return attempt()
        except NotPrepared:
            continue
        except IntegrityError as error:
            raise clash() from error
        except DatabaseError as error:
            late = time.monotonic() > began + settings.PREMIS_WRITE_TIMEOUT
            if late or database.connection.in_atomic_block or not _is_conflict(error):
                raise
        time.sleep(random.uniform(0, pause))
        pause = min(pause * 2, 0.05)


def _is_conflict(error: DatabaseError) -> bool:
    cause = error.__cause__
    state = getattr(cause, "sqlstate", None) or getattr(cause, "pgcode", None)
    code = error.args[0] if error.args else None
    return state in _POSTGRESQL_CONFLICTS or code in _MYSQL_CONFLICTS or "is locked" in str(error)

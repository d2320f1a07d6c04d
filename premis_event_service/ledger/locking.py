"""Taking the ledger's lock: its one head row, which puts all writes in one order."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from typing import Any

from django.db import OperationalError, connections, transaction

from ..models import LedgerDictionary, LedgerEntry, LedgerHead
from . import format, sql
from .finding import checked_head
from .waiting import Wait


@contextmanager
def locked_head(using: str, wait: Wait) -> Iterator[tuple[int, bytes]]:
    """Open an atomic block that holds the lock, and give the ledger's size and last hash.

    The lock is asked for without blocking, again and again. A database's own wait would not end at
    ``PREMIS_WRITE_TIMEOUT``, and SQLite's looks too seldom to get between two busy writers.
    """
    while True:
        with ExitStack() as block:
            if _begin(using, block):
                block.enter_context(sql.one_cursor(using))
                if head := _lock_head(using):
                    yield head
                    return
        wait.pause()


def _begin(using: str, block: ExitStack) -> bool:
    """Enter an atomic block. Return False if SQLite's one write lock is taken."""
    connection = connections[using]
    if connection.vendor != "sqlite":
        block.enter_context(transaction.atomic(using))
        return True
    # A caller's transaction that has read something may never get the lock. Only SQLite knows.
    nested = connection.in_atomic_block
    try:
        with sql.one_cursor(using), nullcontext() if nested else sql.sqlite_busy_timeout(using, 0):
            block.enter_context(transaction.atomic(using))
            # SQLite has no FOR UPDATE, but locks for any write, even of no row.
            sql.execute(using, f"DELETE FROM {LedgerHead._meta.db_table} WHERE id = 0")
    except OperationalError as error:
        if nested or "is locked" not in str(error):
            raise
        return False
    return True


def _lock_head(using: str) -> tuple[int, bytes] | None:
    """Lock the head row and return it, or return None if another writer has it."""
    skip_locked = sql.connection_of(using).features.has_select_for_update_skip_locked
    if rows := _select_head_for_update(using, skip_locked):
        return checked_head(*rows[0])
    if sql.select(using, LedgerHead, ["id"], "id", [LedgerHead.KEY]):
        return None
    _create_head(using)
    return checked_head(*_select_head_for_update(using, skip_locked=False)[0])


def _select_head_for_update(using: str, skip_locked: bool) -> list[tuple[Any, ...]]:
    """Run the SQL of ``select_for_update()``. On SQLite, the caller has the lock already."""
    query = f"SELECT size, hash FROM {LedgerHead._meta.db_table} WHERE id = {LedgerHead.KEY}"
    if sql.connection_of(using).features.has_select_for_update:
        query += " FOR UPDATE SKIP LOCKED" if skip_locked else " FOR UPDATE"
    return sql.fetch(using, query)


def _create_head(using: str) -> None:
    entries = LedgerEntry.objects.using(using).values_list("number", "hash")
    size, last_hash = entries.last() or (0, format.GENESIS)
    head = LedgerHead(id=LedgerHead.KEY, size=size, hash=last_hash)
    LedgerHead.objects.using(using).bulk_create([head], ignore_conflicts=True)
    copies = [LedgerDictionary(format=n, content=it) for n, it in format.DICTIONARIES.items()]
    LedgerDictionary.objects.using(using).bulk_create(copies, ignore_conflicts=True)

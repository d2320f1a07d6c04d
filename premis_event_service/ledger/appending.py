"""Appending to the chain, inside the transaction of the change that is recorded."""

from __future__ import annotations

import os
import random
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from django.db import DatabaseError, connections

from .. import settings
from ..common import instants
from ..models import LedgerEntry, LedgerHead
from ..records import MAX_VALUE_LENGTH
from . import format, sql
from .damage import clashes_as_damage
from .entries import Entry
from .finding import HEADER
from .locking import locked_head
from .subjects import from_row
from .waiting import Busy, Wait

_Result = TypeVar("_Result")

# A lock wait that timed out; a deadlock, which is also how Galera reports a conflict.
_MYSQL_CONFLICTS = (1205, 1213)
_POSTGRESQL_CONFLICTS = ("40001", "40P01", "55P03")


class Draft(NamedTuple):
    """An entry before it is numbered, chained and stored."""

    subject: str
    action: str
    identifier: str
    facts: dict[str, Any]
    premis: bytes = b""
    original: bytes = b""
    #: Its author, if that is not the writer's.
    by: str = ""


class Writer:
    """The holder of the ledger's lock. ``writing`` and ``write`` make one."""

    def __init__(self, using: str, by: str, size: int, last_hash: bytes) -> None:
        self.using, self.by = using, by
        self.size, self.hash = size, last_hash
        #: The instant of this writer's entries. It is read under the lock, to follow their order.
        self.now = instants.now()
        #: Facts that every further entry gets, such as the number of the import that writes it.
        self.facts: dict[str, Any] = {}

    def append(self, drafts: Sequence[Draft]) -> list[Entry]:
        """Chain and store entries, and return them. ``store.recording`` also indexes them."""
        rows, entries = [], []
        for subject, action, identifier, facts, premis, original, by in drafts:
            facts = facts | self.facts
            payload = format.pack(facts, premis, original)
            salt = os.urandom(format.SALT_SIZE)
            digest = format.digest(salt, payload)
            compressed = format.compress(payload)
            author = (by or self.by)[:MAX_VALUE_LENGTH]
            self.size += 1
            header = (self.size, format.FORMAT, self.now, subject, action, identifier, author)
            self.hash = format.chain(self.hash, digest, *header)
            rows.append(
                dict(
                    zip(HEADER, header, strict=True),
                    salt=salt,
                    digest=digest,
                    hash=self.hash,
                    lookup=format.lookup(subject, identifier),
                    payload=compressed,
                )
            )
            entry = from_row((*header, self.hash, compressed))
            entry.facts, entry.parts = facts, format.unpack(payload)
            entries.append(entry)
        if rows:
            sql.insert(self.using, LedgerEntry, rows)
            head = {"id": LedgerHead.KEY, "size": self.size, "hash": self.hash}
            sql.update(self.using, LedgerHead, [head])
        return entries


@contextmanager
def writing(by: str, using: str | None = None, wait: Wait | None = None) -> Iterator[Writer]:
    """Open a transaction that holds the ledger's lock. Prefer ``write``, which tries again."""
    using = sql.alias(using)
    with wait or Wait() as wait, locked_head(using, wait) as head:
        yield Writer(using, by, *head)


def write(
    work: Callable[[Writer], _Result], by: str, using: str | None = None, wait: Wait | None = None
) -> _Result:
    """Do ``work`` in a transaction that holds the lock, and again if it loses a conflict.

    Inside a caller's transaction there is no second try: only the caller can start that again.
    """
    using, wait, pause = sql.alias(using), wait or Wait(), 0.002
    while True:
        try:
            with clashes_as_damage(), writing(by, using, wait) as writer:
                return work(writer)
        except DatabaseError as error:
            is_late = wait.seconds > settings.PREMIS_WRITE_TIMEOUT
            if is_late or connections[using].in_atomic_block or not _is_conflict(error):
                raise
        time.sleep(random.uniform(0, pause))
        pause = min(pause * 2, 0.05)


def _is_conflict(error: DatabaseError) -> bool:
    """Return whether the database rolled a transaction back for a conflict with another."""
    if isinstance(error, Busy):
        return False
    cause = error.__cause__
    state = getattr(cause, "sqlstate", None) or getattr(cause, "pgcode", None)
    code = error.args[0] if error.args else None
    return state in _POSTGRESQL_CONFLICTS or code in _MYSQL_CONFLICTS or "is locked" in str(error)

"""Reading the store as it was at one moment, while writers carry on."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error, connections

from ..ledger import sql

# Not transaction.atomic(): on SQLite that may take the write lock, and elsewhere each statement
# in it sees later commits.
_BEGIN = {
    "sqlite": ["BEGIN DEFERRED"],
    "postgresql": ["BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"],
    "mysql": [
        "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ",
        "START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY",
    ],
}


@contextmanager
def snapshot(using: str) -> Iterator[None]:
    """Make every query of the block see one moment. A caller's transaction is left as it is."""
    connection = connections[using]
    if not connection.get_autocommit():
        yield
        return
    for statement in _BEGIN[connection.vendor]:
        sql.execute(using, statement)
    try:
        yield
    finally:
        with suppress(Error):  # A lost connection has been reported by what it interrupted.
            sql.execute(using, "ROLLBACK")

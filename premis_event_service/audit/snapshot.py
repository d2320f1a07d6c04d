"""Reading the store as it was at one moment, while writers carry on."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error, OperationalError

from ..ledger import Entry, format
from ..ledger.entries import from_row
from ..models import LedgerEntry
from ..sql import Database, Row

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
def snapshot(database: Database) -> Iterator[None]:
    """Inside a caller's transaction, what is seen is that transaction's business."""
    if not database.connection.get_autocommit():
        yield
        return
    for statement in _BEGIN[database.vendor]:
        database.execute(statement)
    try:
        yield
    finally:
        with suppress(Error):  # A lost connection has been reported by what it interrupted.
            database.execute("ROLLBACK")


class Inspector(Database):
    """Reads what may have been damaged: SQLite lets any column hold anything."""

    def fetch(self, statement: str, parameters: Row = ()) -> list[Row]:
        try:
            return [*super().fetch(statement, parameters)]
        except OperationalError as error:
            if "Could not decode to UTF-8" not in str(error):
                raise
        driver = self.connection.connection
        driver.text_factory = lambda raw: raw.decode(errors="replace")
        try:
            return [*super().fetch(statement, parameters)]
        finally:
            driver.text_factory = str

    def raw(self, column: str, kind: str) -> str:
        """A column as ``BLOB`` or ``TEXT``, which keeps Django from converting it."""
        return f"CAST({column} AS {kind})" if self.vendor == "sqlite" else column

    def entry_columns(self) -> str:
        """Those from which an ``Entry`` is built, then its salt, digest and lookup."""
        binary = ", ".join(self.raw(name, "BLOB") for name in ("hash", "payload", "salt", "digest"))
        return f"number, format, recorded, subject, action, identifier, author, {binary}, lookup"


def history(database: Inspector, subject: str, identifier: str) -> list[Entry]:
    """The entries under exactly this identifier, oldest first, damaged ones too."""
    lookup = format.lookup(subject, identifier)
    rows = database.select(LedgerEntry, database.entry_columns(), "lookup", [lookup])
    entries = [from_row(row[:9]) for row in rows if (row[3], row[5]) == (subject, identifier)]
    return sorted(entries, key=lambda entry: entry.number)

"""The index of words: those of each event, and those of each object's name and digests."""

from __future__ import annotations

from itertools import chain
from typing import Any

from django.db import connections
from django.db.models.functions import Length

from ..common import fulltext
from ..ledger import sql
from ..models.words import EventWords, ObjectWords, WordsTable
from .base import Change, Index
from .comparison import Comparison, rows_of

_SHORT = 2000


class WordsIndex(Index):
    name = "words"
    models = (EventWords, ObjectWords)

    def apply(self, change: Change) -> None:
        using = change.using
        sql.delete(using, EventWords, "number", [it.ordinal for it in change.removed_events])
        sql.delete(using, ObjectWords, "number", [it.number for it in change.removed_objects])
        for model, rows in _rows(change).items():
            sql.insert(using, model, rows)

    def expect(self, change: Change, comparison: Comparison) -> None:
        for model, rows in _rows(change).items():
            for row in rows:
                comparison.expect(model, row.values())

    def read_tables(self, comparison: Comparison) -> None:
        for model in self.models:
            # A row may have 10,000 words, so the long ones are read a few at a time.
            table = model.objects.using(comparison.using).alias(size=Length("tokens"))
            short = rows_of(table.filter(size__lte=_SHORT), ["tokens"])
            long = rows_of(table.filter(size__gt=_SHORT), ["tokens"], at_once=5)
            for row in chain(short, long):
                comparison.find(model, row)

    def after_purge(self, using: str) -> None:
        """Merge SQLite's full-text indexes, which keep a deleted row's words until then."""
        if connections[using].vendor == "sqlite":
            for table in map(sqlite_index_of, self.models):
                sql.execute(using, f"INSERT INTO {table} ({table}) VALUES ('optimize')")


def sqlite_index_of(model: type[WordsTable]) -> str:
    """Return the name of the FTS5 table that triggers keep in step with a table of words."""
    return f"{model._meta.db_table}_fts"


def _rows(change: Change) -> dict[type[WordsTable], list[dict[str, Any]]]:
    def row(number: int, texts: Any) -> dict[str, Any]:
        return {"number": number, "tokens": " ".join(fulltext.tokens_of(texts))}

    return {
        EventWords: [row(it.ordinal, fulltext.texts_of(it.record)) for it in change.added_events],
        ObjectWords: [
            row(it.number, [it.record.name, *(digest for _, digest in it.record.digests)])
            for it in change.added_objects
        ],
    }

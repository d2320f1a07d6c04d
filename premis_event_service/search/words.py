"""Finding words in each database's own full-text index."""

from __future__ import annotations

from django.db import connections
from django.db.models import Q
from django.db.models.expressions import RawSQL

from ..common import fulltext
from ..indexes.words import sqlite_index_of
from ..ledger import sql
from ..models.words import WordsTable

#: The most words that a search may have.
MOST_WORDS = 200
#: Up to this many matches are fetched once, and not looked for again by each query of a page.
FETCHED = 20_000
#: Words are common if this many of the latest 1,000 rows have them.
COMMON = 100


def with_words(column: str, model: type[WordsTable], text: str, using: str) -> Q:
    """Return the condition that a column has the number of a row with every word of a text."""
    lookup, tokens = f"{column}__in", fulltext.tokens_of([text])[:MOST_WORDS]
    if not tokens:
        return Q(**{lookup: []})
    if connections[using].vendor == "mysql" and (
        others := _mysql_rows_without(model, tokens, using)
    ):
        return ~Q(**{lookup: others})
    query, parameters = _full_text_query(model, tokens, using)
    found = [number for (number,) in sql.fetch(using, f"{query} LIMIT {FETCHED + 1}", parameters)]
    return Q(**{lookup: RawSQL(query, parameters) if len(found) > FETCHED else sql.in_list(found)})


def _full_text_query(
    model: type[WordsTable], tokens: list[str], using: str
) -> tuple[str, list[str]]:
    """Build this database's query. Tokens are letters and digits, so they need no escaping."""
    vendor, select = connections[using].vendor, f"SELECT number FROM {model._meta.db_table} WHERE"
    if vendor == "sqlite":
        index = sqlite_index_of(model)
        return f"SELECT rowid FROM {index} WHERE {index} MATCH %s", [" ".join(tokens)]
    if vendor == "postgresql":
        return f"{select} tokens @@ %s::tsquery", [" & ".join(tokens)]
    required = " ".join(f"+{token}" for token in tokens)
    return f"{select} MATCH (tokens) AGAINST (%s IN BOOLEAN MODE)", [required]


def _mysql_rows_without(model: type[WordsTable], tokens: list[str], using: str) -> RawSQL | None:
    """Return a query that reads the table for the rows that lack a word, if the index will not do.

    InnoDB indexes a transaction's words only as it commits. It also takes five times as long over
    a common word as reading every row does.
    """
    table, spaced = model._meta.db_table, [f" {token} " for token in tokens]
    has_all = " AND ".join(["LOCATE(CAST(%s AS BINARY), CONCAT(' ', tokens, ' '))"] * len(tokens))
    if not connections[using].in_atomic_block:
        latest = f"(SELECT tokens FROM {table} ORDER BY number DESC LIMIT 1000) AS latest"
        [(matches,)] = sql.fetch(using, f"SELECT COUNT(*) FROM {latest} WHERE {has_all}", spaced)
        if matches < COMMON:
            return None
    return RawSQL(f"SELECT number FROM {table} WHERE NOT ({has_all})", spaced)

"""Finding words in each database's own full-text index."""

from __future__ import annotations

from django.db import connections
from django.db.models.expressions import RawSQL

from .. import fulltext, sql
from ..indexes.words import sqlite_index_of
from ..models.words import WordsTable

#: The most words that a search may have.
MOST_WORDS = 200
#: Up to this many matches are fetched once, and not looked for again by each query of a page.
FETCHED = 20_000


def numbers_with(model: type[WordsTable], text: str, using: str) -> RawSQL | list[int]:
    """Return, for ``__in``, the numbers of the rows that have every word of a text."""
    tokens = fulltext.tokens_of([text])[:MOST_WORDS]
    if not tokens:
        return []
    query, parameters = _query(model, tokens, using)
    found = sql.fetch(using, f"{query} LIMIT {FETCHED + 1}", parameters)
    if len(found) > FETCHED:
        return RawSQL(query, parameters)
    return sql.in_list([number for (number,) in found])


def _query(model: type[WordsTable], tokens: list[str], using: str) -> tuple[str, list[str]]:
    """A token is letters and digits, so none can be an operator."""
    connection, select = connections[using], f"SELECT number FROM {model._meta.db_table} WHERE"
    if connection.vendor == "sqlite":
        index = sqlite_index_of(model)
        return f"SELECT rowid FROM {index} WHERE {index} MATCH %s", [" ".join(tokens)]
    if connection.vendor == "postgresql":
        return f"{select} tokens @@ %s::tsquery", [" & ".join(tokens)]
    if connection.in_atomic_block:  # InnoDB indexes a transaction's words only as it commits.
        conditions = " AND ".join(["CONCAT(' ', tokens, ' ') LIKE %s"] * len(tokens))
        return f"{select} {conditions}", [f"% {token} %" for token in tokens]
    required = " ".join(f"+{token}" for token in tokens)
    return f"{select} MATCH (tokens) AGAINST (%s IN BOOLEAN MODE)", [required]

"""What 4.0's MySQL tables lack, and converting them: transactions, Unicode and letter case."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django.db import connections, models

from ..ledger import sql
from ..models import Agent, Event, EventObjectLink, LinkObject
from ..models.fields import IdentifierField

_MODELS: dict[str, type[models.Model]] = {
    model._meta.db_table: model for model in (Agent, Event, LinkObject, EventObjectLink)
}
_OURS = f"table_schema = DATABASE() AND table_name IN {sql.marks(_MODELS)}"
_BINARY = "utf8mb4_bin"


def without_transactions(using: str) -> list[str]:
    """Return the tables that cannot roll a write back."""
    if connections[using].vendor != "mysql":
        return []
    statement = f"SELECT table_name FROM information_schema.tables WHERE {_OURS} AND engine <> %s"
    return sorted(row[0] for row in sql.fetch(using, statement, [*_MODELS, "InnoDB"]))


def rounds_times(using: str) -> bool:
    """Return whether the events' table keeps only whole seconds, as very old ones do."""
    statement = (
        "SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() "
        "AND table_name = %s AND datetime_precision < 6"
    )
    return connections[using].vendor == "mysql" and bool(
        sql.fetch(using, statement, [Event._meta.db_table])
    )


def unconverted(using: str) -> list[str]:
    """Return the tables that ``convert`` would change."""
    if connections[using].vendor != "mysql":
        return []
    found = set(without_transactions(using))
    for name, column, charset, collation in _text_columns(using):
        if charset != "utf8mb4" or (column in _identifiers(name) and collation != _BINARY):
            found.add(name)
    return [name for name in _MODELS if name in found]


def convert(using: str) -> Iterator[str]:
    """Convert each table that needs it, and yield its name first. It can be run again."""
    names = unconverted(using)
    if not names:
        return
    # MySQL will not change a column at either end of a foreign key.
    keys = _foreign_keys(using)
    quote = connections[using].ops.quote_name
    for child, key, *_ in keys:
        sql.execute(using, f"ALTER TABLE {quote(child)} DROP FOREIGN KEY {quote(key)}")
    try:
        for name in names:
            yield name
            sql.execute(using, _alteration(using, name))
    finally:
        _restore_foreign_keys(using, keys)


def _alteration(using: str, name: str) -> str:
    """Return the one statement that converts a table, so that it is never left half done."""
    changes = ["ENGINE=InnoDB", "ROW_FORMAT=DYNAMIC", "DEFAULT CHARSET=utf8mb4"]
    quote = connections[using].ops.quote_name
    fields = {field.column for field in _MODELS[name]._meta.concrete_fields}
    for column, kind, nullable, charset in sql.fetch(
        using,
        "SELECT column_name, column_type, is_nullable, character_set_name "
        "FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = %s",
        [name],
    ):
        if column in fields and (charset or kind == "datetime"):
            kind = f"{kind} CHARACTER SET utf8mb4" if charset else "datetime(6)"
            kind += f" COLLATE {_BINARY}" if column in _identifiers(name) else ""
            changes.append(f"MODIFY {quote(column)} {kind} {'NOT ' * (nullable == 'NO')}NULL")
    return f"ALTER TABLE {name} {', '.join(changes)}"


def _identifiers(name: str) -> set[str]:
    fields = _MODELS[name]._meta.concrete_fields
    return {str(f.column) for f in fields if isinstance(f, IdentifierField | models.ForeignKey)}


def _text_columns(using: str) -> list[tuple[Any, ...]]:
    rows = sql.fetch(
        using,
        "SELECT table_name, column_name, character_set_name, collation_name "
        f"FROM information_schema.columns WHERE {_OURS} AND character_set_name IS NOT NULL",
        [*_MODELS],
    )
    known = {
        (name, field.column)
        for name, model in _MODELS.items()
        for field in model._meta.concrete_fields
    }
    return [row for row in rows if (row[0], row[1]) in known]


def _foreign_keys(using: str) -> list[tuple[Any, ...]]:
    """Return the link table's foreign keys. A host's own are the host's to drop."""
    return [
        *sql.fetch(
            using,
            "SELECT table_name, constraint_name, column_name, referenced_table_name, "
            "referenced_column_name FROM information_schema.key_column_usage "
            f"WHERE {_OURS} AND referenced_table_name IS NOT NULL",
            [*_MODELS],
        )
    ]


def _restore_foreign_keys(using: str, keys: list[tuple[Any, ...]]) -> None:
    quote = connections[using].ops.quote_name
    with connections[using].constraint_checks_disabled():
        for key in keys:
            sql.execute(
                using,
                "ALTER TABLE {} ADD CONSTRAINT {} FOREIGN KEY ({}) REFERENCES {} ({})".format(
                    *map(quote, key)
                ),
            )

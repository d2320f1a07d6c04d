"""Giving 4.0's MySQL tables transactions, all of Unicode, and identifiers that keep their case."""

from __future__ import annotations

from collections.abc import Iterator

from django.db import models

from ..models import Agent, Event, EventObjectLink, LinkObject
from ..models.fields import IdentifierField
from ..sql import Database, Row, marks, table

_MODELS: dict[str, type[models.Model]] = {
    table(model): model for model in (Agent, Event, LinkObject, EventObjectLink)
}
_OURS = f"table_schema = DATABASE() AND table_name IN ({marks(len(_MODELS))})"
_BINARY = "utf8mb4_bin"


def without_transactions(database: Database) -> list[str]:
    """The tables that cannot roll a write back."""
    if database.vendor != "mysql":
        return []
    statement = f"SELECT table_name FROM information_schema.tables WHERE {_OURS} AND engine <> %s"
    return sorted(row[0] for row in database.fetch(statement, [*_MODELS, "InnoDB"]))


def rounds_times(database: Database) -> bool:
    """Whether the events' table is so old that it has whole seconds only."""
    statement = (
        "SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() "
        "AND table_name = %s AND datetime_precision < 6"
    )
    return database.vendor == "mysql" and bool(database.fetch(statement, [table(Event)]))


def unconverted(database: Database) -> list[str]:
    """The tables that ``convert`` would change."""
    if database.vendor != "mysql":
        return []
    found = set(without_transactions(database))
    for name, column, charset, collation in _text_columns(database):
        if charset != "utf8mb4" or (column in _identifiers(name) and collation != _BINARY):
            found.add(name)
    return [name for name in _MODELS if name in found]


def convert(database: Database) -> Iterator[str]:
    """Convert each table that needs it, and yield its name first. It can be run again."""
    names = unconverted(database)
    if not names:
        return
    # MySQL will not change a column at either end of a foreign key.
    keys = _foreign_keys(database)
    quote = database.connection.ops.quote_name
    for child, key, *_ in keys:
        database.execute(f"ALTER TABLE {quote(child)} DROP FOREIGN KEY {quote(key)}")
    try:
        for name in names:
            yield name
            database.execute(_alteration(database, name))
    finally:
        _restore(database, keys)


def _alteration(database: Database, name: str) -> str:
    """One statement, so that a table is copied once, and is either converted or as it was."""
    changes = ["ENGINE=InnoDB", "ROW_FORMAT=DYNAMIC", "DEFAULT CHARSET=utf8mb4"]
    quote = database.connection.ops.quote_name
    fields = {field.column for field in _MODELS[name]._meta.concrete_fields}
    for column, kind, nullable, charset in database.fetch(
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


def _text_columns(database: Database) -> list[Row]:
    rows = database.fetch(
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


def _foreign_keys(database: Database) -> list[Row]:
    """The link table's. A host's own key to one of these tables is the host's to drop."""
    return [
        *database.fetch(
            "SELECT table_name, constraint_name, column_name, referenced_table_name, "
            "referenced_column_name FROM information_schema.key_column_usage "
            f"WHERE {_OURS} AND referenced_table_name IS NOT NULL",
            [*_MODELS],
        )
    ]


def _restore(database: Database, keys: list[Row]) -> None:
    quote = database.connection.ops.quote_name
    with database.connection.constraint_checks_disabled():
        for key in keys:
            database.execute(
                "ALTER TABLE {} ADD CONSTRAINT {} FOREIGN KEY ({}) REFERENCES {} ({})".format(
                    *map(quote, key)
                )
            )

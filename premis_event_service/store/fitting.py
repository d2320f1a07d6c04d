"""Refusing what a MySQL table from 4.0 would cut, or would take for something else.

Such tables are usually utf8mb3, which has no four-byte characters, and compare ``A`` and ``a`` as
one. They often cannot roll back either, so this is asked before anything is written.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from django.db import models

from ..errors import Invalid, quoted
from ..models import Agent, Event, EventObjectLink, LinkObject
from ..sql import Database, chunks, marks, table

_CONVERT = "An administrator can lift this limit with the command `adopt --convert`."
_CODECS = {"latin1": "cp1252", "ascii": "ascii"}
_TABLES = [table(model) for model in (Agent, Event, EventObjectLink, LinkObject)]


class _Layout(NamedTuple):
    #: Of the columns, and of the connection, where they are not utf8mb4.
    narrow_charsets: set[str]
    #: The charset and collation of each table's identifier, where that ignores letter case.
    loose_keys: dict[str, tuple[str, str]]


def has_limits(database: Database) -> bool:
    """Whether either of the checks below can refuse anything."""
    return database.vendor == "mysql" and any(_layout(database))


def check_texts(database: Database, texts: Iterable[str]) -> None:
    """Refuse a character that the tables, or the connection to them, cannot hold."""
    if database.vendor != "mysql":
        return
    text = "".join(text for text in texts if not text.isascii())
    if text and _misfit(text, _layout(database)) and (found := _misfit(text, _reread(database))):
        character, charset = found
        raise Invalid(
            f"The database's character set, {charset}, cannot hold the character "
            f"U+{ord(character):04X}. {_CONVERT} The connection needs utf8mb4 too."
        )


def check_keys(database: Database, model: type[models.Model], wanted: Iterable[str]) -> None:
    """Refuse an object's or agent's identifier that the table cannot tell from another."""
    if database.vendor != "mysql" or table(model) not in _layout(database).loose_keys:
        return
    column = "object_identifier" if model is LinkObject else "agent_identifier"
    names = list(dict.fromkeys(wanted))
    stored = [row[0] for row in database.select(model, column, column, names)]
    if _clash(database, _layout(database), model, [*stored, *names]) and (
        pair := _clash(database, _reread(database), model, [*stored, *names])
    ):
        raise Invalid(
            f"The database cannot tell the identifier {quoted(pair[1])} from {quoted(pair[0])}, "
            f"because its table ignores letter case and accents. {_CONVERT}"
        )


def _misfit(text: str, layout: _Layout) -> tuple[str, str] | None:
    for charset in sorted(layout.narrow_charsets):
        for character in text:
            if charset.startswith("utf8"):
                fits = ord(character) <= 0xFFFF
            else:
                fits = bool(character.encode(_CODECS.get(charset, "ascii"), "ignore"))
            if not fits:
                return character, charset
    return None


def _clash(
    database: Database, layout: _Layout, model: type[models.Model], names: list[str]
) -> tuple[str, str] | None:
    if table(model) not in layout.loose_keys:
        return None
    weight = "WEIGHT_STRING(CONVERT(%s USING {}) COLLATE {})".format(
        *layout.loose_keys[table(model)]
    )
    seen: dict[bytes, str] = {}
    for chunk in chunks(dict.fromkeys(name.rstrip(" ") for name in names)):
        weights = database.fetch(f"SELECT {', '.join([weight] * len(chunk))}", chunk)[0]
        for name, key in zip(chunk, weights, strict=True):
            if seen.setdefault(key, name) != name:
                return seen[key], name
    return None


def _layout(database: Database) -> _Layout:
    """Remembered on the connection. A refusal asks again, in case the tables were converted."""
    remembered = getattr(database.connection, "premis_layout", None)
    database.connection.ensure_connection()
    if remembered and remembered[0] is database.connection.connection:
        return remembered[1]
    return _reread(database)


def _reread(database: Database) -> _Layout:
    rows = database.fetch(
        "SELECT table_name, column_name, character_set_name, collation_name "
        "FROM information_schema.columns WHERE table_schema = DATABASE() "
        f"AND table_name IN ({marks(len(_TABLES))}) AND character_set_name IS NOT NULL",
        _TABLES,
    )
    charsets = {row[2] for row in rows} | {*database.fetch("SELECT @@character_set_connection")[0]}
    loose = {
        name: (charset, collation)
        for name, column, charset, collation in rows
        if column in ("object_identifier", "agent_identifier") and not collation.endswith("_bin")
    }
    layout = _Layout(charsets - {"utf8mb4"}, loose)
    database.connection.premis_layout = (database.connection.connection, layout)
    return layout

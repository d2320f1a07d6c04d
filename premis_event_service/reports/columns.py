"""The named columns of a list, and the JSON Schemas of the values that they hold."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

Json = dict[str, Any]

TEXT: Json = {"type": "string"}
TEXT_OR_NULL: Json = {"type": ["string", "null"]}
COUNT: Json = {"type": "integer", "minimum": 0}


@dataclass(frozen=True)
class Column:
    """A key of a row's JSON, which is also a column of the CSV. Add new ones at the end."""

    name: str
    schema: Json
    #: Gives a row's value in JSON.
    value: Callable[[Any], Any]
    #: Gives a row's cell in CSV, where that is not the same value.
    cell: Callable[[Any], Any] | None = None

    def text(self, row: Any) -> str:
        """Return a row's cell. The items of a list stand on a line each."""
        value = (self.cell or self.value)(row)
        if isinstance(value, list):
            return "\n".join(map(str, value))
        return "" if value is None else str(value)


def values_of(columns: Iterable[Column], row: Any) -> Json:
    """Return a row as JSON."""
    return {column.name: column.value(row) for column in columns}


def schemas_of(columns: Iterable[Column]) -> Json:
    """Return each column's schema, by its name."""
    return {column.name: column.schema for column in columns}


def list_of(items: Json) -> Json:
    """Describe a list."""
    return {"type": "array", "items": items}


def text_from(allowed: Iterable[str]) -> Json:
    """Describe a text that has one of a few values."""
    return {"type": "string", "enum": list(allowed)}


def served(always: Json, sometimes: Json | None = None) -> Json:
    """Describe an object in an answer. A later release may add keys to it."""
    return {"type": "object", "properties": always | (sometimes or {}), "required": list(always)}


def with_meaning(schema: Json, meaning: str) -> Json:
    """Add a description to a schema."""
    return {**schema, "description": meaning}

"""Columns that behave alike on SQLite, MySQL and PostgreSQL."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from django.db import models
from django.db.backends.base.base import BaseDatabaseWrapper

if TYPE_CHECKING:
    _CharField = models.CharField[str, str]
    _BigIntegerField = models.BigIntegerField[int, int]
    _TextField = models.TextField[str, str]
else:
    _CharField, _BigIntegerField = models.CharField, models.BigIntegerField
    _TextField = models.TextField


class IdentifierField(_CharField):
    """Text that is compared and sorted by code point: ``A``, ``a`` and ``á`` all differ."""

    COLLATIONS = (("mysql", "utf8mb4_bin"), ("postgresql", "C"))

    def db_type(self, connection: BaseDatabaseWrapper) -> str | None:
        # Spelt "varchar", each index would get a twin for LIKE, which the C collation can spare.
        if connection.vendor == "postgresql":
            return f"character varying({self.max_length})"
        return super().db_type(connection)

    def db_parameters(self, connection: BaseDatabaseWrapper) -> Any:
        collation = dict(self.COLLATIONS).get(connection.vendor)
        return {**super().db_parameters(connection), "collation": collation}


class NumberField(_BigIntegerField):
    """A 64-bit primary key that the app assigns. SQLite needs no extra index for ``integer``."""

    def db_type(self, connection: BaseDatabaseWrapper) -> str | None:
        return "integer" if connection.vendor == "sqlite" else super().db_type(connection)


class ShortBinaryField(models.BinaryField):
    """A few bytes, kept in the row. MySQL would otherwise make the column a ``longblob``."""

    def db_type(self, connection: BaseDatabaseWrapper) -> str | None:
        if connection.vendor == "mysql":
            return f"varbinary({self.max_length})"
        return super().db_type(connection)


class TokensField(_TextField):
    """``fulltext.tokens_of`` some texts, with spaces between. PostgreSQL keeps a ``tsvector``."""

    def db_type(self, connection: BaseDatabaseWrapper) -> str | None:
        return "tsvector" if connection.vendor == "postgresql" else super().db_type(connection)

    def from_db_value(self, value: Any, expression: Any, connection: BaseDatabaseWrapper) -> Any:
        return value.replace("'", "") if connection.vendor == "postgresql" else value

"""The index tables about imports: each one, what it can be looked up by, and its events."""

from __future__ import annotations

from django.db import models

from .fields import IdentifierField, NumberField
from .indexes import IndexTable, table_index


class KnownImport(IndexTable):
    """An import, and the number of the ledger entry that is its record."""

    number = NumberField(primary_key=True)
    entry = models.BigIntegerField()
    state = IdentifierField(max_length=10)


class ImportKey(IndexTable):
    """An import has a file or a table's headers, or overlaps an earlier one."""

    id = models.BigAutoField(primary_key=True)
    #: ``indexes.imports.key_of`` that.
    lookup = models.BigIntegerField(db_index=True)
    number = models.BigIntegerField(db_index=True)


class ImportedEvent(IndexTable):
    """An event that is in the store was created by an import."""

    ordinal = NumberField(primary_key=True)
    number = models.BigIntegerField()

    class Meta(IndexTable.Meta):
        indexes = (table_index("by_import", "number ordinal"),)

"""Objects' descriptions in the ledger."""

from __future__ import annotations

from django.utils.functional import cached_property

from ...premis import descriptions
from ...records import ObjectRecord
from .. import format
from ..entries import Entry


class StoredObject(Entry):
    """A version of an object's description."""

    subject = format.OBJECT
    label = "Object"

    @cached_property
    def record(self) -> ObjectRecord:
        try:
            return descriptions.from_facts(self.facts)
        except ValueError:
            raise self.damage() from None

"""The index table of where each copy of each package was last seen."""

from __future__ import annotations

from django.db import models

from .fields import IdentifierField, NumberField
from .indexes import IndexTable, table_index


class LatestSighting(IndexTable):
    """The latest event on one topic, such as a pass or a failure, at one place of an object."""

    #: ``identifiers.key`` of its object, copy, place and topic.
    slot = NumberField(primary_key=True)
    #: As the event spells it.
    object = IdentifierField(max_length=255, db_index=True)
    copy = IdentifierField(max_length=255)
    instant = models.BigIntegerField()
    ordinal = models.BigIntegerField()
    #: What the event says of the place, as JSON.
    facts = models.TextField()

    class Meta(IndexTable.Meta):
        indexes = (table_index("sighting_copy", "copy object"),)

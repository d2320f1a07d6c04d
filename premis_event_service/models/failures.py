"""The index tables about failures: each one, what it waits for, and the events that resolve it."""

from __future__ import annotations

from django.db import models

from .fields import IdentifierField, NumberField
from .indexes import EventColumns, IndexTable, table_index

STATES = OPEN, CLEARED, RESOLVED, REPEAT = "open", "cleared", "resolved", "repeat"


class Failure(EventColumns):
    """An event that failed. It has the columns of ``EventIndex``, so the same filters suit it."""

    ordinal = NumberField(primary_key=True)
    entry = models.BigIntegerField()
    #: ``identifiers.key`` of its identifier, in the canonical spelling.
    named = models.BigIntegerField(db_index=True)
    state = IdentifierField(max_length=8)
    #: The ordinal of the event that closed it, and when that counts.
    closed_by = models.BigIntegerField(null=True)
    closed_at = models.BigIntegerField(null=True)

    # For finding repeats: see ``indexes.repeats``.
    counts_at = models.BigIntegerField(default=0)
    #: If it has a check's extension, the keys of its objects and copy, its places, and its notes.
    series = models.BigIntegerField(null=True, db_index=True)
    places = models.BigIntegerField(null=True)
    notes = models.BigIntegerField(null=True)
    #: When it was cleared, or resolved as anything but accepted. Nothing later repeats it.
    settled_at = models.BigIntegerField(null=True)
    #: The ordinal of the first failure that said the same, if this is a repeat.
    repeat_of = models.BigIntegerField(null=True, db_index=True)

    class Meta(IndexTable.Meta):
        indexes = (
            table_index("failure_state", "state instant ordinal kind month"),
            table_index("failure_instant", "instant ordinal kind month state"),
        )


class FailedCopy(IndexTable):
    """A failure is about a copy of an object. It is cleared once all of its rows are closed."""

    id = models.BigAutoField(primary_key=True)
    failure = models.BigIntegerField()
    object = models.IntegerField(db_index=True)
    #: Empty if the failure names no copy.
    copy = models.TextField()
    #: The object is only the failure's outcome, beside a source. Lists by object need the row, but
    #: the failure does not wait for it.
    is_product = models.BooleanField()

    # What a success must have to clear it.
    #: ``object_links.task_of`` the failure.
    task = models.BigIntegerField(default=0)
    #: The keys of the identifiers of the failure's agents, with spaces between.
    agents = models.TextField()
    counts_at = models.BigIntegerField()

    #: The ordinal and the instant of the first such success.
    success = models.BigIntegerField(null=True)
    success_at = models.BigIntegerField(null=True)
    #: That success, or the deletion that retired the copy if it came sooner.
    closed_by = models.BigIntegerField(null=True)
    closed_at = models.BigIntegerField(null=True)

    class Meta(IndexTable.Meta):
        indexes = (table_index("failed_copy", "failure closed_at"),)


class Resolution(IndexTable):
    """An event says that it resolves another, which may not have arrived yet."""

    id = models.BigAutoField(primary_key=True)
    ordinal = models.BigIntegerField(db_index=True)
    #: What ``Failure.named`` is for the other event.
    named = models.BigIntegerField(db_index=True)
    counts_at = models.BigIntegerField()
    #: After this, the same fault is a new failure. An acceptance has none.
    settles_at = models.BigIntegerField(null=True)

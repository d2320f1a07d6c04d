"""The tables of the indexes, which answer searches and totals. The ledger can rebuild them all.

Each belongs to one class in ``premis_event_service.indexes``. They refer to each other by plain
numbers, because a foreign key would cost every write a look-up, and an index that no search uses.
Times are instants (see ``instants``).
"""

from __future__ import annotations

from django.db import models

from .fields import IdentifierField, NumberField

#: The ``month`` of an event that has no usable date.
UNDATED = 0


class IndexTable(models.Model):
    """A table that an index owns. A system check reports one that no index does."""

    class Meta:
        abstract = True
        default_permissions = ()


class Meaning(IndexTable):
    """The columns for what a type and its outcomes mean. ``kind`` is empty if it is unknown."""

    kind = IdentifierField(max_length=3)
    result = IdentifierField(max_length=7)

    class Meta(IndexTable.Meta):
        abstract = True


class Facet(Meaning):
    """A combination of type and outcomes that is in use, and how many events have it."""

    #: These two are ``spellings.encode`` of it.
    digest = IdentifierField(max_length=32, unique=True)
    spelling = models.TextField()
    #: ``identifiers.key`` of the type, by which the types in use are listed.
    type_key = models.BigIntegerField(default=0, db_index=True)
    #: ``settings.vocabulary_key()`` when the kind and result were worked out.
    vocabulary = models.BigIntegerField(default=0, db_index=True)
    total = models.BigIntegerField(default=0, db_index=True)


class EventColumns(Meaning):
    """What searches filter and order by. The kind and result are those of the facet."""

    facet = models.IntegerField()
    #: The start of the event's date, or its arrival if it has none.
    instant = models.BigIntegerField()
    #: ``instants.month_of`` its date, or ``UNDATED``.
    month = models.IntegerField()
    added = models.BigIntegerField(default=0)

    class Meta(IndexTable.Meta):
        abstract = True


def _index(name: str, fields: str) -> models.Index:
    return models.Index(fields=fields.split(), name=f"premis_{name}")


class EventIndex(EventColumns):
    """An event that is in the store, and the number of the ledger entry that is its record."""

    ordinal = NumberField(primary_key=True)
    entry = models.BigIntegerField()
    #: ``identifiers.key`` of the identifier that the sender gave, if it was replaced.
    sent = models.BigIntegerField(null=True)

    class Meta(IndexTable.Meta):
        # The columns after the ordinal let a second filter be applied without reading the row.
        indexes = (
            _index("by_instant", "instant ordinal kind result month added"),
            _index("by_added", "added ordinal kind result"),
            _index("by_month", "month ordinal kind result"),
            _index("by_kind_instant", "kind instant ordinal result month"),
            _index("by_kind", "kind ordinal"),
            _index("by_result_instant", "result instant ordinal kind month"),
            _index("by_result", "result ordinal"),
            _index("by_facet_instant", "facet instant ordinal month"),
            _index("by_facet", "facet ordinal"),
            _index("by_sent", "sent"),
        )


class Tally(Meaning):
    """The columns for how many events of a kind and result a UTC month has."""

    id = models.BigAutoField(primary_key=True)
    month = models.IntegerField()
    total = models.BigIntegerField()

    class Meta(IndexTable.Meta):
        abstract = True


class MonthTally(Tally):
    """The tally of all events."""

    class Meta(IndexTable.Meta):
        constraints = (
            models.UniqueConstraint(fields=["kind", "result", "month"], name="premis_month_tally"),
        )


class KnownAgent(IndexTable):
    """An identifier by which events name an agent."""

    identifier = IdentifierField(max_length=255, unique=True)
    #: If the identifier has the form of an agent's page, the key of the agent that it ends in.
    page_of = models.BigIntegerField(null=True, db_index=True)


class AgentEvent(EventColumns):
    """An event names an agent. A search by agent reads these rows in place of ``EventIndex``."""

    id = models.BigAutoField(primary_key=True)
    agent = models.IntegerField()
    ordinal = models.BigIntegerField()

    class Meta(IndexTable.Meta):
        indexes = (
            _index("by_agent_instant", "agent instant ordinal kind result month added"),
            _index("by_agent", "agent ordinal kind result instant month added"),
        )


class AgentTally(Tally):
    """The tally of an agent's events."""

    agent = models.IntegerField()
    #: Whether these events name no other agent. If so, no other agent's tally counts them.
    alone = models.BooleanField()

    class Meta(IndexTable.Meta):
        constraints = (
            models.UniqueConstraint(
                fields=["agent", "kind", "result", "month", "alone"], name="premis_agent_tally"
            ),
        )


class AgentAlias(IndexTable):
    """A stored agent has an identifier besides its first."""

    #: ``identifiers.key`` of that identifier.
    alias = models.BigIntegerField(db_index=True)
    #: The number of the agent's latest ledger entry.
    entry = models.BigIntegerField(db_index=True)


class KnownObject(IndexTable):
    """An object that at least one event names, and how it stands."""

    class Standing(models.IntegerChoices):
        """A fixity status apart from age: whether ``PASSED`` is overdue depends on who asks."""

        FAILED = 0
        UNCLEAR = 1
        PASSED = 2
        NEVER = 3
        RETIRED = 4

    identifier = IdentifierField(max_length=255, unique=True)
    #: The key of the identifier's last ``/`` segment, if it has more than one.
    tail = models.BigIntegerField(null=True, db_index=True)
    events = models.IntegerField()
    standing = models.SmallIntegerField(choices=Standing.choices)
    last_instant = models.BigIntegerField()
    #: The latest fixity check. With none, these are 0, 0 and ``NEVER``.
    check_instant = models.BigIntegerField()
    check_ordinal = models.BigIntegerField()
    check_standing = models.SmallIntegerField(choices=Standing.choices)

    class Meta(IndexTable.Meta):
        indexes = (_index("object_standing", "standing check_instant id"),)


class ObjectEvent(IndexTable):
    """An event names an object."""

    SOURCE, OUTCOME = 1, 2

    id = models.BigAutoField(primary_key=True)
    object = models.IntegerField()
    instant = models.BigIntegerField()
    ordinal = models.BigIntegerField()
    facet = models.IntegerField()
    #: ``SOURCE`` and ``OUTCOME``, as bits, where the link has those roles.
    roles = models.SmallIntegerField()

    class Meta(IndexTable.Meta):
        indexes = (_index("object_instant", "object instant ordinal facet"),)


class FixityTally(IndexTable):
    """How many objects have a standing, by the UTC month of their ``check_instant``."""

    id = models.BigAutoField(primary_key=True)
    standing = models.SmallIntegerField()
    month = models.IntegerField()
    total = models.BigIntegerField()

    class Meta(IndexTable.Meta):
        constraints = (
            models.UniqueConstraint(fields=["standing", "month"], name="premis_fixity_tally"),
        )

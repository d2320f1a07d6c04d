"""The tables of the indexes, which answer searches and totals. The ledger can rebuild them all.

Each belongs to one class in ``premis_event_service.indexes``. They refer to each other by plain
numbers, because a foreign key would cost every write a look-up, and an index that no search uses.
Times are instants (see ``instants``). Those about objects and words have modules of their own.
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


def table_index(name: str, fields: str) -> models.Index:
    """Return a database's own index on some columns, which are given with spaces between."""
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
            table_index("by_instant", "instant ordinal kind result month added"),
            table_index("by_added", "added ordinal kind result"),
            table_index("by_month", "month ordinal kind result"),
            table_index("by_kind_instant", "kind instant ordinal result month"),
            table_index("by_kind", "kind ordinal"),
            table_index("by_result_instant", "result instant ordinal kind month"),
            table_index("by_result", "result ordinal"),
            table_index("by_facet_instant", "facet instant ordinal month"),
            table_index("by_facet", "facet ordinal"),
            table_index("by_sent", "sent"),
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
            table_index("by_agent_instant", "agent instant ordinal kind result month added"),
            table_index("by_agent", "agent ordinal kind result instant month added"),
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


class AgentName(IndexTable):
    """A stored agent has a name, or a word in one of its names."""

    #: ``identifiers.key`` of that, in lower case and without accents.
    word = models.BigIntegerField(db_index=True)
    #: The number of the agent's latest ledger entry.
    entry = models.BigIntegerField(db_index=True)

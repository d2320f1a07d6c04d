"""Tables that answer searches and totals. All of them can be rebuilt from the ledger.

They refer to each other by plain numbers: a constraint would cost every write a look-up, and an
index that no search uses. Times are instants (see ``instants``).
"""

from __future__ import annotations

from django.db import models

from .fields import IdentifierField, NumberField


class Derived(models.Model):
    class Meta:
        abstract = True
        default_permissions = ()


class Facet(Derived):
    """A combination of type and outcomes that is in use. Filters on those pick facets."""

    digest = IdentifierField(max_length=32, unique=True)
    spelling = models.TextField()


class EventIndex(Derived):
    """An event that is in the store, and the entry that is its record."""

    ordinal = NumberField(primary_key=True)
    entry = models.BigIntegerField()
    facet = models.IntegerField()
    instant = models.BigIntegerField()
    #: ``instants.month_of`` the instant. It lets a period be listed in order of arrival.
    month = models.IntegerField()
    added = models.BigIntegerField()
    #: ``identifiers.key`` of the identifier that the sender gave, if it was replaced.
    sent = models.BigIntegerField(null=True)
    #: ``identifiers.initial`` of its own. It lets a rare facet be listed by identifier.
    initial = models.SmallIntegerField()

    class Meta(Derived.Meta):
        indexes = (
            models.Index(fields=["instant", "ordinal"], name="premis_index_instant"),
            models.Index(fields=["added", "ordinal", "facet"], name="premis_index_added"),
            models.Index(
                fields=["facet", "instant", "ordinal", "initial"], name="premis_index_facet_instant"
            ),
            models.Index(fields=["facet", "ordinal", "initial"], name="premis_index_facet"),
            models.Index(fields=["month", "ordinal", "facet"], name="premis_index_month"),
            models.Index(fields=["sent"], name="premis_index_sent"),
        )


class KnownAgent(Derived):
    """An identifier by which events name an agent."""

    identifier = IdentifierField(max_length=255, unique=True)
    #: If the identifier has the form of an agent's page, the key of the agent that it ends in.
    page_of = models.BigIntegerField(null=True, db_index=True)


class AgentEvent(Derived):
    """An event names an agent."""

    #: The ``agent`` of one more row for an event that may name one agent in two ways.
    TWICE = -1

    id = models.BigAutoField(primary_key=True)
    agent = models.IntegerField()
    instant = models.BigIntegerField()
    month = models.IntegerField()
    ordinal = models.BigIntegerField()
    facet = models.IntegerField()

    class Meta(Derived.Meta):
        indexes = (
            models.Index(
                fields=["agent", "facet", "instant", "ordinal"], name="premis_agent_facet_instant"
            ),
            models.Index(fields=["agent", "facet", "ordinal"], name="premis_agent_facet"),
            models.Index(fields=["agent", "month", "ordinal", "facet"], name="premis_agent_month"),
        )


class KnownObject(Derived):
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

    class Meta(Derived.Meta):
        indexes = (
            models.Index(fields=["standing", "check_instant", "id"], name="premis_object_standing"),
        )


class ObjectEvent(Derived):
    """An event names an object."""

    SOURCE, OUTCOME = 1, 2

    id = models.BigAutoField(primary_key=True)
    object = models.IntegerField()
    instant = models.BigIntegerField()
    ordinal = models.BigIntegerField()
    facet = models.IntegerField()
    #: ``SOURCE`` and ``OUTCOME``, as bits, where the link has those roles.
    roles = models.SmallIntegerField()

    class Meta(Derived.Meta):
        indexes = (
            models.Index(
                fields=["object", "instant", "ordinal", "facet"], name="premis_object_instant"
            ),
        )


class EventTally(Derived):
    """How many events of a facet an agent has in a UTC month."""

    #: The ``agent`` of the rows that count every event.
    ANY_AGENT = 0

    id = models.BigAutoField(primary_key=True)
    agent = models.IntegerField()
    facet = models.IntegerField()
    month = models.IntegerField()
    total = models.BigIntegerField()

    class Meta(Derived.Meta):
        constraints = (
            models.UniqueConstraint(fields=["agent", "facet", "month"], name="premis_event_tally"),
        )


class FacetTally(Derived):
    """``EventTally`` summed over all months, for the searches that name no period."""

    id = models.BigAutoField(primary_key=True)
    agent = models.IntegerField()
    facet = models.IntegerField()
    total = models.BigIntegerField()

    class Meta(Derived.Meta):
        constraints = (
            models.UniqueConstraint(fields=["agent", "facet"], name="premis_facet_tally"),
        )


class Block(Derived):
    """The times that the events of ``SIZE`` consecutive ordinals span.

    The newest block has no row until an event arrives beyond it, so a write seldom touches one.
    """

    SIZE = 4096

    number = NumberField(primary_key=True)
    first_instant = models.BigIntegerField()
    last_instant = models.BigIntegerField()
    first_added = models.BigIntegerField()
    last_added = models.BigIntegerField()


class BlockTally(Derived):
    """How many events of a facet a block has."""

    id = models.BigAutoField(primary_key=True)
    block = models.BigIntegerField(db_index=True)
    facet = models.IntegerField()
    total = models.IntegerField()

    class Meta(Derived.Meta):
        indexes = (models.Index(fields=["facet", "block", "total"], name="premis_block_tally"),)


class FixityTally(Derived):
    """How many objects have a standing, by the UTC month of their ``check_instant``, or 0."""

    id = models.BigAutoField(primary_key=True)
    standing = models.SmallIntegerField()
    month = models.IntegerField()
    total = models.BigIntegerField()

    class Meta(Derived.Meta):
        constraints = (
            models.UniqueConstraint(fields=["standing", "month"], name="premis_fixity_tally"),
        )

"""The index tables about objects: their descriptions, their events, and how each stands."""

from __future__ import annotations

from django.db import models

from .fields import IdentifierField
from .indexes import IndexTable, table_index


class Standing:
    """A fixity status apart from age: whether ``PASSED`` is overdue depends on who asks."""

    # These numbers are stored.
    FAILED = 0
    UNCLEAR = 1
    PASSED = 2
    NEVER = 3
    RETIRED = 4
    #: Passed, and within a package that covers it once that pass is too old.
    PASSED_OR_COVERED = 5
    COVERED = 6


class Effect:
    """What an event does to the fixity status of one of its objects."""

    # These numbers are stored.
    PASS = 0
    FAIL = 1
    UNCLEAR = 2
    DELETE = 3
    ARRIVE = 4
    #: A check or a deletion that does not count, because of its date or of the object's role.
    SET_ASIDE = 5
    NONE = 6


def storable_size(size: int | None) -> int | None:
    """Return a number of bytes, or None if no file has it and a sum of such could overflow."""
    return size if size is not None and 0 <= size < 2**56 else None


class Description(IndexTable):
    """An object's description, as far as lists need it. Its ledger entry has the rest."""

    identifier = IdentifierField(max_length=255, primary_key=True)
    entry = models.BigIntegerField(unique=True)
    name = models.TextField(blank=True)
    #: The identifier of its package, as the description spells it.
    within = IdentifierField("package", max_length=255, blank=True, db_index=True)
    format = models.CharField(max_length=255, blank=True)
    #: The format in lower case and without accents.
    format_folded = IdentifierField(max_length=255, blank=True)
    puid = IdentifierField("PUID", max_length=32, blank=True, db_index=True)
    is_disputed = models.BooleanField("disputed", default=False)
    size = models.BigIntegerField(null=True, editable=False)
    #: Its digests, with spaces between and without their algorithms.
    digests = models.TextField(default="", editable=False)

    class Meta(IndexTable.Meta):
        verbose_name = "object description"
        default_permissions = ("add", "change", "view")  # type: ignore[assignment]

    def __str__(self) -> str:
        return self.identifier


class ObjectAlias(IndexTable):
    """A description gives its object an identifier besides the first."""

    alias = IdentifierField(max_length=255, db_index=True)
    identifier = IdentifierField(max_length=255, db_index=True)


class Derivation(IndexTable):
    """A description or an event says that one object was derived from another."""

    id = models.BigAutoField(primary_key=True)
    source = IdentifierField(max_length=255, db_index=True)
    derivative = IdentifierField(max_length=255, db_index=True)
    #: The number of the ledger entry that says so, and its kind if it is an event.
    entry = models.BigIntegerField(db_index=True)
    kind = IdentifierField(max_length=3)


class KnownObject(IndexTable):
    """An object that is described, has events or has members, and how it stands."""

    identifier = IdentifierField(max_length=255, unique=True)
    #: The key of the identifier's last ``/`` segment, if it has more than one.
    tail = models.BigIntegerField(null=True, db_index=True)

    # From its events.
    events = models.IntegerField()
    #: A bit for each kind of event that it has.
    kinds = models.BigIntegerField(default=0)
    #: The date of the first that has one.
    first_instant = models.BigIntegerField(null=True)
    #: ``copy_states.encode`` of the latest events on each copy.
    copies = models.TextField(default="")
    has_failures = models.BooleanField(default=False)
    #: Whether it has been checked as a package, such as a bag, even if no member is known.
    has_package_checks = models.BooleanField(default=False)
    #: What the latest such check that passed counted or, with none, the latest warning.
    checked_files = models.BigIntegerField(null=True)
    checked_bytes = models.BigIntegerField(null=True)
    #: The name of its copy, and ``good_copies.key_of`` it, if it has exactly one. An object with
    #: several has rows in ``ObjectCopy``. This saves the usual check a statement.
    sole_copy = IdentifierField(max_length=255, null=True)  # type: ignore[misc]
    sole_copy_key = models.BigIntegerField(null=True)

    # From the descriptions.
    is_described = models.BooleanField(default=False)
    is_disputed = models.BooleanField(default=False)
    is_package = models.BooleanField(default=False)
    #: The number of the package that it is directly within.
    package = models.IntegerField(null=True)
    size = models.BigIntegerField(null=True)
    #: The key of its format's name or, with none, of its PUID.
    format_key = models.BigIntegerField(null=True)

    # From its packages: see ``fixity_status.Cover``.
    in_checked_package = models.BooleanField(default=False)
    in_doubted_package = models.BooleanField(default=False)
    package_retired = models.BigIntegerField(null=True)
    package_retired_until = models.BigIntegerField(null=True)
    package_failures = models.TextField(default="")

    # From all of those. The first three are how it would stand without its packages.
    own_standing = models.SmallIntegerField(default=Standing.NEVER)
    own_instant = models.BigIntegerField(default=0)
    own_ordinal = models.BigIntegerField(default=0)
    standing = models.SmallIntegerField()
    #: The check that decides its standing. With none, both are 0.
    check_instant = models.BigIntegerField()
    check_ordinal = models.BigIntegerField()
    #: The latest pass of its own good copies.
    newest_pass = models.BigIntegerField(null=True)

    class Meta(IndexTable.Meta):
        indexes = (
            table_index("object_standing", "standing check_instant id"),
            table_index("object_package", "package is_package"),
        )


class ObjectCopy(IndexTable):
    """How one of an object's own copies stands, retired or not, if it has several."""

    id = models.BigAutoField(primary_key=True)
    object = models.IntegerField()
    #: ``good_copies.key_of`` its name.
    name_key = models.BigIntegerField()
    name = IdentifierField(max_length=255)
    #: A copy that differs from another is unclear here.
    standing = models.SmallIntegerField()
    check_instant = models.BigIntegerField()
    #: If it counts as a good copy: 1 for the one with the latest pass, and so on, and that pass.
    good_rank = models.IntegerField(null=True)
    passed = models.BigIntegerField(null=True)

    class Meta(IndexTable.Meta):
        constraints = (
            models.UniqueConstraint(fields=["object", "name_key"], name="premis_object_copy"),
        )


class ObjectEvent(IndexTable):
    """An event names an object. It has a row for each of the object's identifiers that it uses."""

    id = models.BigAutoField(primary_key=True)
    object = models.IntegerField()
    instant = models.BigIntegerField()
    ordinal = models.BigIntegerField()
    facet = models.IntegerField()
    #: ``identifiers.key`` of the identifier that it uses.
    named = models.BigIntegerField(default=0)
    kind = IdentifierField(max_length=3, default="")
    result = IdentifierField(max_length=7, default="")
    effect = models.SmallIntegerField(default=Effect.NONE)
    counts_at = models.BigIntegerField(default=0)
    #: The copies that it names, one a line.
    copies = models.TextField(default="")
    #: ``event_effects.Facts``, encoded.
    facts = models.TextField(default="")
    #: If it can clear a failure: ``object_links.task_of`` it, and ``agent_keys`` of its agents.
    task = models.BigIntegerField(null=True)
    agents = models.TextField(default="")

    class Meta(IndexTable.Meta):
        indexes = (table_index("object_instant", "object instant ordinal facet"),)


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

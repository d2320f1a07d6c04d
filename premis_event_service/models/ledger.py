"""The ledger's tables. Only ``premis_event_service.ledger`` writes to them."""

from __future__ import annotations

from django.db import models

from .fields import IdentifierField, NumberField, ShortBinaryField


class LedgerEntry(models.Model):
    """One change, chained to the one before. An event's latest entry is its record."""

    number = NumberField(primary_key=True)
    format = models.SmallIntegerField()
    recorded = models.BigIntegerField(help_text="Microseconds since 1970, UTC.")
    subject = models.CharField(max_length=16)
    action = models.CharField(max_length=16)
    identifier = IdentifierField(max_length=255)
    author = models.CharField(max_length=255)
    salt = ShortBinaryField(max_length=16, null=True)
    digest = ShortBinaryField(max_length=32)
    hash = ShortBinaryField(max_length=32)
    lookup = models.BigIntegerField(help_text="The subject and identifier, as a number to index.")
    payload = models.BinaryField(null=True)

    class Meta:
        verbose_name_plural = "ledger entries"
        indexes = (models.Index(fields=["lookup"], name="premis_entry_lookup"),)

    def __str__(self) -> str:
        return f"{self.number}: {self.action} {self.subject} {self.identifier}"


class LedgerHead(models.Model):
    """The end of the chain. Every writer locks this one row, which puts writes in one order."""

    KEY = 1

    id = NumberField(primary_key=True)
    size = models.BigIntegerField()
    hash = ShortBinaryField(max_length=32)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.size} entries"


class LedgerDictionary(models.Model):
    """Each format's zlib dictionary, so that a copy of the database can be read without the app."""

    format = NumberField(primary_key=True)
    content = models.BinaryField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Format {self.format}"


class IndexVersion(models.Model):
    """An index that has been built from this ledger, and the version of its class that built it.

    It is defined after the head, and so comes after it in a dump: see ``loading.expire_indexes``.
    """

    name = IdentifierField(max_length=64, primary_key=True)
    version = models.IntegerField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.name} {self.version}"

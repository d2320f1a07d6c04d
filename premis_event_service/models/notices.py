"""What ``notify`` has told to whom. The ledger cannot rebuild these tables.

They hold only numbers: no address, no URL, and nothing that a purge erases.
"""

from __future__ import annotations

from django.db import models

from .fields import NumberField


class Notice(models.Model):
    """A destination has been told of a failure."""

    id = models.BigAutoField(primary_key=True)
    #: ``identifiers.key`` of the address or the URL.
    destination = models.BigIntegerField()
    #: These two are the ``Failure``'s. A deleted event's ordinal can be given to another.
    ordinal = models.BigIntegerField()
    named = models.BigIntegerField()

    class Meta:
        default_permissions = ()
        constraints = (
            models.UniqueConstraint(
                fields=["destination", "ordinal", "named"], name="premis_notice_once"
            ),
        )

    def __str__(self) -> str:
        return f"Event {self.ordinal} to destination {self.destination}"


class SendingTurn(models.Model):
    """A run of ``notify`` is sending to a destination, or was until it was killed."""

    destination = NumberField(primary_key=True)
    #: A random number, which that run keeps changing to show that it is alive.
    ticket = models.BigIntegerField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Destination {self.destination}"

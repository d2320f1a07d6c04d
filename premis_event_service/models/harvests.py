"""Where each harvest stopped."""

from __future__ import annotations

from django.db import models


class HarvestPoint(models.Model):
    """The last page that was stored of another service's feed. Losing it only costs time."""

    #: ``identifiers.key`` of the feed's URL, which may be too long for an index.
    feed = models.BigIntegerField(primary_key=True)
    page_url = models.TextField()
    #: The first event on that page. If another stands there now, the feed has shifted.
    first_event = models.TextField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.page_url

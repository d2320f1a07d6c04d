"""Files that wait between their preview and their confirmation.

They are in the database because that is all that a service's servers are sure to share.
"""

from __future__ import annotations

from urllib.parse import unquote

from django.db import models


class Upload(models.Model):
    """A file that a user has sent. Once it is imported it has a ``result``, and no parts."""

    key = models.CharField(primary_key=True, max_length=32)
    #: ``identifiers.key`` of the user's primary key. A host need not have Django's auth app.
    owner = models.BigIntegerField()
    received = models.BigIntegerField()
    #: Percent-encoded, since a connection to MySQL may not carry all of Unicode.
    quoted_name = models.TextField()
    size = models.BigIntegerField()
    #: JSON: the ``options`` that it is being stored with and, once it is stored, its ``report``.
    result = models.TextField(default="")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return unquote(self.quoted_name)


class UploadPart(models.Model):
    """A piece of a file, small enough for any database to take in one statement."""

    id = models.BigAutoField(primary_key=True)
    upload = models.ForeignKey(Upload, models.CASCADE, related_name="parts")
    position = models.IntegerField()
    content = models.BinaryField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Part {self.position} of {self.upload_id}"

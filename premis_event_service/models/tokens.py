"""The tokens with which scripts identify themselves."""

from __future__ import annotations

import hashlib
import secrets

from django.core.validators import RegexValidator
from django.db import models

from ..common import instants
from .fields import IdentifierField

#: From weakest to strongest. Each includes the ones before it.
LEVELS = ("read", "add", "change")


def digest_of(secret: str) -> str:
    """A secret has 256 random bits, so a slow hash would add nothing but time to each request."""
    return hashlib.sha256(secret.encode("utf-8", "surrogatepass")).hexdigest()


class Token(models.Model):
    """A name, what its bearer can do, and the hash of its secret. Deleting it revokes it."""

    name = IdentifierField(
        max_length=100,
        unique=True,
        validators=[RegexValidator(r"\A[^\x00-\x1f\x7f-\x9f]*\Z", "A name is one line of text.")],
        help_text="The ledger credits this token's writes to this name.",
    )
    can = models.CharField(
        max_length=16,
        default="add",
        choices=[
            ("read", "Read"),
            ("add", "Read and add"),
            ("change", "Read, add, replace and remove"),
        ],
    )
    digest = IdentifierField(max_length=64, unique=True, editable=False)
    created = models.BigIntegerField(default=instants.now, editable=False)
    last_used = models.BigIntegerField(null=True, editable=False)

    class Meta:
        ordering = ("name",)

    def __str__(self) -> str:
        return self.name

    def new_secret(self) -> str:
        """Give the token a secret, which cannot be read back from it."""
        # The prefix tells a secret scanner what this is, and keeps a "-" from coming first.
        secret = f"premis_{secrets.token_urlsafe(32)}"
        self.digest = digest_of(secret)
        return secret

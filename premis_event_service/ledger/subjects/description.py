"""Objects' descriptions in the ledger.

A purge leaves an entry's ``identifier`` column, and an object's identifier is often a file's path.
So that column holds a digest of it, except in the descriptions that 5.1 began.
"""

from __future__ import annotations

import hashlib
import re
from contextlib import suppress

from django.utils.functional import cached_property

from ...premis import descriptions
from ...records import ObjectRecord
from .. import format
from ..damage import Damaged
from ..entries import Entry

_DIGEST = re.compile("object-sha256:[0-9a-f]{64}")


def digest_of(identifier: str) -> str:
    """Return what the ledger writes in place of an object's identifier."""
    text = identifier.strip().encode(errors="surrogatepass")
    return f"object-sha256:{hashlib.sha256(text).hexdigest()}"


def is_digest(written_as: object) -> bool:
    return bool(_DIGEST.fullmatch(str(written_as)))


class StoredObject(Entry):
    """A version of an object's description."""

    subject = format.OBJECT
    label = "Object"

    @classmethod
    def ways_to_write(cls, identifier: str) -> list[str]:
        return [digest_of(identifier), identifier]

    @cached_property
    def identifier(self) -> str:
        """The object's identifier, or its digest if the entry no longer tells."""
        if is_digest(self.written_as) and self.has_content:
            with suppress(Damaged):
                return self.record.identifier
        return self.written_as

    @cached_property
    def record(self) -> ObjectRecord:
        try:
            return descriptions.from_facts(self.facts)
        except ValueError:
            raise self.damage() from None

    def check_content(self) -> None:
        super().check_content()
        if is_digest(self.written_as) and self.written_as != digest_of(self.record.identifier):
            raise self.damage()

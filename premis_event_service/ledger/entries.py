"""A ledger entry as it is read, and the base class of every subject."""

from __future__ import annotations

import json
import zlib
from collections.abc import Sequence
from typing import Any, ClassVar

from django.utils.functional import cached_property  # The standard one locks, before 3.12.
from lxml import etree

from .. import premis
from ..errors import quoted
from . import format
from .damage import Damaged
from .format import Payload

_decode_json = json.JSONDecoder().raw_decode
_VERSION_3 = premis.NAMESPACES[3].encode()


class Entry:
    """One entry, from a row of ``with_payload``. Its payload is unpacked when it is needed.

    Each subject has a subclass in ``subjects``, which sets the attributes below.
    """

    #: The subject's name in the ledger, of at most 16 characters. It can never be changed.
    subject: str
    #: What a finding calls one, as in "Event '…': its ledger entry 7 was altered."
    label: ClassVar[str] = "Record"
    #: Whether ``purge`` may erase one.
    can_be_purged: ClassVar[bool] = True

    def __init__(self, row: Sequence[Any]) -> None:
        number, entry_format, recorded, subject, action, identifier, author, own_hash, stored = row
        self.number: int = number
        self.format: int = entry_format
        self._recorded = recorded
        self.subject = subject
        self.action: str = action
        #: The ``identifier`` column, which the hash covers and a purge leaves.
        self.written_as: str = identifier
        self.author: str = author
        self.hash = as_bytes(own_hash)
        #: The compressed payload, or None if it has been erased.
        self.stored_payload: bytes | None = stored

    @property
    def header(self) -> tuple[Any, ...]:
        """The columns that ``format.chain`` hashes, as they are stored."""
        what = (self.subject, self.action, self.written_as)
        return self.number, self.format, self._recorded, *what, self.author

    @classmethod
    def ways_to_write(cls, identifier: str) -> list[str]:
        """Return each ``written_as`` that the entries of this identifier may have."""
        return [identifier]

    @cached_property
    def identifier(self) -> str:
        """The identifier of the event, or whatever else the entry is about."""
        return self.written_as

    @property
    def has_valid_time(self) -> bool:
        return isinstance(self._recorded, int)

    @property
    def recorded(self) -> int:
        """The instant at which the entry was written. Raises ``Damaged`` if that is no number."""
        if not self.has_valid_time:
            raise self.damage()
        return self._recorded

    @property
    def has_content(self) -> bool:
        """Whether this is a version: neither a removal, nor an entry that a purge has erased."""
        return self.stored_payload is not None and self.action not in format.ENDINGS

    @cached_property
    def parts(self) -> Payload:
        """The facts, the PREMIS and the original. Raises ``Damaged`` if they cannot be read."""
        try:
            return format.unpack(format.decompress(as_bytes(self.stored_payload), self.format))
        except (zlib.error, KeyError, TypeError, ValueError):
            raise self.damage() from None

    @cached_property
    def facts(self) -> dict[str, Any]:
        """The payload's JSON, which holds all that is not PREMIS."""
        try:
            facts = _decode_json(self.parts.facts.decode())[0]
            if self._has_needed_facts(facts) or not self.has_content:
                return facts
        except (TypeError, ValueError):
            pass
        raise self.damage()

    def _has_needed_facts(self, facts: dict[str, Any]) -> bool:
        return True

    @cached_property
    def record(self) -> Any:
        """What this version holds. A subject may read its facts into something of its own."""
        return self.facts

    def check_content(self) -> None:
        """Raise ``Damaged`` unless the record can be read. ``verify`` and ``reindex`` call this."""
        if self.record is None:
            raise self.damage()

    @property
    def is_readable(self) -> bool:
        """Whether the facts and the time can be read: the entry is neither erased nor damaged."""
        try:
            return isinstance(self.facts, dict) and self.has_valid_time
        except Damaged:
            return False

    def damage(self, what: str = "cannot be read") -> Damaged:
        """Return the refusal to raise for this entry."""
        owner = f"the {self.subject} {quoted(str(self.written_as))}"
        return Damaged(f"entry {self.number}, of {owner}, {what}")

    @property
    def original(self) -> bytes:
        """What was received: XML, JSON or plain text. Empty for an ORM write or adoption."""
        return self.parts.original

    @cached_property
    def version(self) -> int:
        """The PREMIS version that is stored: the sender's, or 3 where 2.3 would lose something."""
        return 3 if _VERSION_3 in self.parts.premis[:64] else 2

    def _element(self) -> etree._Element:
        parser = etree.XMLParser(huge_tree=True, resolve_entities=False)
        return etree.fromstring(self.parts.premis, parser)


def as_bytes(value: Any) -> bytes:
    """Return a binary column's bytes, or empty bytes if raw SQL has put something else there."""
    return bytes(value) if isinstance(value, bytes | memoryview) else b""

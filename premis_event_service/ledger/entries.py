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

_decode_json = json.JSONDecoder().raw_decode
_VERSION_3 = premis.NAMESPACES[3].encode()


class Entry:
    """One entry, from a row of ``finding.COLUMNS``. Its payload is unpacked when it is needed.

    Each subject has a subclass in ``subjects``, which sets the attributes below.
    """

    #: The subject's name in the ledger, of at most 16 characters. It can never be changed.
    subject: str
    #: What a finding calls one, as in "Event '…': its ledger entry 7 was altered."
    label: ClassVar[str] = "Record"
    #: Whether ``purge`` may erase one.
    can_be_purged: ClassVar[bool] = True

    def __init__(self, row: Sequence[Any]) -> None:
        self.number: int = row[0]
        self.format: int = row[1]
        self._recorded = row[2]
        self.subject = row[3]
        self.action: str = row[4]
        #: The ``identifier`` column, which the hash covers and a purge leaves.
        self.written_as: str = row[5]
        self.author: str = row[6]
        self.hash = as_bytes(row[7])
        self._stored: bytes | None = row[8]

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
        """False for a removal, and for an entry that a purge has erased."""
        return self._stored is not None and self.action not in format.ENDINGS

    @cached_property
    def parts(self) -> list[bytes]:
        """The facts, the PREMIS and the original. Raises ``Damaged`` if they are not there."""
        try:
            facts, xml, original = format.decompress(self._stored, self.format).split(b"\0", 2)  # type: ignore[arg-type]
        except (zlib.error, KeyError, TypeError, ValueError):
            raise self.damage() from None
        return [facts, xml, original]

    @cached_property
    def facts(self) -> dict[str, Any]:
        """What the service knows besides the PREMIS."""
        try:
            facts = _decode_json(self.parts[0].decode())[0]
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
        """False for an entry that is erased or damaged."""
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
        """What was received: XML, JSON or plain text. Empty if it was made in a store."""
        return self.parts[2]

    @cached_property
    def version(self) -> int:
        """The PREMIS version that is stored: the sender's, or 3 where 2.3 would lose something."""
        return 3 if _VERSION_3 in self.parts[1][:64] else 2

    def _element(self) -> etree._Element:
        parser = etree.XMLParser(huge_tree=True, resolve_entities=False)
        return etree.fromstring(self.parts[1], parser)


def as_bytes(value: Any) -> bytes:
    """Return a binary column's bytes, or none if SQL has put something else into it."""
    return bytes(value) if isinstance(value, bytes | memoryview) else b""

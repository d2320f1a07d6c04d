"""Ledger entries as they are read: the events, agents and descriptions that they hold."""

from __future__ import annotations

import json
import zlib
from collections.abc import Sequence
from typing import Any

from django.utils.functional import cached_property  # The standard one locks, before 3.12.
from lxml import etree

from .. import premis
from ..errors import Invalid, quoted
from ..premis import descriptions
from ..records import AgentRecord, EventRecord, Link, ObjectRecord, Term
from ..vocabulary.spellings import Spelling
from . import format
from .damage import Damaged

_decode_json = json.JSONDecoder().raw_decode
_VERSION_3 = premis.NAMESPACES[3].encode()


class Entry:
    """One entry, from a row of ``finding.COLUMNS``. Its payload is unpacked when it is needed."""

    def __init__(self, row: Sequence[Any]) -> None:
        self.number: int = row[0]
        self.format: int = row[1]
        self._recorded = row[2]
        self.subject: str = row[3]
        self.action: str = row[4]
        self.identifier: str = row[5]
        self.author: str = row[6]
        self.hash = as_bytes(row[7])
        self._stored: bytes | None = row[8]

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
            if "instant" in facts or not (isinstance(self, StoredEvent) and self.has_content):
                return facts
        except (TypeError, ValueError):
            pass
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
        owner = f"the {self.subject} {quoted(str(self.identifier))}"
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


class StoredEvent(Entry):
    """A version of an event."""

    @property
    def ordinal(self) -> int:
        return self.facts["ordinal"]

    @property
    def added(self) -> int:
        """The instant at which the event first arrived."""
        return self.facts["added"]

    @property
    def edited(self) -> int:
        """The instant of this version. Adoption is no edit."""
        return self.added if self.action == format.ADOPT else self.recorded

    @property
    def dated(self) -> bool:
        return self.facts["instant"] is not None

    @property
    def instant(self) -> int:
        """Where the event sorts: the start of its date, or its arrival if it has none."""
        instant = self.facts["instant"]
        return self.added if instant is None else int(instant)

    @cached_property
    def record(self) -> EventRecord:
        try:
            record = premis.read_stored(self.parts[1], self.version)
            record = record or premis.read_event(self._element())
        except (Invalid, SyntaxError, ValueError):
            raise self.damage() from None
        if sent := self.facts.get("sent"):
            record = record._replace(sent_identifier=Link(Term(sent[0]), sent[1]))
        if names := self.facts.get("names"):
            named = zip(record.agents, names, strict=True)
            record = record._replace(agents=tuple(link._replace(name=n) for link, n in named))
        return record

    @cached_property
    def spelling(self) -> Spelling:
        return Spelling.of(self.record, self.dated)

    def xml(self, version: int = 2) -> bytes:
        """The event as valid PREMIS of either version."""
        xml, stored = self.parts[1], self.version
        if version == stored:
            return xml
        return premis.convert_stored(xml, stored, version) or premis.write_event(
            self.record, version
        )


class StoredAgent(Entry):
    """A version of an agent."""

    @cached_property
    def record(self) -> AgentRecord:
        try:
            return premis.read_agent(self._element())
        except (Invalid, SyntaxError, ValueError):
            raise self.damage() from None


class StoredObject(Entry):
    """A version of an object's description."""

    @cached_property
    def record(self) -> ObjectRecord:
        try:
            return descriptions.from_facts(self.facts)
        except ValueError:
            raise self.damage() from None


def as_bytes(value: Any) -> bytes:
    """Return a binary column's bytes, or none if SQL has put something else into it."""
    return bytes(value) if isinstance(value, bytes | memoryview) else b""


def from_row(row: Sequence[Any]) -> Entry:
    """Return an entry of the class that its subject calls for."""
    return _CLASSES.get(row[3], Entry)(row)


def event_facts(
    record: EventRecord, ordinal: int, added: int, instant: int | None
) -> dict[str, Any]:
    """Return the facts from which ``StoredEvent`` gets back what PREMIS has no element for."""
    facts: dict[str, Any] = {"ordinal": ordinal, "added": added, "instant": instant}
    if record.sent_identifier:
        facts["sent"] = [record.sent_identifier.type.value, record.sent_identifier.value]
    if any(link.name for link in record.agents):
        facts["names"] = [link.name for link in record.agents]
    return facts


_CLASSES: dict[str, type[Entry]] = {
    format.EVENT: StoredEvent,
    format.AGENT: StoredAgent,
    format.OBJECT: StoredObject,
}

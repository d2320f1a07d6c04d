"""Events in the ledger."""

from __future__ import annotations

from typing import Any

from django.utils.functional import cached_property

from ... import premis
from ...errors import Invalid
from ...records import EventRecord, Link, Term
from ...vocabulary.spellings import Spelling
from .. import format
from ..entries import Entry


class StoredEvent(Entry):
    """A version of an event."""

    subject = format.EVENT
    label = "Event"

    def check_content(self) -> None:
        super().check_content()
        if not type(self.ordinal) is type(self.added) is type(self.instant) is int:
            raise self.damage()

    def _has_needed_facts(self, facts: dict[str, Any]) -> bool:
        return "instant" in facts

    @cached_property
    def ordinal(self) -> int:
        return self.facts["ordinal"]

    @cached_property
    def added(self) -> int:
        """The instant at which the event first arrived."""
        return self.facts["added"]

    @property
    def edited(self) -> int:
        """The instant at which this version was written or, for an adopted one, first added."""
        return self.added if self.action == format.ADOPT else self.recorded

    @cached_property
    def dated(self) -> bool:
        return self.facts["instant"] is not None

    @cached_property
    def instant(self) -> int:
        """The instant by which the event sorts: the start of its date, or else its arrival."""
        instant = self.facts["instant"]
        return self.added if instant is None else int(instant)

    @cached_property
    def record(self) -> EventRecord:
        try:
            record = premis.read_stored(self.parts.premis, self.version)
            record = record or premis.read_event(self._element())
        except (Invalid, SyntaxError, ValueError):
            raise self.damage() from None
        if sent := self.facts.get("sent"):
            sent_type, sent_value = sent
            record = record._replace(sent_identifier=Link(Term(sent_type), sent_value))
        if names := self.facts.get("names"):
            named = zip(record.agents, names, strict=True)
            record = record._replace(agents=tuple(link._replace(name=n) for link, n in named))
        return record

    @cached_property
    def spelling(self) -> Spelling:
        return Spelling.of(self.record, self.dated)

    def xml(self, version: int = 2) -> bytes:
        """Return the event as valid PREMIS of either version."""
        xml, stored = self.parts.premis, self.version
        if version == stored:
            return xml
        return premis.convert_stored(xml, stored, version) or premis.write_event(
            self.record, version
        )


def event_facts(
    record: EventRecord, ordinal: int, added: int, instant: int | None
) -> dict[str, Any]:
    """Return an event's facts: what its entry must keep, but PREMIS has no element for."""
    facts: dict[str, Any] = {"ordinal": ordinal, "added": added, "instant": instant}
    if record.sent_identifier:
        facts["sent"] = [record.sent_identifier.type.value, record.sent_identifier.value]
    if any(link.name for link in record.agents):
        facts["names"] = [link.name for link in record.agents]
    return facts

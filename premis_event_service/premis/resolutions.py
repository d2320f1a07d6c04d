"""The extension by which an event says that it resolves failures."""

from __future__ import annotations

from collections.abc import Iterable

from ..records import NOT_IN_XML, EventRecord
from . import own_elements

#: The type of the events that the Resolve button writes. The Library of Congress has none for it.
RESOLUTION_TYPE = "failure resolution"


def as_named(identifier: str) -> str:
    """Spell an identifier as the extension can hold it. One from 4.0 or the ORM may be anything."""
    return NOT_IN_XML.sub("\ufffd", " ".join(identifier.split())) or "\ufffd"


def resolved_by(record: EventRecord) -> list[str]:
    """Return the identifiers of the events that an event resolves."""
    return own_elements.texts_of(record, "resolves")


def is_acceptance(record: EventRecord) -> bool:
    """Return whether a resolution accepts the fault: one of its details begins with "Accepted"."""
    return any(it.text.lstrip().casefold().startswith("accepted") for it in record.details)


def with_resolves(record: EventRecord, failures: Iterable[str]) -> EventRecord:
    """Return an event that resolves the events with these identifiers."""
    names = dict.fromkeys(filter(None, map(str.strip, failures)))
    xml = "".join(own_elements.element("resolves", name) for name in names)
    return own_elements.with_extension(record, xml) if xml else record

"""The extension by which an event names the stored copy that it is about."""

from __future__ import annotations

from ..records import EventRecord
from . import own_elements


def copy_extension(name: str) -> str:
    """Return the content of an ``eventOutcomeDetailExtension`` that names a copy."""
    return own_elements.element("copy", name)


def copies_of(record: EventRecord) -> list[str]:
    """Return the copies that an event names: nearly always none, or one."""
    return own_elements.texts_of(record, "copy")

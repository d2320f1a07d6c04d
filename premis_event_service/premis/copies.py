"""The extension by which an event names the stored copy that it is about."""

from __future__ import annotations

from ..records import EventRecord
from . import own_elements

#: The extension of a deletion that retires only the copy whose checks name none. A deletion that
#: names no copy at all retires the whole object.
UNNAMED_COPY = own_elements.element("unnamed-copy", "true")


def copy_extension(name: str) -> str:
    """Return the content of an ``eventOutcomeDetailExtension`` that names a copy."""
    return own_elements.element("copy", name)


def copies_of(record: EventRecord) -> list[str]:
    """Return the copies that an event names: nearly always none, or one."""
    return own_elements.texts_of(record, "copy")


def names_unnamed_copy(record: EventRecord) -> bool:
    """Whether an event has the extension ``UNNAMED_COPY``."""
    return "true" in own_elements.texts_of(record, "unnamed-copy")

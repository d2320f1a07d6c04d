"""The subjects that a ledger entry can have. Each is a subclass of ``Entry`` in its own file.

Writes, ``verify``, ``reindex``, ``purge``, ``prove`` and the admin all go by ``SUBJECTS``.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..entries import Entry
from .agent import StoredAgent
from .description import StoredObject
from .event import StoredEvent
from .imports import StoredImport
from .store import StoreNote

_CLASSES: list[type[Entry]] = [
    StoredEvent,
    StoredAgent,
    StoredObject,
    StoreNote,
    StoredImport,
]

SUBJECTS = {stored_class.subject: stored_class for stored_class in _CLASSES}


def class_of(subject: str) -> type[Entry]:
    """Return a subject's class, or plain ``Entry`` for one that this version does not know."""
    return SUBJECTS.get(subject, Entry)


def from_row(row: Sequence[Any]) -> Entry:
    """Return the entry in a row of ``with_payload``, as an instance of its subject's class."""
    _number, _format, _recorded, subject, *_ = row
    return class_of(subject)(row)

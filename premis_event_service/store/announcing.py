"""Sending ``signals.event_changed``, once a write has been committed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from django.db import transaction

from ..ledger import Entry, StoredEvent, format
from ..models import Event
from ..signals import event_changed


def announce(using: str, entries: Sequence[Entry], replaced: Sequence[Entry]) -> None:
    """Arrange a signal for each of these new entries that changes an event."""
    if not event_changed.has_listeners(Event):
        return
    last_versions = {old.identifier: old for old in replaced if isinstance(old, StoredEvent)}
    for entry in entries:
        # Adoption changes no event: the host has had those rows all along.
        if not isinstance(entry, StoredEvent) or entry.action == format.ADOPT:
            continue
        version = last_versions[entry.identifier] if entry.action == format.REMOVE else entry
        _send_on_commit(
            using,
            action=format.ADD if entry.action == format.UNRECORDED else entry.action,
            identifier=entry.identifier,
            record=None if entry.action == format.PURGE else version.record,
            author=entry.author,
            entry_number=entry.number,
        )


def _send_on_commit(using: str, **arguments: Any) -> None:
    """Django drops the call if the transaction is rolled back, and logs a receiver's exception."""

    def send() -> None:
        event_changed.send_robust(Event, using=using, **arguments)

    transaction.on_commit(send, using, robust=True)

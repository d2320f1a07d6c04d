"""Sending a destination the open failures that it has not had, and recording them as sent."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress

from django.db import DatabaseError

from ... import ledger
from ...ledger import sql
from ...ledger.waiting import Busy
from ...models.notices import Notice
from ..failures import FailureSearch
from . import locks
from .destinations import Destination, send_with_timeout
from .locks import SendingLock
from .messages import Message

_NOTICES_AT_ONCE = 5000


def send_new_failures(
    destination: Destination, on_wait: Callable[[], object] = lambda: None
) -> int:
    """Send a destination the open failures that it has not had, and return how many they were.

    ``on_wait`` is called if another run is sending to it, and this one has to wait.
    """
    if not _unsent(destination):
        return 0
    lock = SendingLock(destination.key)
    lock.acquire(on_wait)
    try:
        failures = _unsent(destination)
        if not failures:
            return 0
        message = Message([ordinal for ordinal, _ in failures])
        if not lock.renew():
            return 0  # This run was so slow that another has taken over.
        _send(destination, message, lock)
        for some in sql.chunks(failures, _NOTICES_AT_ONCE):
            _mark_sent(destination, some, lock)
        return len(failures)
    finally:
        with suppress(DatabaseError):  # The next run then takes the lock over.
            lock.release()


def preview(destination: Destination) -> str:
    """Return what ``send_new_failures`` would send, or "" if that is nothing."""
    ordinals = [ordinal for ordinal, _ in _unsent(destination)]
    return destination.show(Message(ordinals)) if ordinals else ""


def _unsent(destination: Destination) -> list[tuple[int, int]]:
    """Return the ``ordinal`` and ``named`` of each open failure that is to be sent, newest first.

    They are compared here: a join can be very slow while a new destination has no statistics.
    """
    failures = FailureSearch().in_order().values_list("ordinal", "named")
    notices = Notice.objects.using(sql.alias()).filter(destination=destination.key)
    sent = set(notices.values_list("ordinal", "named"))
    return [failure for failure in failures if failure not in sent]


def _send(destination: Destination, message: Message, lock: SendingLock) -> None:
    """Send a message, renewing the lock while that lasts."""

    def renew() -> None:
        with suppress(DatabaseError):  # The message is on its way, whatever the database does.
            lock.renew()

    send_with_timeout(lambda: destination.send(message), renew, locks.PAUSE)


def _mark_sent(
    destination: Destination, failures: list[tuple[int, int]], lock: SendingLock
) -> None:
    """Record that failures were sent. Retry until that is saved, so that none is sent twice."""
    rows = [
        {"destination": destination.key, "ordinal": ordinal, "named": named}
        for ordinal, named in failures
    ]
    while True:
        with suppress(Busy):
            ledger.write(lambda writer: sql.insert_missing(writer.using, Notice, rows), locks.BY)
            lock.renew()
            return
        time.sleep(locks.PAUSE)

"""Finding what a destination has not had, sending that, and only then noting it as told."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress

from django.db import DatabaseError, connections

from ... import ledger
from ...ledger import sql
from ...ledger.waiting import Busy
from ...models.notices import Notice
from ..failures import FailureSearch
from . import destinations, locks
from .destinations import Destination, NotSent
from .messages import Message

_NOTICES_AT_ONCE = 5000


def tell(destination: Destination, on_wait: Callable[[], object] = lambda: None) -> int:
    """Send a destination the open failures that it has not had, and return how many they were.

    ``on_wait`` is called if another run is sending to it, and this one has to wait.
    """
    if not _untold(destination):
        return 0
    turn = locks.Turn(destination.key)
    turn.take(on_wait)
    try:
        failures = _untold(destination)
        if not failures:
            return 0
        message = Message([ordinal for ordinal, _ in failures])
        if not turn.keep():
            return 0  # This run was so slow that another has taken over.
        _send(destination, message, turn)
        for some in sql.chunks(failures, _NOTICES_AT_ONCE):
            _note(destination, some, turn)
        return len(failures)
    finally:
        with suppress(DatabaseError):  # The next run then takes the turn over.
            turn.end()


def preview(destination: Destination) -> str:
    """Return what ``tell`` would send, or "" if that is nothing."""
    ordinals = [ordinal for ordinal, _ in _untold(destination)]
    return destination.show(Message(ordinals)) if ordinals else ""


def _untold(destination: Destination) -> list[tuple[int, int]]:
    """Return the ``ordinal`` and ``named`` of each open failure that is to be sent, newest first.

    They are compared here: a join can be very slow while a new destination has no statistics.
    """
    failures = FailureSearch().in_order().values_list("ordinal", "named")
    notices = Notice.objects.using(sql.alias()).filter(destination=destination.key)
    told = set(notices.values_list("ordinal", "named"))
    return [failure for failure in failures if failure not in told]


def _send(destination: Destination, message: Message, turn: locks.Turn) -> None:
    """Send in a thread, so that this one can keep the turn, and give up on a silent server."""
    outcome: Future[None] = Future()

    def send() -> None:
        try:
            outcome.set_result(destination.send(message))
        except Exception as error:
            outcome.set_exception(error)
        finally:
            connections.close_all()  # A host's mail backend may have opened one.

    deadline = time.monotonic() + destinations.TIMEOUT
    threading.Thread(target=send, daemon=True).start()
    while not wait([outcome], locks.PAUSE).done:
        if time.monotonic() > deadline:
            raise NotSent(f"there was no answer in {destinations.TIMEOUT} s")
        with suppress(DatabaseError):  # The message is on its way, whatever the database does.
            turn.keep()
    outcome.result()


def _note(destination: Destination, failures: list[tuple[int, int]], turn: locks.Turn) -> None:
    """Note failures as told. It outwaits ``reindex``, since to give up is to send them again."""
    rows = [
        {"destination": destination.key, "ordinal": ordinal, "named": named}
        for ordinal, named in failures
    ]
    while True:
        with suppress(Busy):
            ledger.write(lambda writer: sql.insert_missing(writer.using, Notice, rows), locks.BY)
            turn.keep()
            return
        time.sleep(locks.PAUSE)

"""A lock that lets one run at a time send to a destination, on any number of machines.

The run that holds it keeps changing a random ticket in the database. Another waits while the ticket
changes, and takes over if it stops, as after a kill. So no clocks have to agree, and no database
lock is held while a message is on its way.
"""

from __future__ import annotations

import secrets
import time
from collections.abc import Callable

from django.db.models import QuerySet

from ... import ledger
from ...ledger import sql
from ...models.notices import SendingTurn

#: The seconds between two changes of a ticket, and between two looks at it.
PAUSE = 0.5
#: A run counts as dead once its ticket has been read this many times unchanged. Seconds would not
#: do, because someone else's long write can keep a living run from changing its ticket.
LOOKS = 20

BY = "notify"


class SendingLock:
    """One run's hold on a destination."""

    def __init__(self, destination: int) -> None:
        self._destination, self._ticket = destination, _new_ticket()

    def acquire(self, on_wait: Callable[[], object]) -> None:
        """Wait until no living run holds the lock, and take it."""
        seen, looks = self._take_from(None), 0
        if seen is not None:
            on_wait()
        while seen is not None:
            time.sleep(PAUSE)
            ticket = self._take_from(seen if looks >= LOOKS else None)
            seen, looks = ticket, looks + 1 if ticket == seen else 0

    def renew(self) -> bool:
        """Show that this run is alive. Return False if another has taken over."""
        new = _new_ticket()
        kept = ledger.write(lambda _: self._own_row().update(ticket=new), BY)
        self._ticket = new
        return bool(kept)

    def release(self) -> None:
        """Give the lock up, if this run still holds it."""
        ledger.write(lambda _: self._own_row().delete(), BY)

    def _take_from(self, dead: int | None) -> int | None:
        """Take the lock if it is free or has the ticket ``dead``. Otherwise return its ticket."""

        def work(writer: ledger.Writer) -> int | None:
            turns = SendingTurn.objects.using(writer.using)
            held = turns.filter(pk=self._destination).first()
            if held and held.ticket != dead:
                return held.ticket
            SendingTurn(self._destination, self._ticket).save(using=writer.using)
            return None

        return ledger.write(work, BY)

    def _own_row(self) -> QuerySet[SendingTurn]:
        return SendingTurn.objects.using(sql.alias()).filter(
            pk=self._destination, ticket=self._ticket
        )


def _new_ticket() -> int:
    return secrets.randbits(63)

"""One run at a time sends to a destination, on however many machines they are.

The run whose turn it is keeps changing a ticket in the database. Another waits while the ticket
changes, and takes over if it stands still, as after a kill. So no clocks have to agree, and no lock
is held while a message is on its way: each step here is a moment's write, with no ledger entry.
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
#: After so many looks at one ticket, its run is taken for dead. Looks are counted in place of
#: seconds, because a long write by someone else holds up a look just as it does a change.
LOOKS = 20

BY = "notify"


class Turn:
    """This run's turn to send to a destination."""

    def __init__(self, destination: int) -> None:
        self._destination, self._ticket = destination, _new_ticket()

    def take(self, on_wait: Callable[[], object]) -> None:
        """Wait until no living run has the turn, and take it."""
        seen, looks = self._take_from(None), 0
        if seen is not None:
            on_wait()
        while seen is not None:
            time.sleep(PAUSE)
            ticket = self._take_from(seen if looks >= LOOKS else None)
            seen, looks = ticket, looks + 1 if ticket == seen else 0

    def keep(self) -> bool:
        """Show that this run is alive. Return False if another has taken over."""
        new = _new_ticket()
        kept = ledger.write(lambda _: self._own_row().update(ticket=new), BY)
        self._ticket = new
        return bool(kept)

    def end(self) -> None:
        """Give the turn up, if this run still has it."""
        ledger.write(lambda _: self._own_row().delete(), BY)

    def _take_from(self, dead: int | None) -> int | None:
        """Take the turn if it is free or has a dead run's ticket. If not, return its ticket."""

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

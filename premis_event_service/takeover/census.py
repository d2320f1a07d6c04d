"""Which rows 4.0 left. They are listed once, in the ledger, and only they are ever adopted."""

from __future__ import annotations

from typing import NamedTuple

from .. import ledger
from ..ledger import Draft, Writer
from ..models import Agent, Event
from ..ordinals import Ordinals, keys_of

#: The subject and identifier of the two entries that stand around the adopted ones.
STORE, PREDECESSOR = "store", "4.0"
OPEN, CLOSE = "census", "adopted"


class Census(NamedTuple):
    """The primary keys of 4.0's events and agents."""

    events: Ordinals
    agents: Ordinals


def take(using: str) -> None:
    """Begin an empty ledger with a list of the rows that are there already, if any are."""
    with ledger.writing("migrate", using) as writer:
        if writer.size:
            return
        events, agents = Ordinals(keys_of(writer, Event)), Ordinals(keys_of(writer, Agent))
        if events or agents:
            facts = {
                "events": len(events),
                "highest": max(events, default=0),
                "agents": len(agents),
                "ordinals": events.to_json(),
                "agent_keys": agents.to_json(),
            }
            writer.append([Draft(STORE, OPEN, PREDECESSOR, facts)])


def pending(using: str | None = None) -> Census | None:
    """The census, for as long as its rows have not all been adopted."""
    entries = ledger.history(STORE, [PREDECESSOR], using)
    if [(entry.number, entry.action) for entry in entries] != [(1, OPEN)]:
        return None
    facts = entries[0].facts
    return Census(*(Ordinals.from_json(facts.get(key, {})) for key in ("ordinals", "agent_keys")))


def close(writer: Writer, events: int, agents: int) -> None:
    """Record how many rows were adopted. After this entry, no row ever is."""
    writer.append([Draft(STORE, CLOSE, PREDECESSOR, {"events": events, "agents": agents})])

"""Which rows 4.0 left. Migration 0010 lists them in the ledger, and only they are ever adopted."""

from __future__ import annotations

from typing import NamedTuple

from ... import ledger
from ...ledger import Draft, Writer, format
from ...store import recording
from ...store.keys import KeySet

#: The identifier and the actions of the two entries that stand around the adopted ones.
PREDECESSOR, OPEN, CLOSE = "4.0", "census", "adopted"


class Census(NamedTuple):
    """The primary keys of 4.0's events and agents."""

    events: KeySet
    agents: KeySet


def pending(using: str | None = None) -> Census | None:
    """Return the census, for as long as its rows have not all been adopted."""
    entries = ledger.history(format.STORE, [PREDECESSOR], using)
    if [(entry.number, entry.action) for entry in entries] != [(1, OPEN)]:
        return None
    facts = entries[0].facts
    return Census(*(KeySet.from_json(facts.get(key, {})) for key in ("ordinals", "agent_keys")))


def close(writer: Writer, events: int, agents: int) -> None:
    """Record how many rows were adopted. After this entry, no row ever is."""
    facts = {"events": events, "agents": agents}
    recording.record(writer, [Draft(format.STORE, CLOSE, PREDECESSOR, facts)])

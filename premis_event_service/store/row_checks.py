"""Checks that come before a stored version is replaced, removed or erased.

Writing over an altered row would destroy the evidence. Building on an altered entry would give the
alteration a valid hash.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import cast

from .. import indexes, ledger
from ..common import identifiers
from ..errors import quoted
from ..ledger import Damaged, StoredAgent, StoredEvent, format, sql
from ..models import EventObjectLink
from ..models.indexes import EventIndex
from .row_comparison import RowComparison

_MISINDEXED = "its row, the search index and its latest entry disagree"


def require_events(using: str, events: Sequence[StoredEvent]) -> None:
    """Raise ``Damaged`` unless these latest entries, their rows and the index all agree."""
    ledger.require_intact(events, using)
    indexed = indexed_entries(using, [event.ordinal for event in events])
    RowComparison(using, _refuse).compare_events(events)
    for event in events:
        if indexed.get(event.ordinal) != event.number:
            raise Damaged.row(format.EVENT, event.identifier, _MISINDEXED)


def require_agents(using: str, agents: Sequence[StoredAgent]) -> None:
    """Raise ``Damaged`` unless these latest entries and their rows agree."""
    ledger.require_intact(agents, using)
    RowComparison(using, _refuse).compare_agents(agents)


def require_no_links(using: str, names: Collection[str]) -> None:
    """Raise ``Damaged`` if a link is waiting for one of these events, which have no row yet."""
    if links := sql.select(using, EventObjectLink, ["event_id"], "event_id", names):
        raise Damaged.row(format.EVENT, min(links)[0], "there is a link, but no row")


def versions_of_rows(using: str, names: Mapping[int, str | None]) -> dict[int, StoredEvent]:
    """Return the ledger's latest version of each row that it knows, by ordinal.

    ``names`` has each row's identifier by its ordinal, or None for a row that is new. No hash
    covers the index, so the versions come from the ledger, and the index only has to agree.
    """
    known = [name for name in names.values() if name is not None]
    latest = [it for it in ledger.latest_entries(format.EVENT, known, using) if it.has_content]
    ledger.require_intact(latest, using)
    events = {entry.identifier: cast(StoredEvent, entry) for entry in latest}
    spellings = {identifiers.canonical(name): name for name in events}
    indexed, found = indexed_entries(using, names), {}
    for ordinal, name in names.items():
        if name is None:
            if ordinal in indexed:
                raise Damaged(f"the ordinal {ordinal} is taken", remedy="`reindex --rows`")
        elif event := events.get(name):
            if (event.ordinal, event.number) != (ordinal, indexed.get(ordinal)):
                raise Damaged.row(format.EVENT, name, _MISINDEXED)
            found[ordinal] = event
        elif ordinal in indexed:
            raise Damaged.row(format.EVENT, name, _MISINDEXED)
        elif other := spellings.get(identifiers.canonical(name)):
            raise Damaged(f"the row {quoted(name)} has the UUID of the event {quoted(other)}")
    return found


def indexed_entries(using: str, ordinals: Collection[int]) -> dict[int, int]:
    """Return the number of the entry that the index has for each of these ordinals."""
    found = dict(sql.select(using, EventIndex, ["ordinal", "entry"], "ordinal", ordinals))
    if len(found) < len(ordinals):
        indexes.require_built(using)  # If that is why, nothing is damaged.
    return found


def _refuse(subject: str, identifier: str, what: str) -> None:
    raise Damaged.row(subject, identifier, what)

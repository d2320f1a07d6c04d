"""What must hold before a stored version is built on, replaced or erased.

A write over an altered row would destroy the evidence, and one on an altered entry would seal it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, cast

from .. import identifiers, ledger
from ..errors import quoted
from ..ledger import Damaged, StoredAgent, StoredEvent, format
from ..models import EventIndex, EventObjectLink
from ..sql import Database

if TYPE_CHECKING:
    from ..audit.rows import Rows

_MISINDEXED = "its row, the search index and its latest entry disagree"


def comparison(database: Database) -> Rows:
    """The comparison that ``verify`` makes, which raises at the first difference."""
    # It is built on the store, so it can only be imported once that exists.
    from ..audit.rows import Rows
    from ..audit.snapshot import Inspector

    def refuse(subject: str, identifier: str, what: str) -> None:
        raise Damaged.row(subject, identifier, what)

    return Rows(Inspector(database.alias), refuse)


def require_events(database: Database, events: Sequence[StoredEvent]) -> None:
    """Raise ``Damaged`` unless these latest entries, their rows and the index all agree."""
    ledger.require_intact(events, database.alias)
    indexed = _indexed(database, [event.ordinal for event in events])
    comparison(database).compare_events(events)
    for event in events:
        if indexed.get(event.ordinal) != event.number:
            raise Damaged.row(format.EVENT, event.identifier, _MISINDEXED)


def require_agents(database: Database, agents: Sequence[StoredAgent]) -> None:
    """The same for agents."""
    ledger.require_intact(agents, database.alias)
    comparison(database).compare_agents(agents)


def require_no_links(database: Database, names: Collection[str], excused: Iterable[str]) -> None:
    """A link that waits for an event that is not there yet must not become part of it."""
    linked = {row[0] for row in database.select(EventObjectLink, "event_id", "event_id", names)}
    if linked and (strays := linked.difference(excused)):
        raise Damaged.row(format.EVENT, min(strays), "there is a link, but no row")


def stored_at(database: Database, names: Mapping[int, str | None]) -> dict[int, StoredEvent]:
    """The ledger's latest version of each row that it knows, from its ordinal and identifier.

    None stands for a row that is new. No hash covers the index, so it only has to agree.
    """
    known = [name for name in names.values() if name is not None]
    latest = [
        e for e in ledger.latest_entries(format.EVENT, known, database.alias) if e.has_content
    ]
    ledger.require_intact(latest, database.alias)
    events = {entry.identifier: cast(StoredEvent, entry) for entry in latest}
    spellings = {identifiers.canonical(name): name for name in events}
    indexed, found = _indexed(database, names), {}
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


def _indexed(database: Database, ordinals: Collection[int]) -> dict[int, int]:
    rows = database.select(EventIndex, "ordinal, entry", "ordinal", ordinals)
    return {row[0]: row[1] for row in rows}

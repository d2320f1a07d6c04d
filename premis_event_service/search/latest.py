"""The latest event on an object, for ``event/find/``."""

from __future__ import annotations

from .. import settings
from ..ledger import StoredEvent, entries
from ..models import EventIndex, LedgerEntry, ObjectEvent
from ..spellings import Spelling
from ..sql import Database, table
from . import names
from .scope import among


def latest_event(name: str, event_type: str = "") -> StoredEvent | None:
    """The latest event of a type on an object. Both come from one path, which may hold slashes."""
    database = Database()
    readings = _readings(name, event_type)
    known, rows = database.select_all(names.lookup([name for name, _ in readings]), names.FACETS)
    numbers, facets = {row[0]: row[1] for row in known}, names.decoded(rows)
    for name, event_type in readings:
        if name in numbers:
            return _latest(database, numbers[name], event_type, facets)
    for name, event_type in readings:
        if "/" not in name and (number := names.object_ending_in(name, database)):
            return _latest(database, number, event_type, facets)
    return None


def _readings(name: str, event_type: str) -> list[tuple[str, str]]:
    """The ways to cut the path into an object and a type, the likeliest first."""
    if not event_type:
        return [(name.strip(), ""), (f"{name}/", "")]
    path = f"{name}/{event_type}"
    readings = [(path, ""), (f"{path}/", ""), (name.strip(), event_type)]
    cuts = [index for index, character in enumerate(name[:256]) if character == "/"]
    return readings + [(path[:cut], path[cut + 1 :]) for cut in reversed(cuts)]


def _latest(
    database: Database, number: int, event_type: str, every: dict[int, Spelling]
) -> StoredEvent | None:
    matches, meanings = names.matcher(event_type), settings.vocabulary()
    facets = {n: s for n, s in every.items() if matches(s.type.value)}
    # A check with no date never stands before one that has a date.
    undated = {n for n, s in facets.items() if not s.dated and meanings.kind(s.type) == "fix"}
    for wanted in filter(None, (facets.keys() - undated, undated)):
        rows = database.fetch(
            f"SELECT {entries.COLUMNS} FROM {table(LedgerEntry)} WHERE number = "
            f"(SELECT entry FROM {table(EventIndex)} WHERE ordinal = "
            f"(SELECT ordinal FROM {table(ObjectEvent)} WHERE object = %s "
            f"AND {among('facet', [*wanted])} ORDER BY instant DESC, ordinal DESC LIMIT 1))",
            [number],
        )
        if rows:
            return StoredEvent(rows[0])
    return None

"""What the rows of the long tables show.

A row keeps a few short strings and lets go of its event, which may be megabytes. Rows are dicts
because a template looks up a key faster than an attribute.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import TypedDict

from .. import fixity
from ..ledger import StoredEvent
from ..records import Term
from .links import Paths
from .words import STATUSES, DateLabel, OutcomeLabel, StatusLabel, Words

OBJECTS_IN_A_ROW = 3
OUTCOMES_IN_A_ROW = 10


class ObjectLink(TypedDict):
    identifier: str
    path: str


class EventTableRow(TypedDict):
    """A row of ``_event_rows.html``."""

    identifier: str
    path: str
    date: DateLabel
    type: str
    stored_type: str
    outcomes: list[OutcomeLabel]
    objects: list[ObjectLink]
    #: How many objects are left out.
    more_objects: int


class FixityTableRow(TypedDict):
    """A row of ``_fixity_rows.html``. With no check, ``check_path`` is empty."""

    identifier: str
    path: str
    status: StatusLabel
    check_path: str
    date: DateLabel | None
    outcome: OutcomeLabel | None


def event_rows(events: Iterable[StoredEvent]) -> list[EventTableRow]:
    """Make a row for each event, going through the events once."""
    words, paths = Words(), Paths()
    type_label, outcome_labels = lru_cache(16)(words.type), lru_cache(16)(words.outcomes)
    rows: list[EventTableRow] = []
    for event in events:
        record = event.record
        outcomes = outcome_labels(tuple([outcome.term for outcome in record.outcomes]))
        objects = list({link.value: None for link in record.objects if link.value})
        shown = objects[:OBJECTS_IN_A_ROW]
        rows.append(
            {
                "identifier": event.identifier,
                "path": paths.event(event.identifier),
                "date": words.date(event),
                "type": type_label(record.type),
                "stored_type": record.type.value,
                "outcomes": outcomes[:OUTCOMES_IN_A_ROW],
                "objects": [{"identifier": name, "path": paths.object(name)} for name in shown],
                "more_objects": len(objects) - len(shown),
            }
        )
    return rows


def fixity_rows(found: Iterable[fixity.Row]) -> list[FixityTableRow]:
    """Make a row for each object of the fixity report."""
    words, paths = Words(), Paths()
    outcome_labels = lru_cache(16)(words.outcomes)
    return [
        {
            "identifier": row.object,
            "path": paths.object(row.object),
            "status": STATUSES[row.status],
            "check_path": paths.event(row.event) if row.event else "",
            "date": None if row.last_check is None else words.time(row.last_check),
            "outcome": next(iter(outcome_labels((row.outcome or Term(),))), None),
        }
        for row in found
    ]

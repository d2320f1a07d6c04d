"""What a table of failures shows."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypedDict

from django.utils.text import Truncator

from ...presentation import Paths
from ...presentation.wording import DateLabel, Words
from ...reports.failures import FailureRow
from ...reports.failures.reasons import shortened
from ..events.rows import ObjectLink

#: Each state's label, the CSS class of its mark, and what it means.
STATE_LABELS = {
    "open": ("Open", "failure", "Nothing has answered it yet."),
    "cleared": ("Cleared", "success", "A later success, or a deletion, has answered it."),
    "resolved": ("Resolved", "covered", "Another event says that it was dealt with."),
    "repeat": ("Repeat", "unknown", "It says again what an earlier failure said."),
}
LONGEST_TEXT = 300


class ClosureLabel(TypedDict):
    """The event that closed a failure."""

    identifier: str
    path: str
    how: str
    date: DateLabel


class FailureTableRow(TypedDict):
    """A row of ``_failure_table.html``."""

    identifier: str
    path: str
    date: DateLabel
    type: str
    #: Its notes or details or, with neither, its outcome.
    reason: str
    objects: list[ObjectLink]
    more_objects: int
    copy: str
    state: str
    mark: str
    closure: ClosureLabel | None
    #: How often it came again, and when last.
    repeats: int
    last_repeat: DateLabel | None
    #: If it is a repeat, the path of the first failure's page.
    first: str


def failure_table(rows: Iterable[FailureRow], longest: int = LONGEST_TEXT) -> list[FailureTableRow]:
    """Label each failure, with its texts cut to ``longest`` characters."""
    words, paths = Words(), Paths()

    def cut(text: str) -> str:
        return text if len(text) <= longest else Truncator(text).chars(longest)

    def labelled(row: FailureRow) -> FailureTableRow:
        closure, (state, mark, _) = row.closure, STATE_LABELS[row.state]
        reason = row.reason or "".join(
            it["label"] for it in words.outcomes([row.outcome], row.type)
        )
        return {
            "identifier": row.event,
            "path": paths.event(row.event),
            "date": words.date_of(row.date_time, row.instant),
            "type": words.type(row.type),
            "reason": shortened(reason, longest),
            "objects": [
                {"identifier": identifier, "path": paths.object(identifier), "name": name}
                for identifier, name in row.objects.items()
            ],
            "more_objects": row.more_objects,
            "copy": row.copy,
            "state": state,
            "mark": mark,
            "repeats": row.repeats,
            "last_repeat": None if row.last_repeat is None else words.time(row.last_repeat),
            "first": paths.event(row.repeat_of) if row.repeat_of else "",
            "closure": closure
            and {
                "identifier": closure.event,
                "path": paths.event(closure.event),
                "how": cut(closure.how),
                "date": words.date_of(closure.date_time, closure.instant),
            },
        }

    return list(map(labelled, rows))

"""What the rows of the fixity report show."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import TypedDict

from django.utils.safestring import SafeString

from ...presentation import Paths
from ...presentation.wording import DateLabel, OutcomeLabel, StatusLabel, Words, status_label
from ...records import Term
from ...reports import fixity
from ..events.rows import date_html, escaped, outcomes_html
from .check_dates import check_dates

COPIES_IN_A_ROW = 6

_A_CHECK = Term("fix")


class FixityTableRow(TypedDict):
    """A row of ``_fixity_rows.html``. With no check, ``check_path`` is empty."""

    identifier: str
    name: str
    path: str
    #: The fields of a ``StatusLabel``.
    status: dict[str, SafeString]
    #: The name and the status of each copy, if any has a name.
    copies: list[tuple[str, StatusLabel]]
    check_path: str
    date: DateLabel | None
    outcome: OutcomeLabel | None
    #: The last two as HTML. Most rows share an outcome, which is rendered once.
    date_html: str
    outcome_html: Callable[[], str]


def fixity_rows(
    found: list[fixity.ReportRow], max_age_days: int | None = None
) -> list[FixityTableRow]:
    """Make a row for each object of the fixity report. Its link keeps a chosen ``max_age_days``."""
    words, paths = Words(), Paths()

    @cache
    def labels(outcome: Term | None) -> list[OutcomeLabel]:
        return words.outcomes([outcome or Term()], _A_CHECK)

    @cache
    def outcome_html(outcome: Term | None) -> str:
        return outcomes_html("_outcomes.html", labels(outcome))

    statuses = {
        (status, worst): {
            field: escaped(text) for field, text in status_label(status, *worst)._asdict().items()
        }
        for status, worst in {(row.status, row.worst) for row in found}
    }
    return [
        {
            "identifier": escaped(row.object),
            "name": row.name,
            "copies": [(it.name, status_label(it.status, *row.worst)) for it in _named_copies(row)],
            "path": escaped(paths.object(row.object, max_age_days)),
            "status": statuses[row.status, row.worst],
            "check_path": escaped(paths.event(row.event)) if row.event else "",
            "date": date,
            "outcome": next(iter(labels(row.outcome)), None),
            "date_html": date_html(date) if date else "",
            "outcome_html": partial(outcome_html, row.outcome),
        }
        for row, date in zip(found, check_dates(found, words), strict=True)
    ]


def _named_copies(row: fixity.ReportRow) -> list[fixity.CopyRow]:
    if not any(copy.name for copy in row.copies):
        return []
    return sorted(row.copies, key=lambda copy: fixity.STATUSES.index(copy.status))[:COPIES_IN_A_ROW]

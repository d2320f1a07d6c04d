"""What the page and the file of a period's report show."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ...presentation import Paths
from ...presentation.wording import RESULT_LABELS, Words
from ...reports import failures
from ...reports.failures.rows import LONGEST_REASON
from ...reports.period import RESULTS, PeriodReport
from ...search.menus import KIND_LABELS
from .failure_table import STATE_LABELS, FailureTableRow, failure_table
from .holdings import holdings_table

#: A failure's row names this many of its objects, and counts the rest.
OBJECTS_IN_A_ROW = 20


def report_context(report: PeriodReport) -> dict[str, Any]:
    """Return what ``_period_report.html`` shows, apart from the failures' rows."""
    words, counts = Words(), report.failure_counts
    package = {"identifier": report.within, "name": report.name}
    return {
        "whole": report.holdings.whole,
        "copies": [
            shown | {"passed": line.passed}
            for shown, line in zip(
                holdings_table("copy", report.holdings.rows), report.copies, strict=True
            )
        ],
        "checkpoint": report.checkpoint,
        "events": report.events,
        "undated": report.undated,
        "objects": report.objects,
        "failure_total": counts["total"],
        "period": period_in_words(report),
        "start": report.start is not None and words.time(report.start),
        "end": report.end is not None and words.time(report.end),
        "made": words.time(report.made),
        "package": report.within and package | {"path": Paths().object(report.within)},
        "is_out_of_date": failures.is_out_of_date(),
        "results": [(result, RESULT_LABELS[result]) for result in RESULTS],
        "kinds": [(KIND_LABELS[kind], figures) for kind, figures in report.kinds.items()],
        "counted_noun": "package" if report.checks.counts_only_packages() else "object",
        "share": "" if report.share is None else percentage(report.share),
        "states": [(*STATE_LABELS[state], counts[state]) for state in failures.STATES],
    }


def failure_rows(rows: Iterable[failures.FailureRow]) -> list[FailureTableRow]:
    """Label failures without shortening their texts, since a reader on paper cannot open one."""
    return failure_table(rows, LONGEST_REASON)


def period_in_words(report: PeriodReport) -> str:
    """Name the period by its dates as they were given."""
    start, end = (str(date or "") for date in (report.start_date, report.end_date))
    if start and end:
        return start if start == end else f"{start} to {end}"
    if start or end:
        return f"{start} onwards" if start else f"the time up to {end}"
    return "all time"


def percentage(share: float) -> str:
    """Round a share to a tenth of a percent, but never up to 100% or down to 0%."""
    if 0 < share < 0.001:
        return "Under 0.1%"
    return f"{min(round(share * 100, 1), 99.9 if share < 1 else 100):g}%"

"""The parameters of the report for a period, and what its page and its file show."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from .. import failures, object_search
from ..errors import quoted
from ..failures.rows import LONGEST_REASON
from ..period_report import RESULTS, PeriodReport
from ..search.fields import Box
from ..search.menus import KIND_LABELS
from .failure_table import STATE_LABELS, FailureTableRow, failure_table
from .forms import PeriodForm
from .links import Paths
from .words import RESULT_LABELS, Words

#: A failure's row names this many of its objects, and counts the rest.
OBJECTS_IN_A_ROW = 20


class ReportForm(PeriodForm):
    """A period and a package. A slip in either is an error, never an empty report."""

    within = forms.CharField(required=False, label="Package or collection", widget=Box)

    def clean_within(self) -> str:
        text = self.cleaned_data["within"]
        known = text and object_search.find(text)
        if text and not known:
            raise ValidationError(f"No object has the identifier {quoted(text)}.")
        return known.identifier if known else ""

    def clean(self) -> dict[str, Any] | None:
        self.check_order()
        return super().clean()

    def report(self) -> PeriodReport:
        """Return the report that the parameters describe. Raises ``Invalid`` if any is wrong."""
        return PeriodReport(**self.valid())


def report_context(report: PeriodReport) -> dict[str, Any]:
    """Return what ``_period_report.html`` shows, apart from the failures' rows."""
    words, counts = Words(), report.failure_counts
    package = {"identifier": report.within, "name": report.name}
    return {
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
        "share": "" if report.share is None else percentage(report.share),
        "states": [(*STATE_LABELS[state], counts[state]) for state in failures.STATES],
    }


def failure_rows(rows: Iterable[failures.FailureRow]) -> list[FailureTableRow]:
    """Label failures with all that a list keeps of their texts, since paper has no links."""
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
    """Round a share to a tenth of a percent, but never to all or to none."""
    if 0 < share < 0.001:
        return "Under 0.1%"
    return f"{min(round(share * 100, 1), 99.9 if share < 1 else 100):g}%"

"""The report for a period, as a page and as JSON."""

from __future__ import annotations

from django.http import HttpRequest, HttpResponse

from ...audit.snapshot import snapshot
from ...forms.parameters import ignored_names
from ...forms.period_report import ReportForm
from ...ledger import sql
from ...reports.failures import FailureRow
from ...reports.period import Figure, PeriodReport
from ..base import READING, allow, api_view, page_view
from ..links import Query
from ..rendering import render
from ..responses import json_response
from .period_context import OBJECTS_IN_A_ROW, failure_rows, report_context

#: The page and the JSON list this many failures, and link to the rest.
MOST_FAILURES = 1000


@page_view
def report_page(request: HttpRequest) -> HttpResponse:
    """Show the report, under the form that chooses its period and package."""
    form = ReportForm(request.GET)
    context = {"form": form, "ignored": ignored_names(form)}
    if not form.is_valid_on_a_page():
        return render(request, "period_report.html", context | {"problems": form.problems()}, 400)
    report = form.report()
    with snapshot(sql.alias()):
        rows, rest = _newest_failures(report, OBJECTS_IN_A_ROW)
        context |= report_context(report)
    context |= {"failures": failure_rows(rows), "rest": rest, "download": Query(form).changed()}
    return render(request, "period_report.html", context)


@api_view
def report_json(request: HttpRequest) -> HttpResponse:
    """Serve the report as JSON."""
    allow(request, *READING)
    report = ReportForm(request.GET).report()
    with snapshot(sql.alias()):
        answer = report.as_json(request.build_absolute_uri)
        rows, rest = _newest_failures(report)
    following = request.build_absolute_uri(rest.json_path()) if rest else None
    return json_response(answer | {"next": following, "failures": [it.as_json() for it in rows]})


def _newest_failures(
    report: PeriodReport, most_objects: int | None = None
) -> tuple[list[FailureRow], Figure | None]:
    """Return the failures that are listed, and the figure for the rest if there are more."""
    total = report.failure_counts["total"]
    search = report.failure_search
    page = search.page(MOST_FAILURES)
    rows = list(search.read(page.found, most_objects))
    if page.next is None:
        return rows, None
    onward = total.parameters | {"cursor": search.write_cursor(page.next)}
    return rows, total._replace(number=total.number - len(rows), parameters=onward)

"""The report for a period, as a page, a file and JSON."""

from __future__ import annotations

from collections.abc import Iterator
from tempfile import SpooledTemporaryFile

from django.core.files import File
from django.http import HttpRequest, HttpResponse, HttpResponseBase

from ...audit.snapshot import snapshot
from ...forms.parameters import ignored_names
from ...forms.period_report import ReportForm
from ...ledger import sql
from ...reports.failures import FailureRow
from ...reports.figures import Figure
from ...reports.period import PeriodReport
from .. import filenames
from ..api.bulk import download
from ..base import READING, allow, api_view, page_view
from ..links import Query
from ..rendering import refused, render
from ..responses import json_response
from . import period_file
from .period_context import OBJECTS_IN_A_ROW, failure_rows, report_context

#: The JSON and the page list this many failures, and link to the rest. The file has them all.
MOST_FAILURES, MOST_FAILURES_ON_PAGE = 1000, 200

_MOST_BYTES_IN_MEMORY = 10 * 2**20


@page_view
def report_page(request: HttpRequest) -> HttpResponse:
    """Show the report, under the form that chooses its period and package."""
    form = ReportForm(request.GET)
    context = {"form": form, "ignored": ignored_names(form)}
    if not form.is_valid_on_a_page():
        return render(request, "period_report.html", context | {"problems": form.problems()}, 400)
    report = form.report()
    with snapshot(sql.alias()):
        rows, rest = _newest_failures(report, MOST_FAILURES_ON_PAGE, OBJECTS_IN_A_ROW)
        context |= report_context(report)
    context |= {"failures": failure_rows(rows), "rest": rest, "download": Query(form).changed()}
    return render(request, "period_report.html", context)


@page_view
def report_file(request: HttpRequest) -> HttpResponseBase:
    """Serve the report as one HTML file to save, with every failure."""
    form = ReportForm(request.GET)
    if not form.is_valid_on_a_page():
        return refused(request, form)
    report, site = form.report(), request.build_absolute_uri("/").removesuffix("/")

    def chunks() -> Iterator[bytes]:
        # The file is finished first, so that a slow reader does not keep the snapshot open.
        with SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY) as file:
            with snapshot(sql.alias()):
                for part in period_file.as_html(report, site):
                    file.write(part.encode())
            file.seek(0)
            yield from File(file).chunks()

    name = filenames.of_filtered("report", form.table, report.parameters, ".html")
    return download(request, chunks(), "text/html; charset=utf-8", name)


@api_view
def report_json(request: HttpRequest) -> HttpResponse:
    """Serve the report as JSON."""
    allow(request, *READING)
    report = ReportForm(request.GET).report()
    with snapshot(sql.alias()):
        answer = report.as_json(request.build_absolute_uri)
        rows, rest = _newest_failures(report, MOST_FAILURES)
    following = request.build_absolute_uri(rest.json_path()) if rest else None
    return json_response(answer | {"next": following, "failures": [it.as_json() for it in rows]})


def _newest_failures(
    report: PeriodReport, limit: int, most_objects: int | None = None
) -> tuple[list[FailureRow], Figure | None]:
    """Return the failures that are listed, and the figure for the rest if there are more."""
    total = report.failure_counts["total"]
    search = report.failure_search
    page = search.page(limit)
    rows = list(search.read(page.found, most_objects))
    if page.next is None:
        return rows, None
    onward = total.parameters | {"cursor": search.write_cursor(page.next)}
    return rows, total._replace(number=total.number - len(rows), parameters=onward)

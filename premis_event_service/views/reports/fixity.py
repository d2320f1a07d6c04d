"""The fixity report as a page, JSON and CSV."""

from __future__ import annotations

from itertools import islice

from django.http import HttpRequest, HttpResponse, HttpResponseBase

from ...exporting import CSV_TYPE, csv_chunks
from ...forms.pages import FixityForm, ignored_names
from ...presentation import Urls, wording
from ...reports import fixity
from ...reports.not_understood import NotUnderstood
from .. import filenames
from ..api.bulk import download
from ..base import READING, allow, api_view, page_view
from ..events.rows import fixity_rows
from ..links import Query
from ..objects import object_rows
from ..rendering import render
from ..responses import json_response

ROWS_PER_PAGE = 100
ROWS_PER_JSON_PAGE = 200


@page_view
def report_page(request: HttpRequest) -> HttpResponse:
    """Show a page of the report."""
    form = FixityForm(request.GET)
    query = Query(form)
    if not form.is_valid():
        context = {name: query.sent.get(name) for name in ("max_age_days", "within", "min_copies")}
        context["problems"] = form.problems()
        return render(request, "fixity.html", context, 400)
    report, chosen, cursor = form.report(), form.cleaned_data["status"], form.cleaned_data["cursor"]
    rows, following = form.page(report, ROWS_PER_PAGE)
    passed = cursor.passed if cursor else 0
    return render(
        request,
        "fixity.html",
        {
            "max_age_days": report.max_age_days,
            "within": report.within,
            "package": object_rows.named(report.within, report),
            "min_copies": report.min_copies or None,
            "not_understood": [] if cursor else NotUnderstood.of_the_store().sorts(),
            "statuses": [
                (wording.STATUSES[status], total, query.changed(status=status), status == chosen)
                for status, total in report.counts.items()
            ],
            "chosen": chosen,
            "status": wording.STATUSES.get(chosen),
            "every_status": query.changed(status=None),
            "rows": fixity_rows(rows, form.cleaned_data["max_age_days"]),
            "ignored": ignored_names(form),
            "total": report.total(chosen),
            "first_row": passed + 1,
            "last_row": passed + len(rows),
            "first": query.changed() if cursor else "",
            "next": query.changed(cursor=following.encode()) if following else "",
            "download": query.changed(count=None),
        },
    )


@api_view
def report_json(request: HttpRequest) -> HttpResponse:
    """Serve a page of the report as JSON."""
    allow(request, *READING)
    form = FixityForm(request.GET)
    report = form.report()
    rows, following = form.page(report, ROWS_PER_JSON_PAGE)
    next_url = following and (
        Urls(request).to("fixity-report-json") + Query(form).changed(cursor=following.encode())
    )
    return json_response(report.as_json(rows, next_url))


@api_view
def report_csv(request: HttpRequest) -> HttpResponseBase:
    """Serve the report as CSV: every row, unless ``count`` asks for fewer."""
    allow(request, *READING)
    form = FixityForm(request.GET)
    report, values = form.report(), form.valid()
    rows = report.walk(values["status"], values["cursor"] and values["cursor"].place)
    cells = (row.as_cells() for row in islice(rows, values["count"]))
    name = filenames.of_fixity_report(values["status"], values["max_age_days"])
    return download(request, csv_chunks(fixity.COLUMNS, cells), CSV_TYPE, name)

"""The list of failures as a page, JSON and CSV."""

from __future__ import annotations

from itertools import islice

from django.http import HttpRequest, HttpResponse, HttpResponseBase

from ...exporting import CSV_TYPE, csv_chunks
from ...forms.failures import FailuresForm
from ...forms.pages import ignored_names
from ...presentation import Urls
from ...reports import failures
from ...reports.fixity import FixityReport
from .. import filenames
from ..api.bulk import download
from ..base import READING, allow, api_view, page_view
from ..events.rows import OBJECTS_IN_A_ROW
from ..links import Query
from ..objects import object_rows
from ..rendering import render
from ..responses import json_response
from .failure_table import STATE_LABELS, failure_table

ROWS_PER_PAGE = 50
ROWS_PER_JSON_PAGE = 200


@page_view
def failures_page(request: HttpRequest) -> HttpResponse:
    """Show a page of the list."""
    form = FailuresForm(request.GET)
    if not form.is_valid_on_a_page():
        return render(request, "failures.html", {"form": form, "problems": form.problems()}, 400)
    search, query, cursor = form.search(), Query(form), form.cleaned_data["cursor"]
    rows, following = form.page(search, ROWS_PER_PAGE, OBJECTS_IN_A_ROW)
    passed, counts = cursor.passed if cursor else 0, search.counts
    context = {
        "form": form,
        "search": search,
        "is_filtered": search != failures.FailureSearch(search.state),
        "package": object_rows.named(search.within, FixityReport()),
        "subject": object_rows.named(search.object, FixityReport()),
        "is_out_of_date": failures.is_out_of_date(),
        "ignored": ignored_names(form),
        "states": [
            (*STATE_LABELS[state], total, query.changed(state=state), state == search.state)
            for state, total in counts.items()
        ],
        "every_state": query.changed(state=failures.ALL),
        "total": counts.get(search.state, sum(counts.values())),
        "failures": failure_table(rows),
        "first_row": passed + 1,
        "last_row": passed + len(rows),
        "first": query.changed() if cursor else "",
        "next": query.changed(cursor=following.encode()) if following else "",
        "download": query.changed(count=None),
        "resolve": query.changed(count=None, state=None).rstrip("?"),
    }
    return render(request, "failures.html", context)


@api_view
def failures_json(request: HttpRequest) -> HttpResponse:
    """Serve a page of the list as JSON."""
    allow(request, *READING)
    form = FailuresForm(request.GET)
    search = form.search()
    rows, following = form.page(search, ROWS_PER_JSON_PAGE)
    next_url = following and (
        Urls(request).to("failure-list-json") + Query(form).changed(cursor=following.encode())
    )
    listed = [row.as_json() for row in rows]
    return json_response({"total": search.total, "next": next_url, "failures": listed})


@api_view
def failures_csv(request: HttpRequest) -> HttpResponseBase:
    """Serve the list as CSV: every row, unless ``count`` asks for fewer."""
    allow(request, *READING)
    form = FailuresForm(request.GET)
    search, values = form.search(), form.valid()
    rows = islice(search.walk(after=values["cursor"] and values["cursor"].place), values["count"])
    chunks = csv_chunks(failures.COLUMNS, (row.as_cells() for row in rows))
    return download(request, chunks, CSV_TYPE, filenames.of_failures(search.state, search.kind))

"""The report for a period as one file, with every failure. It is made a few rows at a time."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from importlib import resources

from django.template.loader import render_to_string
from django.utils.html import escape

from ...models import SiteDetails
from ...reports.period import PeriodReport
from .period_context import OBJECTS_IN_A_ROW, failure_rows, report_context

_STYLESHEETS = ("pages.css", "report.css")
_ROWS_AT_ONCE = 500
# A link to one of the site's pages. Users' text cannot match: its quotation marks are escaped.
_LINK = re.compile(r' href="(/[^"]*)"')


def as_html(report: PeriodReport, site: str) -> Iterator[str]:
    """Yield a page that needs no other file. Its links start with ``site``; with "" it has none."""
    static = resources.files("premis_event_service") / "static" / "premis_event_service"
    context = report_context(report) | {
        "site_title": SiteDetails.load().title,
        "styles": "\n".join((static / name).read_text("utf-8") for name in _STYLESHEETS),
        "failures": [],
    }
    # The last table is that of the failures, if there are any, and their rows go at its end.
    frame = _rendered("report_file.html", context, site)
    opening, end_of_rows, closing = frame.rpartition("</tbody>")
    yield opening
    search = report.failure_search
    for found in search.pages(size=_ROWS_AT_ONCE):
        rows = failure_rows(search.read(found, OBJECTS_IN_A_ROW))
        table = _rendered("_failure_table.html", {"failures": rows, "with_state": True}, site)
        yield table.partition("<tbody>")[2].rpartition("</tbody>")[0]
    yield end_of_rows + closing


def as_json(report: PeriodReport, site: str) -> Iterator[str]:
    """Yield the report's JSON. Without the site's address, its links are paths."""
    whole = json.dumps(report.as_json(lambda path: site + path) | {"next": None, "failures": []})
    yield whole.removesuffix("]}")
    for number, row in enumerate(report.failure_search.walk()):
        yield (", " if number else "") + json.dumps(row.as_json())
    yield "]}\n"


def _rendered(template: str, context: dict[str, object], site: str) -> str:
    """Render a template with absolute links or, without the site's address, with none."""

    def relink(link: re.Match[str]) -> str:
        return f' href="{escape(site)}{link[1]}"' if site else ""

    return _LINK.sub(relink, render_to_string(f"premis_event_service/{template}", context))

"""The front page."""

from __future__ import annotations

import shlex
import shutil
import sys
import sysconfig
from pathlib import Path

from django.apps import apps
from django.http import HttpRequest, HttpResponse

from ... import settings
from ...forms.front import OverviewForm
from ...forms.parameters import ignored_names
from ...ledger import StoredEvent
from ...models import Agent, SiteDetails
from ...presentation import Urls, wording
from ...reports import failures, fixity, holdings
from ...search import Matches, Search, events_by_ordinal
from ..base import page_view
from ..rendering import refused, render
from ..reports import failure_notes
from ..reports.holdings import holdings_table
from . import chart

_BEFORE_ALL_DATES = -(2**62)


@page_view
def overview(request: HttpRequest) -> HttpResponse:
    """Show the totals, the open failures, the fixity counts, the holdings and the chart."""
    form = OverviewForm(request.GET)
    if not form.is_valid():
        return refused(request, form)
    events = Search(order="event_date_time", descending=True).matches()
    report = fixity.FixityReport()
    last, months = _last_dated(events), chart.chart(form.last_month())
    held = holdings.overview(report)
    context = {
        "holdings": held,
        "summed": held.summed and wording.Words().time(held.summed),
        "copies": any(row.name for row in held.copies) and holdings_table("copy", held.copies),
        "premis_site": SiteDetails.load(),
        "ignored": ignored_names(form),
        "num_events": events.total,
        "num_objects": report.total,
        "num_agents": Agent.objects.count(),
        "open_failures": failure_notes.open_failures(),
        "is_out_of_date": failures.is_out_of_date(),
        "last_event": last,
        "last_date": last and wording.Words().date(last),
        "chart": months,
        "results": wording.RESULT_LABELS,
        "max_age_days": report.max_age_days,
        "statuses": [
            (wording.STATUSES[status], total, f"?status={status}", False)
            for status, total in report.counts.items()
        ],
        "collection_url": Urls(request).to("app-event"),
        "needs_token": "token" in (settings.PREMIS_WRITE_ACCESS, settings.PREMIS_READ_ACCESS),
        "command": _command,  # Only the page of an empty store calls it.
    }
    return render(request, "overview.html", context)


def _command() -> str:
    """Return what to type before the name of one of the app's commands, on this machine."""
    if not apps.is_installed("premis_event_service.standalone"):
        return "python manage.py premis_"
    # A virtual environment that was never activated, such as that of `make run`, is not on PATH.
    script = Path(sysconfig.get_path("scripts"), "premis-event-service")
    if shutil.which(script.name) == str(script):
        return f"{script.name} "
    if script.exists():
        return f"{shlex.quote(str(script))} "
    return f"{shlex.quote(sys.executable)} -m premis_event_service "


def _last_dated(newest_first: Matches) -> StoredEvent | None:
    """Find the event with the latest date."""
    for event in events_by_ordinal([it.ordinal for it in newest_first.positions(1)]):
        if event.dated:
            return event
        # An undated event sorts by its arrival. Any date filter leaves such events out.
        dated = Search(start=_BEFORE_ALL_DATES, order="event_date_time", descending=True)
        return next(iter(dated.first(1)), None)
    return None

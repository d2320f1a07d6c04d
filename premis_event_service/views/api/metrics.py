"""Figures for a monitoring system, in Prometheus's text format."""

from collections.abc import Mapping

from django.db.models import Max
from django.http import HttpRequest, HttpResponse

from ...common import instants
from ...ledger import sql
from ...ledger.damage import require_numbers
from ...models.indexes import EventIndex
from ...reports import holdings
from ...reports.failures import FailureSearch
from ...reports.fixity import STATUSES, FixityReport
from ...search import Search
from ..base import READING, allow, api_view


@api_view
def metrics(request: HttpRequest) -> HttpResponse:
    allow(request, *READING)
    report = FixityReport()
    statuses = {_labels(status=name): total for name, total in report.counts.items()}
    by_copy = [
        (_labels(copy=row.name, status=status), row.totals, status)
        for row in holdings.overview(report).copies
        for status in STATUSES
        if status != "retired"
    ]
    gauges = [
        _gauge("premis_events", "Events in the store.", {"": Search().count()}),
        _gauge(
            "premis_open_failures",
            "Failures that are neither cleared nor resolved.",
            {"": FailureSearch().total},
        ),
        _gauge("premis_objects", "Known objects, by fixity status.", statuses),
        _gauge(
            "premis_packages",
            "Packages on each copy, by their worst status there.",
            {labels: totals.statuses[status] for labels, totals, status in by_copy},
        ),
        _gauge(
            "premis_bytes",
            "Bytes on each copy, by the worst status there of their package or file.",
            {labels: totals.bytes_by_status[status] for labels, totals, status in by_copy},
        ),
        _gauge(
            "premis_last_arrival_timestamp_seconds",
            "When the latest event arrived, or 0 if there is none.",
            {"": _last_arrival() / instants.SECOND},
        ),
    ]
    return HttpResponse("".join(gauges), "text/plain; version=0.0.4; charset=utf-8")


def _labels(**values: str) -> str:
    """Write a sample's labels. A copy's name is one line, but may have quotes and backslashes."""
    escaped = {name: it.replace("\\", "\\\\").replace('"', '\\"') for name, it in values.items()}
    return "{" + ",".join(f'{name}="{it}"' for name, it in escaped.items()) + "}"


def _gauge(name: str, meaning: str, values: Mapping[str, float]) -> str:
    """Return the lines of a gauge, from its value for each set of labels."""
    samples = "".join(f"{name}{labels} {value}\n" for labels, value in values.items())
    return f"# HELP {name} {meaning}\n# TYPE {name} gauge\n{samples}"


def _last_arrival() -> int:
    latest = EventIndex.objects.using(sql.alias()).aggregate(it=Max("added"))["it"] or 0
    require_numbers([latest])
    return latest

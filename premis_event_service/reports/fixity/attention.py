"""Counting the objects of a report that need attention, for the exit status of ``fixity``."""

from __future__ import annotations

from collections.abc import Iterable

from django.db.models import QuerySet

from ...indexes import fixity_status
from ...indexes.comparison import rows_of
from ...indexes.copy_states import Copies
from ...indexes.covers import Covers
from ...indexes.known_objects import copies_in
from ...models.objects import KnownObject, Standing
from .. import object_search
from .report import FixityReport


def with_statuses(report: FixityReport, statuses: Iterable[str]) -> dict[str, int]:
    """Count the objects with each status.

    With ``within``, the package that answers for a covered object may be outside the report. So
    where no row has a status, the covered ones that have it as their worst are counted.
    """
    covered = report.queryset(without="status").filter(report.with_status("covered"))
    package = _package_of(report)
    behind = report.counts_by_worst(covered, package) if package else {}
    return {status: report.counts[status] or behind.get(status, 0) for status in statuses}


def by_default(report: FixityReport) -> dict[str, int]:
    """Count what is failed, overdue, or unclear with no recent pass or out of reach."""
    counts = with_statuses(report, ("failed", "overdue", "unclear"))
    if any_unclear := counts.pop("unclear"):
        own = _alarming(report, report.queryset(without="status"))
        if own or _alarming(report, _packages_around(report)):
            counts["unclear"] = own or any_unclear
    return counts


def _package_of(report: FixityReport) -> KnownObject | None:
    return object_search.find(report.values["within"]) if "within" in report.values else None


def _packages_around(report: FixityReport) -> QuerySet[KnownObject]:
    covers, package = Covers(report.using), _package_of(report)
    outer = package.package if package else None
    covers.read([outer])
    numbers = [it.number for it in covers.chain(outer)]
    return KnownObject.objects.using(report.using).filter(pk__in=numbers)


def _alarming(report: FixityReport, objects: QuerySet[KnownObject]) -> int:
    """Count those of the unclear objects that have a copy out of reach, or with no recent pass."""
    unclear = rows_of(objects.filter(report.with_status("unclear")), ["copies"])
    return sum(not _has_recent_passes(report, copies_in(text)) for _, text in unclear)


def _has_recent_passes(report: FixityReport, copies: Copies) -> bool:
    kept = [
        copies[name]
        for name, it in fixity_status.verdicts(copies).items()
        if it.standing != Standing.RETIRED
        and (report.copy is None or report.copy.casefold() == name.casefold())
    ]
    return bool(kept) and all(
        it.passed and it.passed.shown >= report.cutoff and not fixity_status.is_unavailable(it)
        for it in kept
    )

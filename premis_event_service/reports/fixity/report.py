"""Counting objects by status, and reading them worst first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from operator import or_
from typing import Any

from django import forms
from django.db.models import Count, Q, QuerySet, Sum, Value
from django.db.models.lookups import Exact

from ... import settings
from ...common import instants
from ...errors import Invalid
from ...ledger import sql
from ...ledger.damage import require_numbers
from ...models.objects import FixityTally, KnownObject, Standing
from ...presentation import wording
from ...search import object_lookups
from ...search.fields import Box, NumberBox
from ..columns import COUNT, Column, served
from ..filters import Filter, OneOfField
from ..listing import NOT_A_CURSOR, TOP, Cursor, Listing, cursor_numbers
from . import few_copies, reading
from .rows import COLUMNS, STATUSES, ReportRow, Worst
from .statuses import EveryCopy, OneCopy, as_expression, copy_names, statuses_of
from .worst import Worsts

MAX_AGE_DAYS = 1_000_000
STATUS_LABELS = {status: wording.STATUSES[status].label for status in STATUSES}
#: The value of ``copy`` that stands for the checks which name no copy.
UNNAMED = "(unnamed)"


class DaysField(forms.IntegerField):
    """How long a pass counts. Left empty, the page shows the site's setting in it."""

    widget = NumberBox

    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, min_value=0, max_value=MAX_AGE_DAYS, **options)

    def prepare_value(self, value: Any) -> Any:
        return settings.PREMIS_FIXITY_MAX_AGE_DAYS if value is None else value


def _short_of_copies(wanted: int, report: FixityReport) -> Q:
    """Match the objects, not retired or covered, with fewer than so many copies that are ok."""
    if not wanted:
        return Q()
    enough = few_copies.with_enough(report.using, wanted, report.cutoff)
    every_copy = report.changed(copy=None)
    return ~(enough | every_copy.with_status("retired") | every_copy.with_status("covered"))


def _within(package: str, report: FixityReport) -> Q:
    """Match what is in a package, and the package itself if it has checks."""
    itself = Q(pk=object_lookups.object_number(package, report.using) or 0, own_ordinal__gt=0)
    return object_lookups.within(package, report.using) | itself


MAX_AGE_FILTER = Filter(
    name="max_age_days",
    field=DaysField(label="Days until overdue"),
    help="a check older than this is overdue (default: PREMIS_FIXITY_MAX_AGE_DAYS)",
    in_filename="{value}-days",
    metavar="N",
)


class FixityReport(Listing[ReportRow]):
    """The report as of one instant, so that nothing turns overdue between a count and its rows."""

    key = "objects"
    columns = COLUMNS
    #: Within each status. The statuses come worst first.
    order = ("at", "id")
    summary = (
        Column("max_age_days", COUNT, lambda report: report.max_age_days),
        Column("counts", served(dict.fromkeys(STATUSES, COUNT)), lambda report: report.counts),
    )
    filters = (
        Filter(
            name="status",
            field=OneOfField(STATUS_LABELS, widget=forms.HiddenInput),
            help=f"list only the objects with this status: {', '.join(STATUSES)}",
            condition=lambda status, report: report.with_status(status),
            in_filename="{value}",
            metavar="STATUS",
        ),
        MAX_AGE_FILTER,
        Filter(
            name="min_copies",
            field=forms.IntegerField(
                widget=NumberBox,
                required=False,
                min_value=0,
                max_value=1000,
                label="Fewer OK copies than",
            ),
            help="only objects with fewer copies than this that are ok",
            condition=_short_of_copies,
            metavar="N",
        ),
        Filter(
            name="within",
            field=forms.CharField(
                required=False, widget=Box({"placeholder": "A package\u2019s identifier"})
            ),
            help="only the objects within this package, and the package if it has checks",
            condition=_within,
            metavar="ID",
        ),
        Filter(
            name="copy",
            field=forms.CharField(required=False, label="By the copy", widget=Box),
            help=f"judge each object by this copy alone; {UNNAMED} is the one with no name",
            metavar="NAME",
        ),
    )

    def __init__(self, now: int | None = None, **values: Any) -> None:
        super().__init__(**values)
        self.now = instants.now() if now is None else now

    def changed(self, **values: Any) -> FixityReport:
        return FixityReport(self.now, **self.values | values)

    def source(self) -> QuerySet[KnownObject]:
        return KnownObject.objects.all()

    @cached_property
    def max_age_days(self) -> int:
        return int(self.values.get("max_age_days", settings.PREMIS_FIXITY_MAX_AGE_DAYS))

    @property
    def cutoff(self) -> int:
        """The instant before which a pass is too old."""
        return self.now - self.max_age_days * instants.DAY

    @cached_property
    def counts(self) -> dict[str, int]:
        """How many objects the other filters find with each status."""
        counts = dict.fromkeys(STATUSES, 0)
        if self.copy is not None:
            return counts | _totals(self._objects, as_expression(self.judge.rules))
        rows = self._counted() if self.conditions.keys() - {"status"} else self._tallied()
        for standing, every, too_old in rows:
            require_numbers([every, too_old])
            if_old, if_recent = statuses_of(standing)
            counts[if_old] += too_old
            counts[if_recent] += every - too_old
        return counts

    @cached_property
    def total(self) -> int:
        return self.counts.get(self.values.get("status", ""), sum(self.counts.values()))

    @property
    def copy(self) -> str | None:
        """The name of the copy by which objects are judged, or None if it is by all of them."""
        name = self.values.get("copy")
        return None if name is None else "" if name == UNNAMED else " ".join(name.split())

    @cached_property
    def judge(self) -> EveryCopy:
        if self.copy is None:
            return EveryCopy(self.using, self.cutoff)
        return OneCopy(self.using, self.cutoff, self.copy)

    def copy_names(self) -> list[str]:
        """Return the value of ``copy`` for each copy that the store keeps."""
        return [name or UNNAMED for name in copy_names(self.using)]

    @property
    def has_copy(self) -> Q:
        """The condition that a ``KnownObject`` has the report's copy, itself or by a package."""
        return self.judge.has_copy if isinstance(self.judge, OneCopy) else Q()

    def with_status(self, status: str) -> Q:
        """Return the condition that a ``KnownObject`` has a status."""
        return reduce(or_, self.judge.ranges_of(status))

    @cached_property
    def worst(self) -> Any:
        """The expression for a ``KnownObject``'s worst status. It is never "covered"."""
        return Worsts(self.judge).expression()

    def with_worst(self, status: str) -> Q:
        """Return the condition that a ``KnownObject`` has this worst status."""
        return Q(Exact(self.worst, Value(status)))

    def counts_by_worst(
        self, objects: QuerySet[KnownObject], package: KnownObject
    ) -> dict[str, int]:
        """Count some objects, which are this package or within it, by their worst status."""
        counts = {status: 0 for status in STATUSES if status != "covered"}
        return counts | _totals(objects, Worsts(self.judge, [package]).expression())

    def judged(self, found: Sequence[Any]) -> dict[int, tuple[str, Worst]]:
        """Return the status and the worst of each of these objects, by its number."""
        return reading.judged(self.judge, found)

    def row_of(self, known: KnownObject) -> ReportRow:
        return self.read([known])[0]

    def find(self, limit: int, start: Cursor = TOP) -> list[Any]:
        """Return the next objects: worst status first, then oldest check first."""
        found: list[Any] = []
        first, instant, number = start.place or (STATUSES[0], None, None)
        skipped = 0 if start.place else start.passed
        in_order = self._objects.annotate(at=self.judge.instant).order_by(*self.order)
        for status in STATUSES[STATUSES.index(first) :]:
            wanted = limit - len(found)
            if not wanted or self.values.get("status", status) != status:
                continue
            if skipped >= self.counts[status]:
                skipped -= self.counts[status]
            elif skipped:
                found += _rows(in_order, self.with_status(status), status)[skipped:][:wanted]
                skipped = 0
            else:
                beyond = [Q()]
                if start.place and status == first:
                    # Two ranges of the index, because every unchecked object has the same instant.
                    beyond = [Q(at=instant, pk__gt=number), Q(at__gt=instant)]
                ranges = [own & rest for own in self.judge.ranges_of(status) for rest in beyond]
                rows = [row for it in ranges for row in _rows(in_order, it, status)[:wanted]]
                require_numbers(row.at for row in rows)
                found += sorted(rows, key=lambda row: (row.at, row.id))[:wanted]
        return found

    def place_of(self, found: Any) -> tuple[Any, ...]:
        return found.status, *super().place_of(found)

    def write_cursor(self, cursor: Cursor) -> str:
        return f"{super().write_cursor(cursor)}_{self.now}"

    def read_cursor(self, text: str) -> Cursor:
        """Read a cursor, and go back to the instant of the report's first page."""
        status, _, numbers = text.partition("_")
        instant, number, passed, self.now = cursor_numbers(numbers, 4)
        if status not in STATUSES or min(number, passed, self.now) < 0:
            raise Invalid(NOT_A_CURSOR)
        return Cursor(passed, (status, instant, number))

    @property
    def _objects(self) -> QuerySet[KnownObject]:
        return self.queryset(without="status")

    def _counted(self) -> list[tuple[int, int, int]]:
        """Return each standing, its number of objects, and how many have too old a check."""
        old = Count("pk", filter=Q(check_instant__lt=self.cutoff))
        return list(self._objects.values_list("standing").annotate(every=Count("pk"), old=old))

    def _tallied(self) -> Iterator[tuple[int, int, int]]:
        """Do what ``_counted`` does from the tallies, counting rows only in the cutoff's month."""
        month = instants.month_of(self.cutoff)
        tallies = FixityTally.objects.using(sql.alias()).values_list("standing")
        old = Sum("total", filter=Q(month__lt=month), default=0)
        edge = Q(check_instant__gte=instants.month_start(month), check_instant__lt=self.cutoff)
        for standing, every, before in tallies.annotate(every=Sum("total"), before=old):
            if standing in (Standing.PASSED, Standing.PASSED_OR_COVERED):
                before += self._objects.filter(edge, standing=standing).count()
            yield standing, every, before

    def read(self, found: Sequence[Any]) -> list[ReportRow]:
        return reading.report_rows(self.judge, found, self.copy)


def _rows(objects: QuerySet[Any], condition: Q, status: str) -> QuerySet[Any, Any]:
    """Return what ``find`` finds of the objects that meet a condition, and so have a status."""
    rows = objects.filter(condition).annotate(status=Value(status))
    return rows.values_list(*reading.FIELDS, "at", "status", named=True)


def _totals(objects: QuerySet[KnownObject], status: Any) -> dict[str, int]:
    groups = objects.order_by().values(its=status).annotate(total=Count("pk"))
    return {group["its"]: group["total"] for group in groups}

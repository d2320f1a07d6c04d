"""Counting objects by status, and reading them worst first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from operator import or_
from typing import Any

from django import forms
from django.db.models import Count, Q, QuerySet, Sum

from ... import settings
from ...common import instants
from ...errors import Invalid
from ...indexes import facets, fixity_status
from ...indexes.comparison import rows_of
from ...indexes.copy_states import Copies
from ...indexes.known_objects import copies_in
from ...ledger import Damaged, sql
from ...ledger.damage import require_numbers
from ...models import LedgerEntry
from ...models.indexes import EventIndex
from ...models.objects import FixityTally, KnownObject, ObjectCopy, Standing
from ...presentation import wording
from ...records import Term
from ...search import object_lookups
from ...search.fields import Box
from ...vocabulary import RESULTS
from ...vocabulary.spellings import Spelling
from ..columns import COUNT, Column, served
from ..filters import Filter, OneOfField
from ..listing import NOT_A_CURSOR, TOP, Cursor, Listing, cursor_numbers
from .rows import COLUMNS, STATUSES, CopyRow, ReportRow

MAX_AGE_DAYS = 1_000_000
STATUS_LABELS = {status: wording.STATUSES[status].label for status in STATUSES}

#: The status of each standing, where its check is too old and where it is recent.
_STATUSES_OF = {
    Standing.FAILED: ("failed", "failed"),
    Standing.UNCLEAR: ("unclear", "unclear"),
    Standing.PASSED: ("overdue", "ok"),
    Standing.PASSED_OR_COVERED: ("covered", "ok"),
    Standing.NEVER: ("never", "never"),
    Standing.COVERED: ("covered", "covered"),
    Standing.RETIRED: ("retired", "retired"),
}
#: What ``find`` reads of a ``KnownObject``.
_FIELDS = ("check_instant", "id", "check_ordinal", "standing", "identifier", "copies")


class DaysField(forms.IntegerField):
    """How long a pass counts. Left empty, the page shows the site's setting in it."""

    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, min_value=0, max_value=MAX_AGE_DAYS, **options)

    def prepare_value(self, value: Any) -> Any:
        return settings.PREMIS_FIXITY_MAX_AGE_DAYS if value is None else value


def _short_of_copies(wanted: int, report: FixityReport) -> Q:
    """Match the objects, not retired or covered, with fewer than so many copies that are ok."""
    if not wanted:
        return Q()
    enough = Q(newest_pass__gte=report.cutoff)
    if wanted > 1:
        further = ObjectCopy.objects.filter(good_rank=wanted, passed__gte=report.cutoff)
        enough = Q(pk__in=further.values("object"))
    return ~(enough | report.with_status("retired") | report.with_status("covered"))


class FixityReport(Listing[ReportRow]):
    """The report as of one instant, so that nothing turns overdue between a count and its rows."""

    key = "objects"
    columns = COLUMNS
    #: Within each status. The statuses come worst first.
    order = ("check_instant", "id")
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
        Filter(
            name="max_age_days",
            field=DaysField(label="Days until overdue"),
            help="a check older than this is overdue (default: PREMIS_FIXITY_MAX_AGE_DAYS)",
            in_filename="{value}-days",
            metavar="N",
        ),
        Filter(
            name="min_copies",
            field=forms.IntegerField(
                required=False, min_value=0, max_value=1000, label="Fewer OK copies than"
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
            help="only the objects within this package",
            condition=lambda package, report: object_lookups.within(package, report.using),
            metavar="ID",
        ),
    )

    def __init__(self, now: int | None = None, **values: Any) -> None:
        super().__init__(**values)
        self.now = instants.now() if now is None else now

    def changed(self, **values: Any) -> FixityReport:
        return FixityReport(self.now, **self.values | values)

    def source(self) -> QuerySet[KnownObject]:
        return KnownObject.objects.all()

    @property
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
        rows = self._counted() if self.conditions.keys() - {"status"} else self._tallied()
        for standing, every, too_old in rows:
            require_numbers([every, too_old])
            if_old, if_recent = _statuses_of(standing)
            counts[if_old] += too_old
            counts[if_recent] += every - too_old
        return counts

    @cached_property
    def total(self) -> int:
        return self.counts.get(self.values.get("status", ""), sum(self.counts.values()))

    def unclear_without_pass(self) -> int:
        """Count the unclear objects that have a copy with no pass within ``max_age_days``."""

        def has_passed(copies: Copies) -> bool:
            if any(map(fixity_status.is_unavailable, copies.values())):
                return False
            verdicts = fixity_status.verdicts(copies).items()
            passes = [
                copies[name].passed for name, it in verdicts if it.standing != Standing.RETIRED
            ]
            return bool(passes) and all(it and it.shown >= self.cutoff for it in passes)

        unclear = self._objects.filter(standing=Standing.UNCLEAR)
        return sum(not has_passed(copies_in(text)) for _, text in rows_of(unclear, ["copies"]))

    def status_of(self, standing: int, check_instant: int) -> str:
        """Return the status of an object or a copy that has this standing and deciding check."""
        require_numbers([check_instant])
        if_old, if_recent = _statuses_of(standing)
        return if_recent if check_instant >= self.cutoff else if_old

    def with_status(self, status: str) -> Q:
        """Return the condition that a ``KnownObject`` has a status."""
        return reduce(or_, self._ranges_of(status))

    def row_of(self, known: KnownObject) -> ReportRow:
        return self.read([known])[0]

    def find(self, limit: int, start: Cursor = TOP) -> list[Any]:
        """Return the next objects: worst status first, then oldest check first."""
        found: list[Any] = []
        first, instant, number = start.place or (STATUSES[0], None, None)
        skipped = 0 if start.place else start.passed
        in_order = self._objects.order_by(*self.order).values_list(*_FIELDS, named=True)
        for status in STATUSES[STATUSES.index(first) :]:
            wanted = limit - len(found)
            if not wanted or self.values.get("status", status) != status:
                continue
            if skipped >= self.counts[status]:
                skipped -= self.counts[status]
            elif skipped:
                found += in_order.filter(self.with_status(status))[skipped : skipped + wanted]
                skipped = 0
            else:
                beyond = [Q()]
                if start.place and status == first:
                    # Two ranges of the index, because every unchecked object has the same instant.
                    beyond = [Q(check_instant=instant, pk__gt=number), Q(check_instant__gt=instant)]
                ranges = [own & rest for own in self._ranges_of(status) for rest in beyond]
                rows = [row for it in ranges for row in in_order.filter(it)[:wanted]]
                require_numbers(row.check_instant for row in rows)
                found += sorted(rows, key=lambda row: (row.check_instant, row.id))[:wanted]
        return found

    def place_of(self, found: Any) -> tuple[Any, ...]:
        return self.status_of(found.standing, found.check_instant), *super().place_of(found)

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

    def _ranges_of(self, status: str) -> list[Q]:
        """Return the ranges of the table index on standing that have a status."""
        ages = {
            (True, True): Q(),
            (True, False): Q(check_instant__lt=self.cutoff),
            (False, True): Q(check_instant__gte=self.cutoff),
        }
        return [
            Q(standing=standing) & ages[if_old == status, if_recent == status]
            for standing, (if_old, if_recent) in _STATUSES_OF.items()
            if status in (if_old, if_recent)
        ]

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
        require_numbers(known.check_ordinal for known in found)
        checks = _checks({known.check_ordinal for known in found})
        names = object_lookups.object_names([known.identifier for known in found])
        rows = []
        for known in found:
            status = self.status_of(known.standing, known.check_instant)
            outcome, event = checks.get(known.check_ordinal, (None, None))
            row = ReportRow(
                object=known.identifier,
                status=status,
                last_check=known.check_instant if known.check_ordinal else None,
                outcome=outcome,
                event=event,
                name=names.get(known.identifier, ""),
                copies=self._copy_rows(known.copies, status),
            )
            rows.append(row)
        return rows

    def _copy_rows(self, column: str, status: str) -> tuple[CopyRow, ...]:
        """Give each copy its status. It is retired with its object, or covered if overdue."""
        rows = []
        for name, (standing, check) in fixity_status.verdicts(copies_in(column)).items():
            assert check
            own = self.status_of(standing, check.shown)
            is_overruled = status == "retired" or (status, own) == ("covered", "overdue")
            rows.append(CopyRow(name, status if is_overruled else own, check))
        return tuple(rows)


def _statuses_of(standing: int) -> tuple[str, str]:
    if standing not in _STATUSES_OF:
        raise Damaged("an object's standing cannot be read", status=503, remedy="`reindex`")
    return _STATUSES_OF[standing]


def _checks(ordinals: set[int]) -> dict[int, tuple[Term | None, str | None]]:
    """Return the worst outcome and the identifier of each of these events."""
    using = sql.alias()
    indexed = sql.select(using, EventIndex, ["ordinal", "facet", "entry"], "ordinal", ordinals)
    numbers = [entry for _, _, entry in indexed]
    named = dict(sql.select(using, LedgerEntry, ["number", "identifier"], "number", numbers))
    spellings = facets.spellings_of(using, {facet for _, facet, _ in indexed})
    worst = {facet: _worst_outcome(spelling) for facet, spelling in spellings.items()}
    return {ordinal: (worst.get(facet), named.get(entry)) for ordinal, facet, entry in indexed}


def _worst_outcome(spelling: Spelling) -> Term:
    meanings = settings.vocabulary()
    return min(
        spelling.outcomes,
        key=lambda term: RESULTS.index(meanings.result([term], spelling.type)),
        default=Term(),
    )

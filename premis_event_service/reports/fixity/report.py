"""Counting objects by status, and reading them worst first."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import or_
from typing import Any

from django.db.models import Count, Q, QuerySet, Sum

from ... import indexes, settings
from ...common import instants
from ...indexes import facets, fixity_status
from ...indexes.comparison import rows_of
from ...indexes.known_objects import copies_in
from ...ledger import Damaged, sql
from ...ledger.damage import require_numbers
from ...models import LedgerEntry
from ...models.indexes import EventIndex
from ...models.objects import FixityTally, FurtherCopy, KnownObject, Standing
from ...records import Term
from ...search import object_lookups
from ...vocabulary import RESULTS
from ...vocabulary.spellings import Spelling
from .rows import CopyRow, ReportPosition, ReportRow

#: Each status, worst first.
STATUSES = ("failed", "unclear", "overdue", "never", "ok", "covered", "retired")
MAX_AGE_DAYS = 1_000_000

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
_FIELDS = ("check_instant", "id", "check_ordinal", "standing", "identifier", "copies")


@dataclass(frozen=True)
class FixityReport:
    """The report as of one instant, so that nothing turns overdue between a count and its rows."""

    max_age_days: int = field(default_factory=lambda: settings.PREMIS_FIXITY_MAX_AGE_DAYS)
    now: int = field(default_factory=instants.now)
    #: Only the objects within this package.
    within: str = ""
    #: Only those, not retired or covered, with fewer than this many copies that are ok.
    min_copies: int = 0

    @cached_property
    def counts(self) -> dict[str, int]:
        """How many objects have each status."""
        indexes.require_built(sql.alias())
        counts = dict.fromkeys(STATUSES, 0)
        rows = self._counted() if self.within or self.min_copies else self._tallied()
        for standing, every, too_old in rows:
            require_numbers([every, too_old])
            if_old, if_recent = _statuses_of(standing)
            counts[if_old] += too_old
            counts[if_recent] += every - too_old
        return counts

    def total(self, status: str = "") -> int:
        return self.counts[status] if status else sum(self.counts.values())

    def unclear_without_pass(self) -> int:
        """Count the unclear objects that have a copy with no pass within ``max_age_days``."""

        def has_passed(copies: fixity_status.Copies) -> bool:
            verdicts = fixity_status.verdicts(copies).items()
            passes = [
                copies[name].passed for name, it in verdicts if it.standing != Standing.RETIRED
            ]
            return bool(passes) and all(it and it.shown >= self._cutoff for it in passes)

        unclear = self._objects.filter(standing=Standing.UNCLEAR)
        return sum(not has_passed(copies_in(text)) for _, text in rows_of(unclear, ["copies"]))

    def status_of(self, standing: int, check_instant: int) -> str:
        require_numbers([check_instant])
        return _statuses_of(standing)[check_instant >= self._cutoff]

    def with_status(self, status: str) -> Q:
        """Return the condition that a ``KnownObject`` has a status."""
        return reduce(or_, self._ranges_of(status))

    def row_of(self, known: KnownObject) -> ReportRow:
        return self._completed([tuple(getattr(known, name) for name in _FIELDS)])[0]

    def rows(
        self, limit: int, status: str = "", after: ReportPosition | None = None
    ) -> list[ReportRow]:
        """Return the next rows: worst status first, then oldest check first."""
        found: list[tuple[Any, ...]] = []
        for name in STATUSES[STATUSES.index(after.status) if after else 0 :]:
            wanted = limit - len(found)
            if status not in ("", name) or not (wanted and self.counts[name]):
                continue
            beyond = [Q()]
            if after and name == after.status:
                # Two ranges of the index, because every unchecked object has the same instant.
                beyond = [
                    Q(check_instant=after.instant, pk__gt=after.number),
                    Q(check_instant__gt=after.instant),
                ]
            in_order = self._objects.order_by("check_instant", "pk").values_list(*_FIELDS)
            parts = [in_order.filter(own, rest) for own in self._ranges_of(name) for rest in beyond]
            rows = [row for part in parts for row in part[:wanted]]
            require_numbers(value for row in rows for value in row[:4])
            found += sorted(rows)[:wanted]
        return self._completed(found)

    def walk(
        self, status: str = "", after: ReportPosition | None = None, size: int = 500
    ) -> Iterator[ReportRow]:
        """Yield every row, reading a few at a time."""
        while rows := self.rows(size, status, after):
            yield from rows
            after = rows[-1].place

    def as_json(self, rows: list[ReportRow], next_url: str | None = None) -> dict[str, Any]:
        return {
            "max_age_days": self.max_age_days,
            "counts": self.counts,
            "objects": [row.as_json() for row in rows],
            "next": next_url,
        }

    @property
    def _cutoff(self) -> int:
        return self.now - self.max_age_days * instants.DAY

    @cached_property
    def _objects(self) -> QuerySet[KnownObject]:
        using = sql.alias()
        rows = KnownObject.objects.using(using)
        if self.within:
            rows = rows.filter(object_lookups.within(self.within, using))
        if self.min_copies:
            enough = Q(newest_pass__gte=self._cutoff)
            if self.min_copies > 1:
                further = FurtherCopy.objects.filter(
                    place=self.min_copies, passed__gte=self._cutoff
                )
                enough = Q(pk__in=further.values("object"))
            rows = rows.exclude(enough | self.with_status("retired") | self.with_status("covered"))
        return rows

    def _ranges_of(self, status: str) -> list[Q]:
        """Return the ranges of the table index on standing that have a status."""
        ages = {
            (True, True): Q(),
            (True, False): Q(check_instant__lt=self._cutoff),
            (False, True): Q(check_instant__gte=self._cutoff),
        }
        return [
            Q(standing=standing) & ages[if_old == status, if_recent == status]
            for standing, (if_old, if_recent) in _STATUSES_OF.items()
            if status in (if_old, if_recent)
        ]

    def _counted(self) -> list[tuple[int, int, int]]:
        """Return each standing, its number of objects, and how many have too old a check."""
        old = Count("pk", filter=Q(check_instant__lt=self._cutoff))
        return list(self._objects.values_list("standing").annotate(every=Count("pk"), old=old))

    def _tallied(self) -> Iterator[tuple[int, int, int]]:
        """Do the same from the tallies. They go by whole months, so the cutoff's own is counted."""
        month = instants.month_of(self._cutoff)
        tallies = FixityTally.objects.using(sql.alias()).values_list("standing")
        old = Sum("total", filter=Q(month__lt=month), default=0)
        edge = Q(check_instant__gte=instants.month_start(month), check_instant__lt=self._cutoff)
        for standing, every, before in tallies.annotate(every=Sum("total"), before=old):
            if standing in (Standing.PASSED, Standing.PASSED_OR_COVERED):
                before += self._objects.filter(edge, standing=standing).count()
            yield standing, every, before

    def _completed(self, found: list[tuple[Any, ...]]) -> list[ReportRow]:
        """Return the report's rows, from each object's values of ``_FIELDS``."""
        require_numbers(value for row in found for value in row[:4])
        checks = _checks({row[2] for row in found})
        names = object_lookups.object_names([row[4] for row in found])
        rows = []
        for instant, number, ordinal, standing, identifier, copies in found:
            status = self.status_of(standing, instant)
            outcome, event = checks.get(ordinal, (None, None))
            place, checked = ReportPosition(status, instant, number), instant if ordinal else None
            own = (names.get(identifier, ""), self._copy_rows(copies, status))
            rows.append(ReportRow(identifier, status, place, checked, outcome, event, *own))
        return rows

    def _copy_rows(self, column: str, status: str) -> tuple[CopyRow, ...]:
        """The copies of a retired object are retired, and a package covers any that is overdue."""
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
    numbers = [row[2] for row in indexed]
    named = dict(sql.select(using, LedgerEntry, ["number", "identifier"], "number", numbers))
    spellings = facets.spellings_of(using, {row[1] for row in indexed})
    worst = {facet: _worst_outcome(spelling) for facet, spelling in spellings.items()}
    return {ordinal: (worst.get(facet), named.get(entry)) for ordinal, facet, entry in indexed}


def _worst_outcome(spelling: Spelling) -> Term:
    meanings = settings.vocabulary()
    return min(
        spelling.outcomes,
        key=lambda term: RESULTS.index(meanings.result([term], spelling.type)),
        default=Term(),
    )

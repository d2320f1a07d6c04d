"""The fixity report: how each known object stands, worst first."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet, Sum

from . import indexes, instants, settings, sql
from .indexes import facets
from .ledger.damage import require_numbers
from .models import LedgerEntry
from .models.indexes import EventIndex, FixityTally, KnownObject
from .records import Term
from .spellings import Spelling
from .vocabulary import RESULTS

_Standing = KnownObject.Standing

#: Each status, worst first, with the standing of its objects.
STATUSES = {
    "failed": _Standing.FAILED,
    "unclear": _Standing.UNCLEAR,
    "overdue": _Standing.PASSED,
    "never": _Standing.NEVER,
    "ok": _Standing.PASSED,
    "retired": _Standing.RETIRED,
}
COLUMNS = ("object", "status", "last_check", "outcome", "event")
MAX_AGE_DAYS = 1_000_000

_STATUS_OF = {int(standing): status for status, standing in STATUSES.items()}
_FIELDS = ("identifier", "id", "check_instant", "check_ordinal", "check_standing")


class ReportPosition(NamedTuple):
    """An object's place in the report."""

    status: str
    instant: int
    number: int


class ReportCursor(NamedTuple):
    """The row before a page, how many rows that makes, and the instant of the report."""

    place: ReportPosition
    passed: int
    now: int

    def encode(self) -> str:
        return "_".join(map(str, (*self.place, self.passed, self.now)))


class ReportRow(NamedTuple):
    """An object and its latest check. With no check, the last three are None."""

    object: str
    status: str
    place: ReportPosition
    last_check: int | None = None
    outcome: Term | None = None
    event: str | None = None

    def as_json(self) -> dict[str, str | None]:
        checked = self.last_check
        when = None if checked is None else instants.to_datetime(checked).isoformat()
        outcome = self.outcome and (self.outcome.value or self.outcome.value_uri)
        values = (self.object, self.status, when, outcome, self.event)
        return dict(zip(COLUMNS, values, strict=True))


@dataclass(frozen=True)
class FixityReport:
    """The report as of one instant, so that nothing turns overdue between a count and its rows."""

    max_age_days: int = field(default_factory=lambda: settings.PREMIS_FIXITY_MAX_AGE_DAYS)
    now: int = field(default_factory=instants.now)

    @cached_property
    def counts(self) -> dict[str, int]:
        """How many objects have each status."""
        using, month = sql.alias(), instants.month_of(self._cutoff)
        indexes.require_built(using)
        tallies = FixityTally.objects.using(using).values_list("standing")
        old = Sum("total", filter=Q(month__lt=month), default=0)
        counts = dict.fromkeys(STATUSES, 0)
        for standing, every, before in tallies.annotate(every=Sum("total"), before=old):
            require_numbers([standing, every, before])
            counts[_STATUS_OF[standing]] = every
            if standing == _Standing.PASSED:
                # The tallies go by whole months, so the month of the cutoff is counted.
                edge = self._objects("overdue").filter(
                    check_instant__gte=instants.month_start(month)
                )
                counts["overdue"] = before + edge.count()
                counts["ok"] -= counts["overdue"]
        return counts

    @property
    def needs_attention(self) -> bool:
        return bool(self.counts["failed"] or self.counts["overdue"])

    def total(self, status: str = "") -> int:
        return self.counts[status] if status else sum(self.counts.values())

    def status_of(self, known: KnownObject) -> str:
        require_numbers([known.standing, known.check_instant])
        if known.standing == _Standing.PASSED and known.check_instant < self._cutoff:
            return "overdue"
        return _STATUS_OF[known.standing]

    def row_of(self, known: KnownObject) -> ReportRow:
        return _with_checks([(self.status_of(known), *(getattr(known, f) for f in _FIELDS))])[0]

    def rows(
        self, limit: int, status: str = "", after: ReportPosition | None = None
    ) -> list[ReportRow]:
        """Return the next rows: worst status first, then oldest check first."""
        order = list(STATUSES)
        found: list[tuple[Any, ...]] = []
        for name in order[order.index(after.status) if after else 0 :]:
            if status not in ("", name) or not self.counts[name]:
                continue
            ranges = [Q()]
            if after and name == after.status:
                # Two ranges of the index, because every unchecked object has the same instant.
                ranges = [
                    Q(check_instant=after.instant, pk__gt=after.number),
                    Q(check_instant__gt=after.instant),
                ]
            for condition in ranges:
                if wanted := limit - len(found):
                    objects = self._objects(name).filter(condition).order_by("check_instant", "pk")
                    found += [(name, *row) for row in objects.values_list(*_FIELDS)[:wanted]]
        return _with_checks(found)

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

    def _objects(self, status: str) -> QuerySet[KnownObject]:
        """Return the objects that have a status."""
        objects = KnownObject.objects.using(sql.alias()).filter(standing=STATUSES[status])
        if status == "overdue":
            return objects.filter(check_instant__lt=self._cutoff)
        return objects.filter(check_instant__gte=self._cutoff) if status == "ok" else objects


def _with_checks(objects: list[tuple[Any, ...]]) -> list[ReportRow]:
    """Return the report's rows, from each object's status and its values of ``_FIELDS``."""
    using = sql.alias()
    require_numbers(value for row in objects for value in row[2:])
    ordinals = {row[4] for row in objects if row[5] != _Standing.NEVER}
    indexed = sql.select(using, EventIndex, ["ordinal", "facet", "entry"], "ordinal", ordinals)
    numbers = [row[2] for row in indexed]
    named = dict(sql.select(using, LedgerEntry, ["number", "identifier"], "number", numbers))
    spellings = facets.spellings_of(using, {row[1] for row in indexed})
    worst = {facet: _worst_outcome(spelling) for facet, spelling in spellings.items()}
    identifiers = {row[0]: named.get(row[2]) for row in indexed}
    outcomes = {row[0]: worst.get(row[1]) for row in indexed}
    rows = []
    for status, name, number, instant, ordinal, standing in objects:
        check = (instant, outcomes.get(ordinal), identifiers.get(ordinal))
        place = ReportPosition(status, instant, number)
        rows.append(ReportRow(name, status, place, *(() if standing == _Standing.NEVER else check)))
    return rows


def _worst_outcome(spelling: Spelling) -> Term:
    meanings = settings.vocabulary()
    return min(
        spelling.outcomes, key=lambda term: RESULTS.index(meanings.result([term])), default=Term()
    )

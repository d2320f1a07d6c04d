"""The holdings as a list, and the overview of them that the front page and the metrics show."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

from django import forms
from django.core.cache import cache
from django.core.exceptions import ValidationError
from django.db.models import Max

from ... import __version__
from ...common import instants
from ...models.failures import Failure
from ..columns import COUNT, TEXT_OR_NULL, Column, served, text_from, with_meaning
from ..figures import Figure
from ..filters import Filter, OneOfField
from ..fixity import MAX_AGE_FILTER, STATUSES, FixityReport
from ..listing import TOP, Cursor, Listing
from ..package_field import PackageField
from .by_collection import ByCollection
from .by_copy import ByCopy
from .by_format import ByFormat
from .by_year import ByYear
from .grouping import Grouping
from .held import Held, Totals

GROUPINGS: dict[str, type[Grouping]] = {
    "collection": ByCollection,
    "copy": ByCopy,
    "format": ByFormat,
    "year": ByYear,
}
#: With more objects than this, the overview is kept in Django's cache for so many seconds.
MOST_OBJECTS_UNCACHED, OVERVIEW_SECONDS = 5000, 60

_SUMS = ("packages", "files", "bytes", "unsized")


class HoldingsRow(NamedTuple):
    """A row, or the whole. ``id`` and ``name`` are "" for the whole and for the rest."""

    id: str
    name: str
    totals: Totals
    #: The parameters that choose the row's objects in the list of objects.
    parameters: dict[str, str]

    def figure(self, part: str, number: int, **more: str) -> Figure:
        return Figure(number, "objects", self.parameters | {"holding": part} | more)

    @property
    def packages(self) -> Figure:
        return self.figure("packages", self.totals.packages)

    @property
    def files(self) -> Figure:
        return self.figure("files", self.totals.files)

    @property
    def unsized(self) -> Figure:
        return self.figure("unsized", self.totals.unsized)

    @property
    def statuses(self) -> dict[str, Figure]:
        """The packages with each status that any has, worst first."""
        counts = self.totals.statuses
        return {it: self.figure("packages", counts[it], worst=it) for it in STATUSES if counts[it]}

    def sums(self) -> dict[str, int]:
        return {name: getattr(self.totals, name) for name in _SUMS}


def _oldest_check(row: HoldingsRow) -> str | None:
    instant = row.totals.oldest_check
    return None if instant is None else instants.to_datetime(instant).isoformat()


class Holdings(Listing[HoldingsRow]):
    """What is held, in rows. They are summed in one go, so the list has no queryset."""

    #: See ``Held``.
    judges_files = False

    key = "rows"
    defaults = {"by": "collection"}
    filters = (
        Filter(
            name="by",
            field=OneOfField(
                {name: it.label for name, it in GROUPINGS.items()}, widget=forms.HiddenInput
            ),
            help=f"what the rows are: {', '.join(GROUPINGS)} (default: collection)",
        ),
        Filter(
            name="within",
            field=PackageField(),
            help="only this package or collection, by its identifier or its name",
            metavar="ID",
        ),
        MAX_AGE_FILTER,
    )
    summary = (
        Column("by", text_from(GROUPINGS), lambda it: it.values["by"]),
        Column("total", served(dict.fromkeys(_SUMS, COUNT)), lambda it: it.whole.sums()),
    )
    columns = (
        Column(
            "name",
            with_meaning(TEXT_OR_NULL, "Null in the row for the rest."),
            lambda row: row.name or None,
        ),
        Column("packages", COUNT, lambda row: row.totals.packages),
        Column("files", COUNT, lambda row: row.totals.files),
        Column("bytes", COUNT, lambda row: row.totals.bytes),
        Column("unsized", COUNT, lambda row: row.totals.unsized),
        Column(
            "statuses",
            {"type": "object", "additionalProperties": COUNT},
            lambda row: {status: it.number for status, it in row.statuses.items()},
            cell=lambda row: [f"{status}: {it.number}" for status, it in row.statuses.items()],
        ),
        Column("oldest_check", TEXT_OR_NULL, _oldest_check),
        Column("id", TEXT_OR_NULL, lambda row: row.id or None),
    )

    @cached_property
    def grouping(self) -> Grouping:
        report = FixityReport(max_age_days=self.values.get("max_age_days"))
        held = Held(self.values.get("within", ""), report, judges_files=self.judges_files)
        return GROUPINGS[self.values["by"]](held)

    @cached_property
    def whole(self) -> HoldingsRow:
        shared = {name: str(it) for name, it in self.values.items() if name != "by"}
        return HoldingsRow("", "", self.grouping.total, shared)

    @cached_property
    def rows(self) -> list[HoldingsRow]:
        by, shared = self.values["by"], self.whole.parameters
        return [
            HoldingsRow(it.id, it.name, it.totals, shared | {"holding_in": f"{by}:{it.id}"})
            for it in self.grouping.groups
        ]

    @cached_property
    def total(self) -> int:
        return len(self.rows)

    def find(self, limit: int, start: Cursor = TOP) -> list[Any]:
        return self.rows[start.passed : start.passed + limit]


class Overview(NamedTuple):
    """The whole of the holdings, and each copy's row."""

    whole: HoldingsRow
    copies: list[HoldingsRow]
    #: When they were summed, if they may come from the cache.
    summed: int | None = None


def overview(report: FixityReport) -> Overview:
    """Sum the holdings by copy.

    In a large store the answer may be up to a minute old, but it is summed afresh as soon as a
    failure arrives, or the number of failed or unclear objects changes.
    """

    def add_up() -> Overview:
        holdings = Holdings(by="copy")
        holdings.judges_files = True
        return Overview(holdings.whole, holdings.rows, report.now if is_large else None)

    is_large = report.total > MOST_OBJECTS_UNCACHED
    if not is_large:
        return add_up()
    last_failure = Failure.objects.using(report.using).aggregate(it=Max("ordinal"))["it"]
    trouble = f"{last_failure}.{report.counts['failed']}.{report.counts['unclear']}"
    found: Any = cache.get_or_set(
        f"premis_event_service.holdings.{__version__}.{trouble}", add_up, OVERVIEW_SECONDS
    )
    return found


class RowField(forms.CharField):
    """A row of the holdings, as ``by`` and the row's ``id`` with a colon between."""

    def clean(self, value: Any) -> str:
        text: str = super().clean(value)
        by, colon, _ = text.partition(":")
        if text and not (colon and by in GROUPINGS):
            raise ValidationError("Name a row of the holdings, as in copy:offsite or year:2024.")
        return text

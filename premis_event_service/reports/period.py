"""The report for a period: its figures, each with the list that is behind it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from .. import settings, vocabulary
from ..audit import checkpoints
from ..common import instants
from ..search import Search
from ..search.fields import Period
from ..search.menus import KIND_LABELS, NO_KIND
from ..search.object_lookups import object_names
from . import failures
from .columns import values_of
from .figures import Figure
from .holdings import Holdings, HoldingsRow
from .period_checks import PASSED_ON_COPY, PeriodChecks

#: The results, in the order of the report's columns.
RESULTS = tuple(reversed(vocabulary.RESULTS))


Figures = dict[str, Figure]


class CopyLine(NamedTuple):
    """A copy's holdings, and those of its packages that passed a check in the period."""

    row: HoldingsRow
    passed: Figure

    def as_json(self) -> dict[str, Any]:
        return values_of(Holdings.columns, self.row) | {"passed": self.passed.number}


@dataclass(frozen=True)
class PeriodReport:
    """The figures for a period and a package.

    Each is read when it is first used. Use them inside a ``snapshot``, so that they agree.
    """

    start_date: Period | None = None
    end_date: Period | None = None
    #: The identifier of a known object, or "".
    within: str = ""
    made: int = field(default_factory=instants.now)

    @property
    def start(self) -> int | None:
        return self.start_date.first if self.start_date else None

    @property
    def end(self) -> int | None:
        return self.end_date.last if self.end_date else None

    @property
    def parameters(self) -> dict[str, str]:
        """The query parameters that ask for this report, which every list takes too."""
        values = {"start_date": self.start_date, "end_date": self.end_date, "within": self.within}
        return {name: str(value) for name, value in values.items() if value}

    @cached_property
    def name(self) -> str:
        """The name of the package, if it has one."""
        return object_names([self.within]).get(self.within, "") if self.within else ""

    @cached_property
    def checkpoint(self) -> dict[str, Any]:
        return checkpoints.current().to_json()

    @cached_property
    def events(self) -> Figures:
        """The events of every kind: their total, and those with each result."""
        return self._by_result(sum(self._results_of_kinds.values(), Counter()))

    @cached_property
    def kinds(self) -> dict[str, Figures]:
        """The figures of each kind that has events, the commonest first and ``NO_KIND`` last."""
        found = self._results_of_kinds
        in_order = sorted(found, key=lambda kind: (kind == NO_KIND, -found[kind].total(), kind))
        return {kind: self._by_result(found[kind], kind=kind) for kind in in_order}

    @cached_property
    def undated(self) -> Figures | None:
        """The events that a period leaves out because they have no date. None with no period."""
        if not (self.start_date or self.end_date):
            return None
        counts = Search(within=self.within, dated="no").matches().count_by("result")
        parameters = {"dated": "no"} | ({"within": self.within} if self.within else {})
        return {
            "total": Figure(counts.total(), "events", parameters),
            "failure": Figure(counts["failure",], "events", parameters | {"result": "failure"}),
        }

    @cached_property
    def checks(self) -> PeriodChecks:
        return PeriodChecks(self.start, self.end, self.within)

    @cached_property
    def holdings(self) -> Holdings:
        """What is held when the report is made, by copy."""
        return Holdings(by="copy", within=self.within)

    @cached_property
    def copies(self) -> list[CopyLine]:
        """Each copy's holdings, and how many of its packages passed a check in the period."""
        grouping, lines = self.holdings.grouping, []
        for row in self.holdings.rows:
            packages = grouping.held.in_scope.filter(grouping.behind(row.id, "packages"))
            passed = row.totals.packages and packages.filter(self.checks.passed_on(row.id)).count()
            figure = row.figure("packages", passed, **self.parameters, in_period=PASSED_ON_COPY)
            lines.append(CopyLine(row, figure))
        return lines

    @cached_property
    def objects(self) -> Figures:
        """The objects in each of ``period_checks.GROUPS``."""
        counts = self.checks.counts()
        return {group: self._figure(n, "objects", in_period=group) for group, n in counts.items()}

    @property
    def share(self) -> float | None:
        """The share of the objects held that passed a check. None if none was held."""
        held = self.objects["held"].number
        return self.objects["passed"].number / held if held else None

    @cached_property
    def failure_search(self) -> failures.FailureSearch:
        return failures.FailureSearch(
            state=failures.ALL,
            within=self.within,
            start_date=self.start_date,
            end_date=self.end_date,
        )

    @cached_property
    def failure_counts(self) -> Figures:
        """The period's failures: their total, and those that are now in each state."""
        counts = self.failure_search.counts
        total = self._figure(sum(counts.values()), "failures", state=failures.ALL)
        by_state = {state: self._figure(n, "failures", state=state) for state, n in counts.items()}
        return {"total": total, **by_state}

    def as_json(self, to_url: Callable[[str], str]) -> dict[str, Any]:
        """Return the JSON apart from the failures' rows. ``to_url`` makes a link from a path."""
        names = ("events", "kinds", "undated", "objects", "failure_counts")
        figures = {name: getattr(self, name) for name in names}
        return {
            "made": _iso(self.made),
            "start": _iso(self.start),
            "end": _iso(self.end),
            "within": self.within or None,
            "name": self.name or None,
            "out_of_date": failures.is_out_of_date(),
            "checkpoint": self.checkpoint,
            **_each(figures, lambda figure: figure.number),
            "share": self.share,
            "holdings": self.holdings.whole.sums(),
            "copies": [line.as_json() for line in self.copies],
            "links": _each(figures, lambda figure: to_url(figure.json_path())),
        }

    @cached_property
    def _results_of_kinds(self) -> dict[str, Counter[str]]:
        search = Search(start=self.start, end=self.end, within=self.within)
        found: dict[str, Counter[str]] = {}
        for (kind, result), total in search.matches().count_by("kind", "result").items():
            if total:
                code = kind if kind in KIND_LABELS else NO_KIND
                found.setdefault(code, Counter())[result] += total
        return found

    def _by_result(self, counts: Counter[str], **filters: str) -> Figures:
        cells = {it: self._figure(counts[it], "events", **filters, result=it) for it in RESULTS}
        return cells | {"total": self._figure(counts.total(), "events", **filters)}

    def _figure(self, number: int, listing: str, **filters: str) -> Figure:
        return Figure(number, listing, self.parameters | filters)


def _each(figures: Any, convert: Callable[[Figure], Any]) -> Any:
    """Convert each figure in nested dictionaries."""
    if isinstance(figures, dict):
        return {name: _each(part, convert) for name, part in figures.items()}
    return None if figures is None else convert(figures)


def _iso(instant: int | None) -> str | None:
    if instant is None:
        return None
    return instants.to_datetime(instant, settings.site_zone()).isoformat()

"""Holdings by the year of a first event. A package goes whole, by the first of all in it."""

from __future__ import annotations

from collections import defaultdict
from datetime import MAXYEAR, MINYEAR, datetime
from functools import cached_property

from django.db.models import Case, F, Q, Value, When
from django.db.models.functions import Floor

from ... import settings
from ...common import instants
from ...ledger.damage import require_numbers
from .grouping import Group, Grouping, at_home_in
from .held import Totals, earliest

#: Shorter than a year, so that a span is in the years of its two ends and in no other.
_SPAN = 300 * instants.DAY


class ByYear(Grouping):
    label, rest = "Year", "No dated event"
    note = "A package is in the year of the first event on it, or on anything in it."

    def divide(self) -> list[Group]:
        cases = [When(_begins_in(year), then=Value(year)) for year in self._years]
        found: dict[int, Totals] = defaultdict(Totals)
        for cell in self.held.cells(Case(*cases, default=Value(0)) if cases else None):
            found[self._years_of_packages.get(cell.home or 0, cell.key or 0)].add(cell.totals)
        return [Group(str(year or ""), str(year or ""), it) for year, it in found.items()]

    def members(self, id: str) -> Q:
        if id and id not in map(str, self._years):
            return Q(pk__in=[])
        year, packages = int(id or 0), self._years_of_packages
        by_itself = _begins_in(year) if year else Q(first_instant=None)
        with_package = at_home_in([number for number, it in packages.items() if it == year])
        return with_package | (by_itself & ~at_home_in(packages))

    def rank(self, group: Group) -> int:
        return int(group.id or 0)

    @cached_property
    def _years(self) -> list[int]:
        """The years that may have first events. A database cannot tell them from an instant."""
        dated = self.held.in_scope.exclude(first_instant=None)
        spans = dated.values_list(Floor(F("first_instant") / float(_SPAN)), flat=True).distinct()
        # A day's margin makes up for rounding.
        ends = (-instants.DAY, _SPAN + instants.DAY)
        return sorted({_year_of(int(span) * _SPAN + end) for span in spans for end in ends})

    @cached_property
    def _years_of_packages(self) -> dict[int, int]:
        """The year of each counted package that has members and a dated event."""
        held = self.held
        if not held.outer:
            return {}
        own = [
            (it.id, it.first_instant) for it in held.with_members if it.first_instant is not None
        ]
        dated = held.in_scope.exclude(first_instant=None)
        of_members = dated.values_list("package").annotate(first=earliest("first_instant"))
        firsts: dict[int, int] = {}
        for home, first in (*own, *of_members):
            require_numbers([first])
            if package := held.counted_package(home):
                firsts[package] = min(first, firsts.get(package, first))
        return {package: _year_of(first) for package, first in firsts.items()}


def _begins_in(year: int) -> Q:
    def start_of(year: int) -> int:
        return instants.from_datetime(datetime(year, 1, 1), settings.site_zone())

    since = Q(first_instant__gte=start_of(year)) if year > MINYEAR else Q()
    return since & Q(first_instant__lt=start_of(year + 1)) if year < MAXYEAR else since


def _year_of(instant: int) -> int:
    return instants.to_datetime(instant, settings.site_zone()).year

"""Sorting objects by how their fixity checks went in a period."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet
from django.db.models.lookups import GreaterThan

from ..common import instants
from ..indexes import packages
from ..indexes.known_objects import KIND_BITS
from ..ledger import sql
from ..models.failures import FailedCopy, Failure
from ..models.indexes import UNDATED, EventIndex
from ..models.objects import Effect, KnownObject, ObjectEvent, Standing
from ..search import object_lookups
from .fixity import FixityReport
from .period_copies import PeriodCopies

#: Each group and its label. An object is held or left out, and one that is held passed or did not.
GROUPS = {
    "held": "Counted in the share",
    "passed": "Passed on every copy",
    "passed_and_failed": "Passed, and also failed",
    "covered": "Only its package passed",
    "not_passed": "Lacks a pass",
    "left_out": "Left out of the share",
}
#: A further value of the objects' filter ``in_period``, for a line of the report's copies.
PASSED_ON_COPY = "passed_on_copy"

_CHECKS = (Effect.PASS, Effect.FAIL, Effect.UNCLEAR)
#: Ingestion, its start and its end, and creation.
_BEGINNINGS = ("ing", "ins", "ine", "cre")
_NOTHING = Q(pk__in=[])


@dataclass(frozen=True)
class PeriodChecks:
    """The conditions on ``KnownObject`` for a period. Its ends are instants, both included."""

    start: int | None = None
    end: int | None = None
    #: Only what is in this package, and the package itself if it has checks.
    within: str = ""

    def condition(self, group: str) -> Q:
        """Return the condition that an object is in one of ``GROUPS``."""
        if group == "passed":
            return self._scope & self._passed
        if group == "passed_and_failed":
            return self._scope & self._failed & self._passed
        if group == "covered":
            return self._scope & self._covered
        if group == "left_out":
            return self._scope & self._left_out
        held = self._scope & ~self._left_out
        return held if group == "held" else held & ~self._passed

    def counts(self) -> dict[str, int]:
        """Count the objects in each group. Two groups are the rest of others, and need no query."""
        asked = ("passed", "passed_and_failed", "covered", "left_out")
        found = {group: self._all.filter(self.condition(group)).count() for group in asked}
        found["held"] = self._all.filter(self._scope).count() - found["left_out"]
        found["not_passed"] = found["held"] - found["passed"]
        return {group: found[group] for group in GROUPS}

    def passed_on(self, copy: str) -> Q:
        """Return the condition that a package passed on a copy or, for "", on any.

        It did if it passed itself, or a package that it is within did. With no checks of its own,
        it did if its files that have the copy all passed.
        """
        columns: dict[str, Any] = {"effect": Effect.PASS}
        members = self._all.filter(self._scope, ~self._not_held).exclude(package=None)
        if copy:
            folded = copy.casefold()
            texts = [it for it in self._copies_that_passed if folded in it.casefold().split("\n")]
            columns["copies__in"] = texts
            members = members.filter(FixityReport(copy=copy).has_copy)
        passed = Q(is_disputed=False) & self._began_in_time
        passed &= _has_event(self.start, self.end, **columns)
        sizes = members.values_list("package").annotate(Count("pk"))
        all_passed = set(sizes.filter(passed)) & set(sizes)
        whole = Q(pk__in=sql.in_list([package for package, _ in all_passed]), own_ordinal=0)
        return passed | self._inside(passed) | whole

    @cached_property
    def _copies_that_passed(self) -> list[str]:
        """Each value that ``ObjectEvent.copies`` has for a pass."""
        passes = ObjectEvent.objects.using(sql.alias()).filter(effect=Effect.PASS)
        return list(passes.values_list("copies", flat=True).distinct())

    def counts_only_packages(self) -> bool:
        """Say whether all that is held is packages."""
        return not self._all.filter(
            self.condition("held"), is_package=False, has_package_checks=False
        ).exists()

    @cached_property
    def copies(self) -> PeriodCopies:
        return PeriodCopies(self._all.filter(self._scope), self.start, self.end)

    @property
    def _all(self) -> QuerySet[KnownObject]:
        return KnownObject.objects.using(sql.alias())

    @cached_property
    def _scope(self) -> Q:
        if not self.within:
            return Q()
        inside = object_lookups.within(self.within, sql.alias())
        return inside | Q(
            pk=object_lookups.object_number(self.within, sql.alias()), own_ordinal__gt=0
        )

    @property
    def _passed(self) -> Q:
        """Match what passed on each of its copies. A disputed object's pass may be another's."""
        lagging = Q(pk__in=sql.in_list(self.copies.lagging))
        own = Q(is_disputed=False) & ~lagging & ~self._in_checked_package
        return own & self._began_in_time & self._has_check(Effect.PASS)

    @property
    def _began_in_time(self) -> Q:
        """Match what has a dated event by the period's end. Nothing else can have passed in it."""
        return Q() if self.end is None else Q(first_instant__lte=self.end)

    @property
    def _failed(self) -> Q:
        """Match what failed a check, and the packages that it is within."""
        checks = Failure.objects.filter(kind="fix", **_between(self.start, self.end))
        copies = FailedCopy.objects.filter(failure__in=checks.values("ordinal"), is_product=False)
        level = self._all.filter(pk__in=copies.values("object"))
        failed: set[int] = set()
        while rows := list(level.values_list("pk", "package")):
            failed.update(number for number, _ in rows)
            outer = {package for _, package in rows if package} - failed
            level = self._all.filter(pk__in=sql.in_list(outer))
        return Q(pk__in=sql.in_list(failed))

    @property
    def _covered(self) -> Q:
        """Match what had no check of its own, within a package that passed and did not fail."""
        inside = self._inside(self._passed & ~self._has_check(Effect.FAIL))
        return inside & Q(is_disputed=False) & ~self._has_check(*_CHECKS) & ~self._not_held

    @property
    def _left_out(self) -> Q:
        return self._in_checked_package | self._not_held

    @cached_property
    def _in_checked_package(self) -> Q:
        """Match what is within a package that has checks of its own, and so stands for it."""
        return self._inside(~self._retired_before)

    @cached_property
    def _not_held(self) -> Q:
        """Match unchecked packages, and objects retired before the period or added after it."""
        unchecked_package = Q(is_package=True) & ~self._checked_packages
        return unchecked_package | self._retired_before | self._began_after

    @cached_property
    def _checked_packages(self) -> Q:
        """Match the packages that have members, and had a check by the period's end."""
        checked = Q(is_package=True, own_ordinal__gt=0)
        return self._with_event(checked, effect__in=_CHECKS, **_between(None, self.end))

    def _with_event(self, among: Q, **columns: Any) -> Q:
        """Match those of a few objects that have such an event. ``Exists`` may read all events."""
        numbers = sql.in_list(list(self._all.filter(among).values_list("pk", flat=True)))
        events = ObjectEvent.objects.using(sql.alias()).filter(object__in=numbers, **columns)
        return Q(pk__in=sql.in_list(list(events.values_list("object", flat=True).distinct())))

    def _inside(self, condition: Q) -> Q:
        """Match what is within a checked package that meets a condition, however deep."""
        found = self._all.filter(self._scope, self._checked_packages, condition)
        inner = packages.with_inner(sql.alias(), list(found.values_list("pk", flat=True)))
        return Q(package__in=sql.in_list(inner)) if inner else _NOTHING

    @cached_property
    def _retired_before(self) -> Q:
        """Match what is retired, and has had no check or deletion since the period's start."""
        if self.start is None:
            return _NOTHING
        by_itself = Q(own_standing=Standing.RETIRED)
        with_package = Q(package_retired__isnull=False, package_retired__lt=self.start)
        retired, effects = Q(standing=Standing.RETIRED), (*_CHECKS, Effect.DELETE)
        since = self._with_event(retired, effect__in=effects, instant__gte=self.start)
        return retired & (by_itself | with_package) & ~since

    @property
    def _began_after(self) -> Q:
        """Match what was ingested or created after the period, and has no dated event before.

        A first check after the period is not enough: the object may have been there unchecked.
        """
        if self.end is None:
            return _NOTHING
        bits = sum(KIND_BITS[kind] for kind in _BEGINNINGS)
        began = Q(GreaterThan(F("kinds").bitand(bits), 0))
        latest = instants.now() + instants.DAY
        beginnings = EventIndex.objects.using(sql.alias()).filter(kind__in=_BEGINNINGS)
        if any(beginnings.filter(it).exists() for it in (Q(month=UNDATED), Q(instant__gt=latest))):
            # Some have no date that can be believed, so each object's own must be read.
            began &= _has_event(self.end + 1, latest, effect=Effect.ARRIVE, kind__in=_BEGINNINGS)
        return Q(first_instant__gt=self.end) & began

    def _has_check(self, *effects: int) -> Q:
        return _has_event(self.start, self.end, effect__in=effects)


def _has_event(first: int | None, last: int | None, **columns: Any) -> Q:
    """Return the condition that an object has such an event between two instants."""
    events = ObjectEvent.objects.filter(object=OuterRef("pk"), **columns, **_between(first, last))
    return Q(Exists(events))


def _between(first: int | None, last: int | None) -> dict[str, int]:
    ends = {"instant__gte": first, "instant__lte": last}
    return {name: instant for name, instant in ends.items() if instant is not None}

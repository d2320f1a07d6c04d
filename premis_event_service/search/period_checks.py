"""Sorting objects by how their fixity checks went in a period."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.lookups import GreaterThan, IsNull

from ..common import instants
from ..indexes import packages
from ..indexes.known_objects import KIND_BITS
from ..ledger import sql
from ..models.indexes import UNDATED, EventIndex
from ..models.objects import Effect, KnownObject, ObjectEvent, Standing
from .object_lookups import few_or_all

#: Each group and its label. An object that was held is in one of passed, covered and not_passed.
GROUPS = {
    "held": "Held",
    "passed": "Passed a check",
    "passed_and_failed": "Passed, and also failed",
    "covered": "Only its package passed",
    "not_passed": "Had no pass",
    "left_out": "Left out",
}

_CHECKS = (Effect.PASS, Effect.FAIL, Effect.UNCLEAR)
#: Ingestion, its start and its end, and creation.
_BEGINNINGS = ("ing", "ins", "ine", "cre")
_NOTHING = Q(pk__in=[])
_FEW_OBJECTS = 10_000


@dataclass(frozen=True)
class PeriodChecks:
    """The conditions on ``KnownObject`` for a period. Its ends are instants, both included."""

    start: int | None = None
    end: int | None = None

    def condition(self, group: str) -> Q:
        """Return the condition that an object is in one of ``GROUPS``."""
        if group == "passed":
            return self._passed
        if group == "passed_and_failed":
            return self._failed & self._passed
        if group == "left_out":
            return self._left_out
        if group == "held":
            return ~self._left_out
        if group == "covered":
            return self._covered & ~self._left_out
        return ~self._passed & ~self._covered & ~self._left_out

    def counts(self, objects: QuerySet[KnownObject]) -> dict[str, int]:
        """Count some objects by group. The two that are the rest of others need no query."""
        asked = ("passed", "passed_and_failed", "covered", "left_out")
        found = {group: objects.filter(self.condition(group)).count() for group in asked}
        found["held"] = objects.count() - found["left_out"]
        found["not_passed"] = found["held"] - found["passed"] - found["covered"]
        return {group: found[group] for group in GROUPS}

    @property
    def _all(self) -> QuerySet[KnownObject]:
        return KnownObject.objects.using(sql.alias())

    @property
    def _passed(self) -> Q:
        """A pass under a disputed identifier may be another file's."""
        return Q(is_disputed=False) & self._has_check(Effect.PASS)

    @property
    def _failed(self) -> Q:
        """Few objects have failures. For ``Exists``, MariaDB would read every object's events."""
        first = _events(self.start, self.end, effect=Effect.FAIL).values("object")[:1]
        failed = self._all.filter(IsNull(Subquery(first), False), has_failures=True)
        return Q(pk__in=few_or_all(failed, "pk", _FEW_OBJECTS))

    @cached_property
    def _covered(self) -> Q:
        """It had no check of its own, but is within a package that passed and did not fail."""
        sound = self._all.filter(Q(is_package=True) & self._passed & ~self._has_check(Effect.FAIL))
        inner = packages.with_inner(sql.alias(), list(sound.values_list("pk", flat=True)))
        if not inner:
            return _NOTHING
        return Q(package__in=sql.in_list(inner), is_disputed=False) & ~self._has_check(*_CHECKS)

    @property
    def _left_out(self) -> Q:
        """None of the three can hold for an object that had a check in the period."""
        unchecked_package = Q(is_package=True) & ~_has_event(None, self.end, effect__in=_CHECKS)
        return unchecked_package | self._retired_before | self._began_after

    @property
    def _retired_before(self) -> Q:
        if self.start is None:
            return _NOTHING
        by_itself = Q(own_standing=Standing.RETIRED)
        with_package = Q(package_retired__isnull=False, package_retired__lt=self.start)
        since = _has_event(self.start, None, effect__in=(*_CHECKS, Effect.DELETE))
        return Q(standing=Standing.RETIRED) & (by_itself | with_package) & ~since

    @property
    def _began_after(self) -> Q:
        """A first check after the period does not show that the object was not there before."""
        if self.end is None:
            return _NOTHING
        bits = sum(KIND_BITS[kind] for kind in _BEGINNINGS)
        began = Q(GreaterThan(F("kinds").bitand(bits), 0))
        latest = instants.now() + instants.DAY
        beginnings = EventIndex.objects.using(sql.alias()).filter(kind__in=_BEGINNINGS)
        if any(beginnings.filter(it).exists() for it in (Q(month=UNDATED), Q(instant__gt=latest))):
            # Some have no date that can be believed, so each object's own must be read.
            began &= _has_event(self.end + 1, latest, effect=Effect.ARRIVE, kind__in=_BEGINNINGS)
        # The cheapest test is first. The object's own row settles most, and a table index the next.
        may_be_new = Q(check_ordinal=0) | Q(check_instant__gt=self.end)
        return may_be_new & ~_has_event(None, self.end) & began

    def _has_check(self, *effects: int) -> Q:
        return _has_event(self.start, self.end, effect__in=effects)


def _has_event(first: int | None, last: int | None, **columns: Any) -> Q:
    """Return the condition that an object has such an event between two instants."""
    return Q(Exists(_events(first, last, **columns)))


def _events(first: int | None, last: int | None, **columns: Any) -> QuerySet[ObjectEvent]:
    ends = {"instant__gte": first, "instant__lte": last}
    columns |= {name: instant for name, instant in ends.items() if instant is not None}
    return ObjectEvent.objects.filter(object=OuterRef("pk"), **columns)

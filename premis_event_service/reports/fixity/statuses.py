"""Objects' statuses as conditions and expressions on ``KnownObject``, by every copy or by one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from functools import cached_property, reduce
from operator import or_
from typing import Any

from django.db.models import BigIntegerField, Case, F, OuterRef, Q, Subquery, Value, When
from django.db.models.functions import Coalesce
from django.db.models.lookups import Exact

from ...indexes import good_copies, packages
from ...indexes.known_objects import failures_in
from ...ledger import Damaged, sql
from ...ledger.damage import require_numbers
from ...models.objects import KnownObject, ObjectCopy, Standing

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
_KEPT = (Standing.FAILED, Standing.UNCLEAR, Standing.PASSED)

#: Pairs of a condition and a status. An object has the status of the first that it meets.
Rules = list[tuple[Q, str]]


def statuses_of(standing: int) -> tuple[str, str]:
    """Return the status of a standing whose check is too old, and of one whose check is recent."""
    if standing not in _STATUSES_OF:
        raise Damaged("an object's standing cannot be read", status=503, remedy="`reindex`")
    return _STATUSES_OF[standing]


def as_expression(rules: Rules) -> Case:
    """Return the status that an object has by these rules. With none, it was never checked."""
    return Case(*(When(it, then=Value(status)) for it, status in rules), default=Value("never"))


class EveryCopy:
    """Judges each object by its worst copy. Its row has the answer, apart from age."""

    #: The instant of the check that decides an object's status.
    instant: Any = F("check_instant")

    def __init__(self, using: str, cutoff: int) -> None:
        self.using, self.cutoff = using, cutoff

    @cached_property
    def rules(self) -> Rules:
        statuses = ("covered", "ok", "overdue", "failed", "unclear", "retired")
        return [(reduce(or_, self.ranges_of(status)), status) for status in statuses]

    def ranges_of(self, status: str) -> list[Q]:
        """Return conditions that add up to a status. Each is a range of a table index."""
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

    def status_of(self, standing: int, check_instant: int) -> str:
        """Return the status of an object or a copy that has this standing and deciding check."""
        require_numbers([check_instant])
        if_old, if_recent = statuses_of(standing)
        return if_recent if check_instant >= self.cutoff else if_old

    def statuses(self, found: Collection[Any]) -> dict[int, str]:
        """Return the statuses of some objects that have been read, by their numbers."""
        return {it.id: self.status_of(it.standing, it.check_instant) for it in found}

    @property
    def in_checked_package(self) -> Q:
        """The condition that a package around an object has a check that counts."""
        return Q(in_checked_package=True)


class OneCopy(EveryCopy):
    """Judges each object by one copy alone, in any letter case. "" is the unnamed copy.

    An object's row does not say what its packages have on each copy, so those are read first.
    """

    def __init__(self, using: str, cutoff: int, name: str) -> None:
        super().__init__(using, cutoff)
        self._key = good_copies.key_of(name)

    @cached_property
    def rules(self) -> Rules:
        """The rules of ``fixity_status.in_package``, for this copy."""
        return [
            (self._is_retired, "retired"),
            (self._own([Standing.FAILED]) | self._is_named_as_failed, "failed"),
            (self._own([Standing.UNCLEAR]) | Q(is_disputed=True), "unclear"),
            (self._within([Standing.FAILED, Standing.UNCLEAR]), "covered"),
            (self._own([Standing.PASSED], "gte"), "ok"),
            (self.in_checked_package, "covered"),
            (self._own([Standing.PASSED], "lt"), "overdue"),
            (self._within([Standing.RETIRED]), "retired"),
            (Q(is_package=True), "covered"),
        ]

    def ranges_of(self, status: str) -> list[Q]:
        return [Q(Exact(as_expression(self.rules), Value(status)))]

    def statuses(self, found: Collection[Any]) -> dict[int, str]:
        numbers = sql.in_list([it.id for it in found])
        rows = KnownObject.objects.using(self.using).filter(pk__in=numbers)
        return dict(rows.values_list("pk", as_expression(self.rules)))

    @property
    def instant(self) -> Any:
        row = ObjectCopy.objects.filter(object=OuterRef("pk"), name_key=self._key)
        return Case(
            When(self._is_named_as_failed, then=F("check_instant")),
            When(sole_copy_key=self._key, then=F("own_instant")),
            default=Coalesce(Subquery(row.values("check_instant")), 0),
            output_field=BigIntegerField(),
        )

    @cached_property
    def in_checked_package(self) -> Q:
        return self._within(_KEPT)

    @property
    def has_copy(self) -> Q:
        """The condition that an object, or a package around it, has this copy and keeps it."""
        return (self._own(_KEPT) | self.in_checked_package) & ~self._is_retired

    @property
    def _is_retired(self) -> Q:
        return Q(standing=Standing.RETIRED) | self._own([Standing.RETIRED])

    def _own(self, standings: Collection[int], age: str = "") -> Q:
        """Match the objects whose own checks give this copy one of these standings."""
        sole = Q(sole_copy_key=self._key, own_standing__in=standings)
        several = ObjectCopy.objects.filter(name_key=self._key, standing__in=standings)
        if age:
            sole &= Q(**{f"own_instant__{age}": self.cutoff})
            several = several.filter(**{f"check_instant__{age}": self.cutoff})
        return sole | Q(pk__in=several.values("object"))

    def _within(self, standings: Collection[int]) -> Q:
        """Match what is in a package on which this copy has one of these standings."""
        found = {number for it in standings for number in self._packages[it]}
        return Q(package__in=sql.in_list(packages.with_inner(self.using, found)))

    @cached_property
    def _packages(self) -> dict[int, list[int]]:
        """The packages that have this copy, by its standing."""
        standings = [When(self._own([it]), then=it) for it in _KEPT]
        standing = Case(When(self._is_retired, then=Standing.RETIRED), *standings)
        known = KnownObject.objects.using(self.using)
        own = known.filter(self._own([*_KEPT, Standing.RETIRED]), is_package=True)
        found = defaultdict(list)
        for number, its_standing in own.values_list("pk", standing):
            found[its_standing].append(number)
        return found

    @cached_property
    def _is_named_as_failed(self) -> Q:
        failed = KnownObject.objects.using(self.using).filter(standing=Standing.FAILED)
        numbers = defaultdict(list)
        for number, text in failed.exclude(package_failures="").values_list(
            "pk", "package_failures"
        ):
            numbers[text].append(number)
        keys = {text: {good_copies.key_of(n) for n, _ in failures_in(text)} for text in numbers}
        named = [n for text, alike in numbers.items() if self._key in keys[text] for n in alike]
        return Q(pk__in=sql.in_list(named))


def copy_names(using: str) -> list[str]:
    """Return the names of the copies that are kept, in one letter case each. "" has no name."""
    sole = KnownObject.objects.using(using).filter(own_standing__in=_KEPT).exclude(sole_copy=None)
    several = ObjectCopy.objects.using(using).filter(standing__in=_KEPT)
    names = {*sole.values_list("sole_copy", flat=True).distinct()}
    names.update(several.values_list("name", flat=True).distinct())
    return sorted({name.casefold(): name for name in sorted(names)}.values(), key=str.casefold)

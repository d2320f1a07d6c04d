"""The worst status behind a covered object: its package's, or that of something that it holds.

It is worked out when it is asked for. Stored, it would make each check of a package rewrite the
rows of all its files, and of the collections around it.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import takewhile
from typing import Any, NamedTuple

from django.db.models import Case, CharField, Count, QuerySet, Value, When
from django.db.models.functions import Coalesce

from ...indexes import packages
from ...ledger import sql
from ...models.objects import KnownObject
from .rows import STATUSES, Worst
from .statuses import EveryCopy, as_expression


class _Package(NamedTuple):
    #: The package that it is directly within.
    outer: int | None
    status: str
    is_in_checked: bool


class Worsts:
    """Finds the worst of some covered objects or, if it is given none, of any."""

    def __init__(self, judge: EveryCopy, covered: Collection[Any] | None = None) -> None:
        self._judge, self._covered = judge, covered
        self._known = KnownObject.objects.using(judge.using)

    def of(self, number: int, package: int | None) -> Worst:
        """Return the worst of a covered object, which is directly within ``package``."""
        held = self._held.get(number)
        if held is None:
            return Worst(self._given_by(package) or "never")
        given = self._given_by(package) if self._packages[number].is_in_checked else None
        found = [Worst(given)] if given else []
        found += [Worst(status, total) for status, total in held.items()]
        return min(found, key=lambda it: STATUSES.index(it.status), default=Worst("never"))

    def expression(self) -> Coalesce:
        """Return every object's worst status, for a query."""
        by_package, by_number = defaultdict(list), defaultdict(list)
        for number, it in self._packages.items():
            by_package[self._given_by(number) or "never"].append(number)
            if it.status == "covered":
                by_number[self.of(number, it.outer).status].append(number)
        behind = Case(
            *(When(pk__in=sql.in_list(it), then=Value(s)) for s, it in by_number.items()),
            *(When(package__in=sql.in_list(it), then=Value(s)) for s, it in by_package.items()),
            default=Value("never"),
        )
        # ``behind`` may be long, so it is written once and not for each rule that says "covered".
        rules = self._judge.rules
        own = [When(it, then=Value(None if s == "covered" else s)) for it, s in rules]
        return Coalesce(Case(*own, default=Value("never"), output_field=CharField()), behind)

    def _given_by(self, package: int | None) -> str | None:
        """Return the status that a package gives the members which it answers for."""
        chain = [self._packages[number] for number in self._chain(package)]
        statuses = list(takewhile(lambda it: it != "retired", (it.status for it in chain)))
        doubts = [it for it in statuses if it in ("failed", "unclear")]
        nearest = next((it for it in statuses if it != "covered"), None)
        return min(doubts, key=STATUSES.index, default=nearest)

    def _chain(self, number: int | None) -> Iterator[int]:
        """Yield a package and those around it, innermost first."""
        seen = set()
        while number in self._packages and number not in seen:  # Identifiers can make a loop.
            seen.add(number)
            yield number
            number = self._packages[number].outer

    @cached_property
    def _packages(self) -> dict[int, _Package]:
        """The packages that matter: those around the covered objects, and those in them."""
        if self._covered is None:
            return self._read(self._known.filter(is_package=True))
        found: dict[int, _Package] = {}
        wanted = {it.package for it in self._covered} | self._inner
        while wanted := wanted - found.keys() - {None}:
            level = self._read(self._known.filter(pk__in=sql.in_list(wanted)))
            found |= level
            wanted = {it.outer for it in level.values()}
        return found

    def _read(self, rows: QuerySet[KnownObject]) -> dict[int, _Package]:
        in_checked = Case(When(self._judge.in_checked_package, then=True), default=False)
        found = rows.values_list("pk", "package", as_expression(self._judge.rules), in_checked)
        return {number: _Package(*others) for number, *others in found}

    @cached_property
    def _inner(self) -> set[int]:
        """The covered packages that are asked about, and the packages within them."""
        if self._covered is not None:
            asked = [it.id for it in self._covered if it.is_package]
            return packages.with_inner(self._judge.using, asked)
        covered = {number for number, it in self._packages.items() if it.status == "covered"}
        return {number for number in self._packages if not covered.isdisjoint(self._chain(number))}

    @cached_property
    def _held(self) -> dict[int, Counter[str]]:
        """How many objects that are not covered each package holds, however deep, by status."""
        held: dict[int, Counter[str]] = {number: Counter() for number in self._inner}
        members = self._known.filter(package__in=sql.in_list(self._inner))
        groups = members.values("package", its=as_expression(self._judge.rules))
        for group in groups.annotate(total=Count("pk")):
            if group["its"] != "covered":
                for number in held.keys() & set(self._chain(group["package"])):
                    held[number][group["its"]] += group["total"]
        return held

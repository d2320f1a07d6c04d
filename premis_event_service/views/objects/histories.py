"""What the history of a package takes in, and how many events that makes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from django.db.models import Count, Q, Value

from ...indexes import packages
from ...ledger import sql
from ...models.objects import KnownObject, ObjectEvent

#: A package with more files than this shows its own events, and links to all.
MOST_FILES_IN_HISTORY = 2000

# SQLite allows a union 500 parts.
_COUNTS_IN_A_QUERY = 100


class Histories:
    """The histories of some objects. They are looked up together, and only when first needed."""

    def __init__(self, found: Iterable[KnownObject]) -> None:
        self._packages = [known.pk for known in found if known.is_package]
        self._known = KnownObject.objects.using(sql.alias())

    def has_contents(self, known: KnownObject) -> bool:
        """Say whether an object's history also has the events of all that is within it."""
        return known.pk in self._inner

    def events(self, known: KnownObject) -> int:
        """Count the events in an object's history."""
        return self._totals.get(known.pk, known.events)

    @cached_property
    def _inner(self) -> dict[int, set[int]]:
        """Each package that has few enough contents, with itself and the packages within it."""
        if not self._packages:
            return {}
        numbers = sql.in_list(packages.with_inner(self._known.db, self._packages))
        outer = dict(self._known.filter(pk__in=numbers).values_list("pk", "package"))
        members = self._known.filter(package__in=numbers).values_list("package")
        sizes = dict(members.annotate(Count("pk")))
        inner: dict[int, set[int]] = defaultdict(set)
        for number in outer:
            around: int | None = number
            while around in outer and number not in inner[around]:  # Identifiers can make a loop.
                inner[around].add(number)
                around = outer[around]
        return {
            package: inner[package]
            for package in self._packages
            if sum(sizes.get(it, 0) for it in inner[package]) <= MOST_FILES_IN_HISTORY
        }

    @cached_property
    def _totals(self) -> dict[int, int]:
        counts = []
        for package, inner in self._inner.items():
            objects = self._known.filter(Q(pk=package) | Q(package__in=sql.in_list(inner)))
            links = ObjectEvent.objects.using(self._known.db).filter(
                object__in=objects.values("pk")
            )
            counts.append(
                links.values_list(Value(package)).annotate(Count("ordinal", distinct=True))
            )
        totals: dict[int, int] = {}
        for first, *others in sql.chunks(counts, _COUNTS_IN_A_QUERY):
            totals.update(first.union(*others, all=True))
        return totals

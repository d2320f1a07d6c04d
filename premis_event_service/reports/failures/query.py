"""A search for failures, newest first."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from django.db.models import Count, Q, QuerySet

from ...indexes.failures import key_of
from ...ledger.damage import require_numbers
from ...models.failures import OPEN, STATES, FailedCopy, Failure
from ...models.objects import KnownObject
from ...search import object_lookups
from ...search.lookups import Lookups
from ...search.selection import Selection
from .rows import FailureRow, failure_rows

#: The value of ``state`` that leaves no failure out.
ALL = "all"

_FEW_FAILURES = 5000


class FailurePosition(NamedTuple):
    """A failure's place in the order."""

    instant: int
    ordinal: int


@dataclass(frozen=True)
class FailureSearch:
    """Filters, which mean what they do in a ``Search``. Dates are instants, both included."""

    state: str = OPEN
    kind: str = ""
    within: str = ""
    object: str = ""
    start: int | None = None
    end: int | None = None
    max_ordinal: int | None = None
    #: The failure's own. One that its sender gave may be shared by many, and does not count.
    identifier: str = ""

    @cached_property
    def counts(self) -> dict[str, int]:
        """How many failures the other filters find in each state."""
        found = dict(self._in_any_state.order_by().values_list("state").annotate(Count("pk")))
        return {state: found.get(state, 0) for state in STATES}

    @cached_property
    def total(self) -> int:
        return self.queryset().count()

    def queryset(self) -> QuerySet[Failure]:
        """Return the index's rows that match, newest first."""
        rows = self._in_any_state.order_by("-instant", "-ordinal")
        return rows if self.state == ALL else rows.filter(state=self.state)

    def positions(self, limit: int, after: FailurePosition | None = None) -> list[FailurePosition]:
        """Return where the next matches stand."""
        rows = self.queryset()
        if after:
            rows = rows.filter(instant__lte=after.instant)
            rows = rows.exclude(instant=after.instant, ordinal__gte=after.ordinal)
        found = list(rows.values_list("instant", "ordinal")[:limit])
        require_numbers(value for row in found for value in row)
        return [FailurePosition(*row) for row in found]

    def first(self, limit: int, most_objects: int | None = None) -> list[FailureRow]:
        """Return the newest matches, each with no more than ``most_objects`` of its objects."""
        return list(failure_rows([it.ordinal for it in self.positions(limit)], most_objects))

    def walk(
        self, most_objects: int | None = None, after: FailurePosition | None = None
    ) -> Iterator[FailureRow]:
        """Yield every match, reading a few at a time."""
        while positions := self.positions(500, after):
            yield from failure_rows([it.ordinal for it in positions], most_objects)
            after = positions[-1]

    @cached_property
    def _in_any_state(self) -> QuerySet[Failure]:
        lookups = Lookups()
        using, shared = lookups.using, ("kind", "start", "end", "max_ordinal")
        selection = Selection({name: getattr(self, name) for name in shared}, lookups)
        rows = Failure.objects.using(using).filter(selection.condition())
        if self.within:
            rows = rows.filter(_within(self.within, using))
        if self.object:
            number = object_lookups.object_number(self.object, using)
            copies = FailedCopy.objects.filter(object__in=[] if number is None else [number])
            rows = rows.filter(ordinal__in=copies.values("failure"))
        return rows.filter(named=key_of(self.identifier)) if self.identifier else rows


def is_out_of_date() -> bool:
    """Whether the site's spellings have changed the meaning of some events since ``reindex``."""
    return bool(Lookups().new_meanings)


def _within(package: str, using: str) -> Q:
    """Return the condition that a failure names a package, or anything that is in it."""
    inside = object_lookups.within(package, using, with_itself=True)
    known = KnownObject.objects.filter(inside, has_failures=True).values("pk")
    copies = FailedCopy.objects.using(using).filter(object__in=known)
    return Q(ordinal__in=object_lookups.few_or_all(copies, "failure", _FEW_FAILURES))

"""Which copies of objects passed a check in a period."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from django.db.models import Max, Q, QuerySet

from ..indexes.copy_states import EVERY_COPY
from ..models.objects import Effect, KnownObject, ObjectCopy, ObjectEvent

_NEVER = -(2**63)


@dataclass
class _Latest:
    """The instants of a copy's latest pass, check of any result, and deletion."""

    passed: int = _NEVER
    checked: int = _NEVER
    deleted: int = _NEVER


class PeriodCopies:
    """The copies that some objects had at the end of a period. Either end may be None."""

    def __init__(self, objects: QuerySet[KnownObject], start: int | None, end: int | None) -> None:
        self.objects, self.end = objects, end
        self.start = _NEVER + 1 if start is None else start

    @cached_property
    def lagging(self) -> set[int]:
        """The objects that have several copies, one of which had no pass in the period."""
        several = self.objects.filter(pk__in=ObjectCopy.objects.values("object"))
        return {
            number
            for number, copies in self._read(several).items()
            if any(copy.passed < self.start for copy in _expected(copies))
        }

    def _read(self, objects: QuerySet[KnownObject]) -> dict[int, dict[str, _Latest]]:
        """Return the copies of each object, by their names in lower case."""
        checks = (Effect.PASS, Effect.FAIL, Effect.UNCLEAR)
        events = ObjectEvent.objects.using(objects.db).filter(
            Q() if self.end is None else Q(instant__lte=self.end),
            object__in=objects.values("pk"),
            effect__in=(*checks, Effect.DELETE),
        )
        rows = events.values_list("object", "copies").annotate(
            passed=Max("instant", filter=Q(effect=Effect.PASS), default=_NEVER),
            checked=Max("instant", filter=Q(effect__in=checks), default=_NEVER),
            deleted=Max("instant", filter=Q(effect=Effect.DELETE), default=_NEVER),
        )
        found: dict[int, dict[str, _Latest]] = defaultdict(lambda: defaultdict(_Latest))
        for number, names, passed, checked, deleted in rows:
            for name in names.casefold().split("\n"):
                copy = found[number][name]
                copy.passed, copy.checked = max(copy.passed, passed), max(copy.checked, checked)
                copy.deleted = max(copy.deleted, deleted)
        return found


def _expected(copies: dict[str, _Latest]) -> list[_Latest]:
    """List the copies that need a pass: those with a check, and no deletion since.

    The unnamed copy needs none if it last passed and a named copy has a later check.
    """
    deleted = copies.get(EVERY_COPY, _Latest()).deleted
    kept = {name: it for name, it in copies.items() if it.checked > max(it.deleted, deleted)}
    unnamed = kept.get("")
    if unnamed and any(it.checked > unnamed.passed == unnamed.checked for it in kept.values()):
        del kept[""]
    return list(kept.values())

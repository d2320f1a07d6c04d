"""The objects that an object was derived from, and those that were derived from it."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from django.db.models import Case, Max, Min, When

from ..indexes import descriptions
from ..ledger import sql
from ..models.objects import Derivation

#: The most sources, and the most derivatives, that are listed for one object.
MOST_RELATIVES = 1000

# Some tools give each of these a report as its outcome. Such relatives come after the others.
_ROUTINE = ("dig", "fix", "for", "mee", "mes", "val", "vir")


class Relative(NamedTuple):
    """Another object, and the kind of the event that relates the two, if one does."""

    identifier: str
    kind: str


def sources_of(objects: Collection[str], most: int = MOST_RELATIVES) -> dict[str, list[Relative]]:
    return _relatives(objects, "derivative", "source", most)


def derivatives_of(
    objects: Collection[str], most: int = MOST_RELATIVES
) -> dict[str, list[Relative]]:
    return _relatives(objects, "source", "derivative", most)


def _relatives(
    objects: Collection[str], own: str, other: str, most: int
) -> dict[str, list[Relative]]:
    """Return the first relatives of each object. ``own`` and ``other`` are the two columns."""
    using = sql.alias()
    meant = descriptions.identifiers_of(using, set(objects))
    if len(meant) == 1 and not sql.select(using, Derivation, ["1"], own, meant):
        return {name: [] for name in objects}  # As for most objects' pages.
    is_routine = Min(Case(When(kind__in=_ROUTINE, then=1), default=0))
    pairs = Derivation.objects.using(using).values_list(own, other)
    pairs = pairs.annotate(is_routine=is_routine, first=Min("entry"), by=Max("kind"))
    pairs = pairs.order_by("is_routine", "first", other)
    rows = []
    for some in sql.chunks(meant):
        found = list(pairs.filter(**{f"{own}__in": some})[: 10 * MOST_RELATIVES])
        if len(found) == 10 * MOST_RELATIVES:  # One object's relatives must not hide another's.
            found = [row for name in some for row in pairs.filter(**{own: name})[:most]]
        rows += found
    others = descriptions.resolve(using, {row[1] for row in rows})
    result: dict[str, dict[str, Relative]] = {name: {} for name in objects}
    for name, relative, _, _, kind in rows:
        listed, relative = result[meant[name]], others[relative]
        if len(listed) < most and relative != meant[name]:
            listed.setdefault(relative, Relative(relative, kind))
    return {name: list(listed.values()) for name, listed in result.items()}

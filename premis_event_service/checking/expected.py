"""What the log expects a copy to hold, ready to be looked up by place and by object."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from ..premis.package_checks import MISSING, PackageCheck
from .manifest_changes import are_unchanged
from .packages import UNKNOWN
from .places import KnownPlace

#: What a package held: by the log, or by a check that has just been made.
Held = KnownPlace | PackageCheck


class Expected:
    """The known places of one copy."""

    def __init__(self, known: Iterable[KnownPlace] = ()) -> None:
        self.all = sorted(known, key=_rank, reverse=True)
        self._by_place: dict[str, list[KnownPlace]] = defaultdict(list)
        self._by_object: dict[str, list[KnownPlace]] = defaultdict(list)
        for it in self.all:
            self._by_place[it.place].append(it)
            self._by_object[it.object].append(it)
        self._places = sorted(self._by_place)

    def at(self, place: str) -> list[KnownPlace]:
        """Return what has been seen at a place. The object that it belongs to comes first."""
        return self._by_place.get(place, [])

    def inside(self, place: str) -> list[KnownPlace]:
        """Return what has been seen inside a folder or an archive."""
        start = place.rstrip("/")
        # "0" is the character after the slash.
        first, last = (bisect_left(self._places, start + it) for it in "/0")
        return [known for it in self._places[first:last] for known in self._by_place[it]]

    def under(self, place: str) -> list[KnownPlace]:
        return self.at(place) + self.inside(place)

    def of(self, object: str) -> list[KnownPlace]:
        return self._by_object.get(object, [])

    def has_several_places(self, object: str) -> bool:
        return len(self.of(object)) > 1

    def is_second_name(self, known: KnownPlace) -> bool:
        """Return whether 5.1 logged a package under this object, when it belongs to another."""
        if not known.from_details or known.state == MISSING:
            return False
        if known.kind == UNKNOWN and self.inside(known.place):
            return True
        return self.at(known.place)[0] != known

    def shares_manifests(self, known: KnownPlace) -> bool:
        """Return whether its manifests are mixed with other packages', as 5.1 logged them."""
        return known.from_details and any(
            other.place != known.place
            and (other.manifests == known.manifests or not other.from_details)
            for other in self.of(known.object)
        )


def hold_the_same(one: Held, other: Held) -> bool:
    """Compare two packages by their contents or, if one's are not known, by their manifests."""
    if one.contents and other.contents:
        return not set(one.contents).isdisjoint(other.contents)
    return are_unchanged(dict(one.manifests), dict(other.manifests))


def _rank(known: KnownPlace) -> tuple[Any, ...]:
    """Order the objects at one place: 5.1 may have left several, and one may have been replaced."""
    is_missing = known.state == MISSING
    return (is_missing or not known.from_details, not is_missing, known.has_passed, known.last_seen)

"""Telling storage that may not be mounted from packages that are missing."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from ..premis.package_checks import MISSING
from .archives import SUFFIX
from .places import KnownPlace, is_under
from .scopes import Scope, is_empty, on_disk
from .tasks import Visit


def outages(
    scope: Scope,
    known: Collection[KnownPlace],
    gone: Collection[KnownPlace],
    visits: Collection[Visit],
) -> dict[str, list[KnownPlace]]:
    """Return each topmost folder that has nothing at any of its places, and what it should hold.

    ``known`` are all the places in the scope, and ``gone`` those whose packages were not found.
    """
    # A package that was already missing says nothing about the storage.
    if not (lost := [it for it in gone if it.state != MISSING]):
        return {}
    reachable = _reachable(scope, known, visits)
    groups: dict[str, list[KnownPlace]] = defaultdict(list)
    for it in lost:
        unreachable = [folder for folder in _upwards(scope, it.place) if folder not in reachable]
        if unreachable:
            groups[unreachable[-1]].append(it)
    return {
        folder: places
        for folder, places in groups.items()
        if _may_be_unmounted(scope, folder, places, visits)
    }


def _reachable(scope: Scope, known: Iterable[KnownPlace], visits: Collection[Visit]) -> set[str]:
    """Return the places that have something, and the folders that they are in."""
    found = {visit.found.place for visit in visits}
    signs = [it.found.place for it in visits if it.former and scope.holds(it.former.place)]
    for place in {it.place for it in known}:
        path = scope.path_of(place)
        if place in found or (on_disk(path) and not is_empty(path)):
            signs.append(place)
        elif place != scope.place and os.path.isdir(path):  # An empty folder may be a mount point.
            signs.append(place.rpartition("/")[0])
    return {folder for place in signs if scope.holds(place) for folder in _upwards(scope, place)}


def _may_be_unmounted(
    scope: Scope, folder: str, places: list[KnownPlace], visits: Collection[Visit]
) -> bool:
    path = scope.path_of(folder)
    if SUFFIX.search(path) or [it.place for it in places] == [folder]:  # It was no folder of them.
        parent = os.path.dirname(path)
        return folder == scope.place and (is_empty(parent) or not os.path.isdir(parent))
    if len(places) == 1:
        return folder == scope.place and not any(it.found.scope == scope for it in visits)
    moved = sum(1 for it in visits if it.former and is_under(it.former.place, folder))
    return moved < len(places)


def _upwards(scope: Scope, place: str) -> Iterator[str]:
    """Yield a place, and each folder that it is in as far as the scope."""
    while len(place) > len(scope.place):
        yield place
        place = place.rpartition("/")[0]
    yield scope.place

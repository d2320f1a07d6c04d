"""Recognising a package at a new place as one that has left its old place."""

from __future__ import annotations

import os
import socket
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator

from ..premis.package_checks import PackageCheck
from .archives import SUFFIX, Archives
from .comparing import reading_of
from .escaping import as_path
from .expected import hold_the_same
from .packages import UNKNOWN
from .places import KnownPlace
from .scopes import on_disk
from .tasks import Visit


class Moves:
    """Gives visits their ``former`` places. Each place is given once.

    ``unmatched`` are the known places at which this run has not found their objects. ``vacated``
    are those of them that it has looked at.
    """

    def __init__(
        self, unmatched: Iterable[KnownPlace], vacated: Collection[KnownPlace], archives: Archives
    ) -> None:
        self._vacated, self._archives = vacated, archives
        self._taken: set[KnownPlace] = set()
        self._by_object: dict[str, list[KnownPlace]] = defaultdict(list)
        self._by_digest: dict[str, list[KnownPlace]] = defaultdict(list)
        self._by_stem: dict[str, list[KnownPlace]] = defaultdict(list)
        for known in sorted(unmatched, key=lambda it: (it.has_passed, it.last_seen), reverse=True):
            self._by_object[known.object].append(known)
            if not known.retired:
                for _, digest in known.contents or known.manifests:
                    self._by_digest[digest].append(known)
                if known in vacated:
                    self._by_stem[_stem(known.place)].append(known)

    def assign(self, visits: Iterable[Visit], may_rename: bool) -> None:
        """Find where packages came from. The surest signs are tried first, on all of them."""
        new = [it for it in visits if it.is_new_here]
        unnamed = []
        if may_rename and self._by_digest:
            unnamed = [it for it in new if not (it.found.identifier or it.known)]
        wanted = {id(it): it for it in (*unnamed, *(v for v in new if v.object in self._by_object))}
        held = {key: self._listed_contents(visit) for key, visit in wanted.items()}

        def alike(visit: Visit, places: Iterable[KnownPlace]) -> Iterator[KnownPlace]:
            return (it for it in places if hold_the_same(it, held[id(visit)]))

        def by_contents(visit: Visit) -> list[KnownPlace]:
            now = held[id(visit)]
            digests = (digest for _, digest in (*now.contents, *now.manifests))
            places = alike(visit, (it for key in digests for it in self._by_digest.get(key, ())))
            stem = _stem(visit.found.place)
            return sorted(
                places, key=lambda it: (it.manifests != now.manifests, _stem(it.place) != stem)
            )

        self._pair(new, lambda it: alike(it, (p for p in self._places_of(it) if p.has_passed)))
        self._pair(unnamed, by_contents)
        self._pair(
            new, lambda it: (p for p in self._places_of(it) if _may_differ(it, p, self._vacated))
        )
        unreadable = [it for it in unnamed if it.found.package.kind == UNKNOWN]
        self._pair(unreadable, lambda it: self._by_stem.get(_stem(it.found.place), ()))

    def _places_of(self, visit: Visit) -> list[KnownPlace]:
        return self._by_object.get(visit.object, [])

    def _pair(
        self, visits: Iterable[Visit], candidates: Callable[[Visit], Iterable[KnownPlace]]
    ) -> None:
        """Give each visit that has no former place the first free candidate that it has left."""
        for visit in (it for it in visits if it.former is None):
            for known in candidates(visit):
                if known not in self._taken and self._has_left(known, visit):
                    self._taken.add(known)
                    visit.former, visit.object = known, known.object
                    break

    def _has_left(self, known: KnownPlace, visit: Visit) -> bool:
        if known in self._vacated or not known.place:
            return True
        here = os.path.realpath(visit.found.package.place)
        return is_gone(known) or (
            os.path.isabs(known.place) and os.path.realpath(as_path(known.place)) == here
        )

    def _listed_contents(self, visit: Visit) -> PackageCheck:
        """Return what a package's manifests say that it holds. No file of its payload is read."""
        manifest = visit.found.package.read(self._archives)
        contents = reading_of(manifest, set()).contents
        return PackageCheck(contents=contents, manifests=manifest.digests_as_logged())


def is_gone(known: KnownPlace) -> bool:
    """Return whether nothing is on disk at a place. One logged with ``--root`` is never gone."""
    return os.path.isabs(known.place) and not on_disk(as_path(known.place))


def _may_differ(visit: Visit, known: KnownPlace, vacated: Collection[KnownPlace]) -> bool:
    """Return whether a package may have moved from a place, though it holds something else.

    Another machine's folder of the same name is more likely to be another thing.
    """
    is_near = known in vacated or known.host in ("", socket.gethostname())
    return is_near or bool(visit.found.identifier)


def _stem(place: str) -> str:
    """Return the name of a place's archive without its suffix, or else the name of its folder."""
    parts = place.split("/")
    return SUFFIX.sub("", next(filter(SUFFIX.search, parts), parts[-1]))

"""What the log knows of the places where packages are kept, worked out from their checks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime
from typing import Any, NamedTuple

from ..common import instants
from ..premis import package_checks
from ..premis.package_checks import FAILED, LEFT, MISSING, PASSED, WARNING, PackageCheck
from ..records import EventRecord

#: The states of a sighting that is about the storage at a place, and not about a package.
AVAILABLE, UNAVAILABLE = "available", "unavailable"

_BY_RESULT = {"success": PASSED, "failure": FAILED}


class Sighting(NamedTuple):
    """What one event says of one place of an object. The later of two sorts after the other."""

    instant: int
    ordinal: int
    check: PackageCheck

    @property
    def topic(self) -> str:
        """Its state, with like states joined. Only a place's latest of each topic matters."""
        state = self.check.state
        return {WARNING: PASSED, UNAVAILABLE: AVAILABLE}.get(state, state)


class KnownPlace(NamedTuple):
    """A place where one copy of an object was last seen."""

    object: str
    copy: str
    place: str
    #: What the latest check of the place found, and its instant.
    state: str
    last_check: int
    #: When a check last found the package there.
    last_seen: int
    #: Whether the next fields are from a check that did not fail, or else from the latest.
    has_passed: bool
    host: str
    kind: str
    identifier: str
    files: int | None
    bytes: int | None
    contents: tuple[tuple[str, str], ...]
    manifests: tuple[tuple[str, str], ...]
    stamp: str
    moved_from: str
    real_path: str
    stale_oxum: bool
    from_details: bool
    #: The folders around it that could not be reached, and have not been since.
    unavailable: tuple[str, ...] = ()
    retired: bool = False
    #: Whether the copy has no name, and a named one has been checked since.
    superseded: bool = False
    #: Whether the latest check of this copy passed, whatever tool made it.
    copy_passed: bool = False
    #: Whether its list is in the log, and a newer one may have been logged since its last check.
    relisted: bool = False

    @property
    def is_expected(self) -> bool:
        return bool(self.place) and not (self.retired or self.superseded)

    @property
    def stands_failed(self) -> bool:
        return self.state in (FAILED, MISSING)

    def to_json(self) -> dict[str, Any]:
        times = {name: instants.to_datetime(getattr(self, name)).isoformat() for name in _TIMES}
        return self._asdict() | times

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> KnownPlace:
        """Undo ``to_json``. Keys that a later service has added are passed over."""
        values = {name: data[name] for name in cls._fields}
        for name in _TIMES:
            values[name] = instants.from_datetime(datetime.fromisoformat(values[name]))
        for name in PAIRS:
            values[name] = tuple(map(tuple, values[name]))
        values["unavailable"] = tuple(values["unavailable"])
        return cls(**values)


_TIMES = ("last_check", "last_seen")
#: The fields that hold pairs, which JSON turns into lists.
PAIRS = ("contents", "manifests")
#: What a known place takes from the check that describes its package.
DESCRIBING = tuple(it for it in PackageCheck._fields if it in KnownPlace._fields and it != "state")


def checks_in(record: EventRecord, kind: str, result: str) -> list[PackageCheck]:
    """Return what an event says of places, each with its state filled in."""
    if kind not in ("fix", ""):
        return []
    if storage := package_checks.storage_in(record):
        state = AVAILABLE if storage.is_available else UNAVAILABLE
        return [PackageCheck(storage.place, storage.host, state)]
    if kind != "fix":
        return [it for it in package_checks.packages_in(record) if it.state == LEFT]
    state = _BY_RESULT.get(result, WARNING)
    checks = package_checks.packages_or_details_in(record)
    return [it._replace(state=it.state or state) for it in checks]


def known_places(object: str, copy: str, sightings: Iterable[Sighting]) -> Iterator[KnownPlace]:
    """Yield the places that one copy of an object has not left, from sightings in any order."""
    by_place: dict[str, list[Sighting]] = defaultdict(list)
    storage: dict[str, str] = {}
    for sighting in sorted(sightings, key=lambda it: (it.instant, it.ordinal)):
        place, state = sighting.check.place, sighting.check.state
        if sighting.topic == AVAILABLE:
            storage[place] = state
        elif state == LEFT:
            by_place.pop(place, None)
        else:
            by_place[place].append(sighting)
    down = [folder for folder, state in sorted(storage.items()) if state == UNAVAILABLE]
    for place, history in sorted(by_place.items()):
        passes = [it for it in history if it.topic == PASSED]
        found = [it for it in history if it.topic != MISSING] or history
        described = (passes or found)[-1].check
        yield KnownPlace(
            object=object,
            copy=copy,
            state=history[-1].check.state,
            last_check=history[-1].instant,
            last_seen=found[-1].instant,
            has_passed=bool(passes),
            unavailable=tuple(folder for folder in down if is_under(place, folder)),
            **{name: getattr(described, name) for name in DESCRIBING},
        )


def differing(
    known: Iterable[KnownPlace], copy: str, objects: Collection[str]
) -> Iterator[tuple[str, str]]:
    """Yield each of these objects with each other copy whose contents digest is not this copy's."""
    copies: dict[str, dict[str, list[KnownPlace]]] = defaultdict(lambda: defaultdict(list))
    for it in known:
        if it.object in objects and it.is_expected:
            copies[it.object][it.copy].append(it)
    for object, places in copies.items():
        sole = (found[0] for found in places.values() if len(found) == 1)
        digests = {it.copy: dict(it.contents) for it in sole if it.has_passed}
        own = digests.get(copy, {})
        for other, theirs in digests.items():
            if any(own[algorithm] != theirs[algorithm] for algorithm in own.keys() & theirs):
                yield object, other


def is_under(place: str, folder: str) -> bool:
    """Return whether a place is a folder, or is somewhere inside it."""
    return place == folder or place.startswith(folder.rstrip("/") + "/")

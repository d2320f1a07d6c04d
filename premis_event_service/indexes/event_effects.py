"""What one event does to the fixity status of its objects, and when it counts."""

from __future__ import annotations

import json
from datetime import timedelta
from typing import Any, NamedTuple

from .. import dates
from ..common import identifiers, instants
from ..ledger import StoredEvent
from ..models.objects import Effect, storable_size
from ..premis import package_checks
from ..premis.package_checks import FAILED, LEFT, MISSING, PASSED, STORAGE_TYPE, PackageCheck

DELETIONS = ("del", "dea")

_CHECKS = {"success": Effect.PASS, "failure": Effect.FAIL}
#: After an event of one of these kinds, an object that was deleted is there again.
_ARRIVALS = ("ing", "ins", "ine", "cre", "rec", "rep")
_MICROSECOND = timedelta(microseconds=1)


class Contents(NamedTuple):
    """What a check read at one place. Texts are kept as their ``identifiers.key``."""

    #: The host and the place together.
    site: int
    files: int | None
    bytes: int | None
    #: The contents digest in each algorithm.
    digests: dict[str, int]


class Facts(NamedTuple):
    """What an event says beyond its ``Effect``. Most events have only the defaults."""

    is_undated: bool = False
    #: It checks a package, in the extension or in the details that 5.1 wrote.
    is_of_package: bool = False
    #: It is a failure that says that the whole package is missing.
    is_missing: bool = False
    #: It is a warning only for files that no manifest lists.
    only_extra: bool = False
    #: Whether the storage could be reached, if it is a storage check.
    is_available: bool | None = None
    #: The numbers of files and bytes, if it did not fail.
    size: tuple[int, int] | None = None
    #: The keys of the places where it looked, each with what it read there unless it failed.
    places: tuple[tuple[int, Contents | None], ...] = ()
    #: The keys of the places where the object is no longer expected.
    left: tuple[int, ...] = ()

    def encode(self) -> str:
        """Return these facts as ``ObjectEvent.facts`` holds them."""
        if self == NO_FACTS:
            return ""
        given = {name: it for name, it in self._asdict().items() if it != getattr(NO_FACTS, name)}
        return json.dumps(given, separators=(",", ":"))

    @classmethod
    def decode(cls, text: Any) -> Facts:
        """Undo ``encode``. Raises ``ValueError`` or ``TypeError`` for anything else."""
        if text == "":
            return NO_FACTS
        facts = cls(**json.loads(text))
        places = tuple((int(key), read and Contents(*read)) for key, read in facts.places)
        return facts._replace(places=places)


NO_FACTS = Facts()


def is_doubtful(event: StoredEvent) -> bool:
    """Whether an event has no date, or one that is more than a day after its arrival."""
    return not event.dated or event.instant > event.added + instants.DAY


def effect_of(event: StoredEvent, kind: str, result: str) -> tuple[int, int]:
    """Return an event's ``Effect``, and when it counts. A deletion counts at its period's end."""
    if kind == "fix":
        effect = _CHECKS.get(result, Effect.UNCLEAR)
        if is_doubtful(event) and effect != Effect.FAIL:
            return Effect.SET_ASIDE, event.added
        return effect, event.instant if effect == Effect.PASS else failed_at(event)
    if kind in DELETIONS and (result == "success" or not event.spelling.outcomes):
        if event.dated and is_doubtful(event):
            return Effect.SET_ASIDE, event.instant
        return Effect.DELETE, _end_of_period(event) if event.dated else event.instant
    if is_storage_check(event) and result != "success":
        return Effect.NONE, failed_at(event)
    return (Effect.ARRIVE if kind in _ARRIVALS and event.dated else Effect.NONE), event.instant


def failed_at(event: StoredEvent) -> int:
    """Return when a failure of any kind counts: at the end of its period, or its arrival if sooner.

    That is never before its date, or a sender's fast clock could put a failure before a pass.
    """
    if is_doubtful(event):
        return event.added
    return max(event.instant, min(_end_of_period(event), event.added))


def is_storage_check(event: StoredEvent) -> bool:
    return event.record.type.value == STORAGE_TYPE


def facts_of(event: StoredEvent, effect: int) -> Facts:
    """Return what an event with this effect says of packages and their storage."""
    facts = NO_FACTS if event.dated else Facts(is_undated=True)
    if effect in (Effect.PASS, Effect.FAIL, Effect.UNCLEAR):
        checks = package_checks.packages_or_details_in(event.record)
        return _with_packages(facts, event, effect, checks) if checks else facts
    if not is_storage_check(event):
        return facts
    storage = package_checks.storage_in(event.record)
    if storage and not storage.is_available:
        return facts._replace(is_available=False)
    if is_doubtful(event):
        return facts
    left = _places_left(package_checks.packages_in(event.record))
    return facts._replace(is_available=True if storage else None, left=left)


def _with_packages(
    facts: Facts, event: StoredEvent, effect: int, checks: list[PackageCheck]
) -> Facts:
    seen = [it for it in checks if it.state != LEFT]
    placed = [it for it in seen if it.place and not it.from_details]
    has_failed = effect == Effect.FAIL
    return facts._replace(
        is_of_package=True,
        is_missing=has_failed and {it.state for it in seen} == {MISSING},
        only_extra=effect == Effect.UNCLEAR and _has_only_extra_files(event, seen),
        size=None if has_failed else _size_of(seen),
        places=tuple(
            (identifiers.key(it.place), None if has_failed else _contents_of(it)) for it in placed
        ),
        left=_places_left(checks),
    )


def _has_only_extra_files(event: StoredEvent, checks: list[PackageCheck]) -> bool:
    if any(it.from_details for it in checks):
        notes = (note.text for outcome in event.record.outcomes for note in outcome.notes)
        lines = [line for note in notes for line in note.splitlines()]
        return bool(lines) and all(line.startswith("Extra: ") for line in lines)
    warned = [it for it in checks if it.state != PASSED]
    return bool(warned) and all(it.only_extra and it.state != FAILED for it in warned)


def _size_of(checks: list[PackageCheck]) -> tuple[int, int] | None:
    """Add up the files and bytes of an object's packages. Two that hold the same count once."""
    sizes = {
        (it.contents, it.files, it.bytes)
        for it in checks
        if it.files is not None and it.bytes is not None
    }
    files, size = sum(it for _, it, _ in sizes), sum(it for _, _, it in sizes)
    return (files, size) if sizes and storable_size(max(files, size)) is not None else None


def _contents_of(check: PackageCheck) -> Contents:
    digests = {algorithm: identifiers.key(digest) for algorithm, digest in check.contents}
    site = identifiers.key(f"{check.host}\0{check.place}")
    return Contents(site, check.files, check.bytes, digests)


def _places_left(checks: list[PackageCheck]) -> tuple[int, ...]:
    places = [it.place if it.state == LEFT else it.moved_from for it in checks]
    return tuple(identifiers.key(place) for place in places if place)


def _end_of_period(event: StoredEvent) -> int:
    """Return the last instant of a dated event's period. One with no end lasts until it arrived."""
    length = dates.length_of(event.record.date_time)
    end = event.added if length is None else event.instant + length // _MICROSECOND - 1
    return max(event.instant, end)

"""What an object's row keeps of the events on each of its copies.

Each field is the latest event of some sort, so the order in which events arrive cannot matter.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..models.objects import Effect
from .event_effects import NO_FACTS, Contents, Facts

#: The name under which a deletion of the whole object is kept. No copy's name begins with a space.
EVERY_COPY = " every"


class Moment(NamedTuple):
    """When an event counts, its ordinal, and the instant that a report shows for it."""

    counts_at: int
    ordinal: int
    shown: int


class Size(NamedTuple):
    """The files and bytes that a check counted. A pass sorts after any warning."""

    is_pass: bool
    at: Moment
    files: int
    bytes: int


class Place(NamedTuple):
    """The latest events about one place of a copy."""

    seen: Moment | None = None
    left: Moment | None = None
    #: The latest check there that did not fail, and what it read.
    read: Moment | None = None
    contents: Contents | None = None


class Copy(NamedTuple):
    """The latest event of each sort on one copy."""

    passed: Moment | None = None
    failed: Moment | None = None
    #: A failure that says that the whole package is missing.
    missing: Moment | None = None
    unclear: Moment | None = None
    #: A warning only for extra files.
    extra: Moment | None = None
    deleted: Moment | None = None
    #: The deletion whose period ends last. It counts at that end.
    deleted_until: Moment | None = None
    arrived: Moment | None = None
    set_aside: Moment | None = None
    #: Storage checks.
    unavailable: Moment | None = None
    available: Moment | None = None
    size: Size | None = None
    #: By the key of each place, as text.
    places: Mapping[str, Place] = {}

    @property
    def checks(self) -> list[Moment]:
        checks = (self.passed, self.failed, self.missing, self.unclear, self.extra)
        return [check for check in checks if check]

    @property
    def last_failure(self) -> Moment | None:
        return latest(self.failed, self.missing)


#: An object's copies by name. Checks that name none are the copy "".
Copies = Mapping[str, Copy]

NO_EVENTS = Copy()
_FIELD_OF = {
    Effect.PASS: "passed",
    Effect.FAIL: "failed",
    Effect.UNCLEAR: "unclear",
    Effect.ARRIVE: "arrived",
    Effect.SET_ASIDE: "set_aside",
}
_as_json = json.JSONEncoder(separators=(",", ":"), sort_keys=True).encode


def latest(*moments: Moment | None) -> Moment | None:
    return max(filter(None, moments), default=None)


def with_event(
    copies: Copies, names: str, effect: int, moment: Moment, facts: Facts = NO_FACTS
) -> Copies:
    """Return the copies after one more event. ``names`` are those that it names, one a line."""
    fields = _fields_set_by(effect, moment, facts)
    if not (fields or facts.left):
        return copies
    result = dict(copies)
    for name in names.split("\n"):
        copy = result.get(name, NO_EVENTS)
        changes = {field: max(getattr(copy, field) or it, it) for field, it in fields.items()}
        if facts.places or facts.left:
            changes["places"] = _with_places(copy.places, moment, facts)
        result[name] = copy._replace(**changes)
    return result


def _fields_set_by(effect: int, moment: Moment, facts: Facts) -> dict[str, Any]:
    """Return the fields of ``Copy`` that an event sets, unless a later event has set them."""
    if effect == Effect.DELETE:
        return {"deleted": moment._replace(counts_at=moment.shown), "deleted_until": moment}
    if facts.is_available is not None:
        return {"available" if facts.is_available else "unavailable": moment}
    if effect == Effect.NONE:
        return {}
    field = "missing" if facts.is_missing else "extra" if facts.only_extra else _FIELD_OF[effect]
    size = {"size": Size(effect == Effect.PASS, moment, *facts.size)} if facts.size else {}
    return {field: moment, **size}


def _with_places(places: Mapping[str, Place], moment: Moment, facts: Facts) -> dict[str, Place]:
    result = dict(places)
    for key, contents in facts.places:
        place = result.get(str(key), Place())
        if contents and (place.read is None or moment > place.read):
            place = place._replace(read=moment, contents=contents)
        result[str(key)] = place._replace(seen=latest(place.seen, moment))
    for key in facts.left:
        place = result.get(str(key), Place())
        result[str(key)] = place._replace(left=latest(place.left, moment))
    return result


def ordinals_in(copies: Copies) -> set[int]:
    """Return the ordinals of the events that the copies keep as the latest of their sort."""

    def within(part: Any) -> set[int]:
        if isinstance(part, Moment):
            return {part.ordinal}
        inner = part.values() if isinstance(part, Mapping) else part
        return set().union(*(within(it) for it in inner if isinstance(it, tuple | Mapping)))

    return within(copies)


def encode(copies: Copies) -> str:
    """Return copies as ``KnownObject.copies`` holds them."""
    stored = {
        name: {field: it for field, it in zip(Copy._fields, copy, strict=True) if it}
        for name, copy in copies.items()
    }
    return _as_json(stored) if stored else ""


def decode(text: Any) -> Copies:
    """Undo ``encode``. Raises ``ValueError`` for anything else."""
    try:
        return {name: _copy(it) for name, it in (json.loads(text) if text != "" else {}).items()}
    except (TypeError, AttributeError) as error:
        raise ValueError(error) from None


def _copy(stored: dict[str, Any]) -> Copy:
    size, places = stored.pop("size", None), stored.pop("places", None)
    fields: dict[str, Any] = {field: _moment(it) for field, it in stored.items()}
    if size:
        is_pass, at, *counts = size
        fields["size"] = Size(bool(is_pass), Moment(*map(int, at)), *map(int, counts))
    if places:
        fields["places"] = {
            key: Place(_moment(seen), _moment(left), _moment(read), held and Contents(*held))
            for key, (seen, left, read, held) in places.items()
        }
    return Copy(**fields)


def _moment(stored: Any) -> Moment | None:
    return Moment(*map(int, stored)) if stored else None

"""Working out an object's fixity status from its events, in any order of arrival.

Everything that is kept of the events is a latest time, so that their order cannot matter.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from datetime import timedelta
from typing import Any, NamedTuple

from .. import dates
from ..common import instants
from ..ledger import StoredEvent
from ..models.objects import Effect, Standing

_CHECKS = {"success": Effect.PASS, "failure": Effect.FAIL}
DELETIONS = ("del", "dea")
#: After an event of one of these kinds, an object that was deleted is there again.
_ARRIVALS = ("ing", "ins", "ine", "cre", "rec", "rep")
_MICROSECOND = timedelta(microseconds=1)


class Moment(NamedTuple):
    """When an event counts, its ordinal, and the instant that a report shows for it."""

    counts_at: int
    ordinal: int
    shown: int


class Copy(NamedTuple):
    """The latest event of each effect on one copy. The fields are in the order of ``Effect``."""

    passed: Moment | None = None
    failed: Moment | None = None
    unclear: Moment | None = None
    deleted: Moment | None = None
    arrived: Moment | None = None
    set_aside: Moment | None = None

    @property
    def checks(self) -> list[Moment]:
        return [check for check in (self.passed, self.failed, self.unclear) if check]

    @property
    def last_seen(self) -> int | None:
        """The date of the latest event that shows the copy to be there."""
        return max((it.shown for it in (*self.checks, self.arrived) if it), default=None)

    def verdict(self) -> Verdict:
        """Judge a copy that has checks. At one instant, the worse of two counts."""
        passed, failed, unclear = self.passed, self.failed, self.unclear
        if failed and not (passed and passed.counts_at > failed.counts_at):
            return Verdict(Standing.FAILED, failed)
        if unclear and not (passed and passed.counts_at > unclear.counts_at):
            return Verdict(Standing.UNCLEAR, unclear)
        return Verdict(Standing.PASSED, passed)


class Verdict(NamedTuple):
    """How a copy or an object stands, and the check that decides it."""

    standing: int
    check: Moment | None = None


class Cover(NamedTuple):
    """What an object has from the packages that it is within."""

    #: Whether one of them answers for it with a check.
    is_checked: bool = False
    #: When its own package was retired, if it is.
    retired: int | None = None


#: An object's copies by name. Checks that name none are the copy "".
Copies = Mapping[str, Copy]


def is_doubtful(event: StoredEvent) -> bool:
    """Whether an event has no date, or one that is more than a day after its arrival."""
    return not event.dated or event.instant > event.added + instants.DAY


def effect_of(event: StoredEvent, kind: str, result: str) -> tuple[int, int]:
    """Return what an event does to the status of its objects, and when it counts."""
    if kind == "fix":
        effect = _CHECKS.get(result, Effect.UNCLEAR)
        if is_doubtful(event) and effect != Effect.FAIL:
            return Effect.SET_ASIDE, event.added
        return effect, event.instant if effect == Effect.PASS else failed_at(event)
    if kind in DELETIONS and (result == "success" or not event.spelling.outcomes):
        is_in_future = event.dated and is_doubtful(event)
        return (Effect.SET_ASIDE if is_in_future else Effect.DELETE), event.instant
    return (Effect.ARRIVE if kind in _ARRIVALS and event.dated else Effect.NONE), event.instant


def end_of(event: StoredEvent) -> int:
    """Return the last instant at which a dated event can have happened.

    That is never before its date, or a sender's fast clock could put a failure before a pass.
    """
    length = dates.length_of(event.record.date_time)
    end = event.added if length is None else event.instant + length // _MICROSECOND - 1
    return max(event.instant, min(end, event.added))


def failed_at(event: StoredEvent) -> int:
    """Return when a failure of any kind counts, or a check that is unclear."""
    return event.added if is_doubtful(event) else end_of(event)


def with_event(copies: Copies, names: str, effect: int, moment: Moment) -> Copies:
    """Return the copies after one more event. ``names`` are those that it names, one a line."""
    if effect == Effect.NONE:
        return copies
    result = dict(copies)
    for name in names.split("\n"):
        moments = list(result.get(name, _NO_EVENTS))
        moments[effect] = max(moments[effect] or moment, moment)
        result[name] = Copy(*moments)
    return result


def verdicts(copies: Copies) -> dict[str, Verdict]:
    """Judge each copy that has a check."""
    found = {name: copy.verdict() for name, copy in copies.items() if copy.checks}
    for name, verdict in found.items():
        if name and _is_deleted(copies[name].deleted, [copies[name]]):
            found[name] = Verdict(Standing.RETIRED, verdict.check)
    standing, check = found.get("", Verdict(Standing.NEVER))
    if standing == Standing.PASSED and check and len(found) > 1:
        # A checker that has begun to name its copies must not leave the unnamed one overdue.
        named = (copies[n] for n, it in found.items() if n and it.standing != Standing.RETIRED)
        if any(later.shown > check.shown for copy in named for later in copy.checks):
            del found[""]
    return found


def verdict(copies: Copies, is_disputed: bool) -> Verdict:
    """Judge an object by its own events: by its worst copy, and then by the oldest check."""
    worst = min(verdicts(copies).values(), default=Verdict(Standing.NEVER))
    if _is_deleted(copies.get("", _NO_EVENTS).deleted, list(copies.values())):
        return Verdict(Standing.RETIRED, last_check(copies))
    if is_disputed and worst.standing in (Standing.PASSED, Standing.NEVER):
        return Verdict(Standing.UNCLEAR, worst.check)
    return worst


def last_check(copies: Copies) -> Moment | None:
    return max((check for copy in copies.values() for check in copy.checks), default=None)


def last_deletion(copies: Copies) -> Moment | None:
    return max((copy.deleted for copy in copies.values() if copy.deleted), default=None)


def deletion_of(copies: Copies, name: str = "") -> Moment | None:
    """Return the deletion by which a named copy is retired or, with no name, the whole object."""
    if name:
        copy = copies.get(name, _NO_EVENTS)
        return copy.deleted if _is_deleted(copy.deleted, [copy]) else None
    deletion = last_deletion(copies)
    is_retired = deletion and verdict(copies, is_disputed=False).standing == Standing.RETIRED
    return deletion if is_retired else None


def is_retired_with_package(copies: Copies, cover: Cover) -> bool:
    """Whether an object's package is retired, and the object has had no check since."""
    dated = (check.shown for copy in copies.values() for check in copy.checks)
    return cover.retired is not None and max(dated, default=cover.retired) <= cover.retired


def standing_in_package(own: int, is_package: bool, cover: Cover, copies: Copies) -> int:
    """Return how an object stands, once its packages are taken into account."""
    if is_retired_with_package(copies, cover):
        return Standing.RETIRED
    if own == Standing.NEVER and (is_package or cover.is_checked):
        return Standing.COVERED
    return Standing.PASSED_OR_COVERED if own == Standing.PASSED and cover.is_checked else own


def handed_down(copies: Copies, cover: Cover) -> Cover:
    """Return the cover that a package gives its members. A retired one answers for none."""
    if deletion := deletion_of(copies):
        return Cover(retired=deletion.shown)
    if is_retired_with_package(copies, cover):
        return Cover(retired=cover.retired)
    return Cover(cover.is_checked or last_check(copies) is not None)


def encode(copies: Copies) -> str:
    """Return copies as ``KnownObject.copies`` holds them."""
    return _as_json(copies) if copies else ""


def decode(text: Any) -> Copies:
    """Undo ``encode``. Raises ``ValueError`` for anything else."""
    try:
        return {
            name: Copy(*[moment and Moment(*map(int, moment)) for moment in moments])
            for name, moments in (json.loads(text) if text != "" else {}).items()
        }
    except (TypeError, AttributeError) as error:
        raise ValueError(error) from None


def _is_deleted(deletion: Moment | None, copies: list[Copy]) -> bool:
    if deletion is None:
        return False
    return all(it.last_seen is None or it.last_seen <= deletion.shown for it in copies)


_NO_EVENTS = Copy()
_as_json = json.JSONEncoder(separators=(",", ":"), sort_keys=True).encode

"""The rules that give a copy, an object and a package's members their fixity status."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import combinations
from typing import NamedTuple

from ..models.objects import Standing
from .copy_states import EVERY_COPY, NO_EVENTS, Copies, Copy, Moment, Place, latest
from .event_effects import Contents


class Verdict(NamedTuple):
    """How a copy or an object stands, and the event that decides it."""

    standing: int
    check: Moment | None = None


#: Pairs of a copy's name and a package's failed check of it, in order of name.
PackageFailures = tuple[tuple[str, Moment], ...]


class Cover(NamedTuple):
    """What an object inherits from the packages that it is within."""

    #: Whether one of them has been checked.
    is_checked: bool = False
    #: Whether one of them is failed or unclear by a check of its own.
    is_doubted: bool = False
    #: If its package is retired: the start and the end of the deletion's period.
    retired: int | None = None
    retired_until: int | None = None
    #: Their latest checks that name it, or say that the whole package is missing.
    failures: PackageFailures = ()

    def with_failures(self, more: Iterable[tuple[str, Moment]]) -> Cover:
        """Return this cover with more failures. Each copy keeps its latest."""
        return self._replace(failures=tuple(dict(sorted((*self.failures, *more))).items()))


def verdicts(copies: Copies) -> dict[str, Verdict]:
    """Judge each copy that has a check."""
    found = {}
    for name, copy in copies.items():
        if copy.checks:
            own = _by_checks(copy)
            if _is_deleted(copy, [copy]):
                own = Verdict(Standing.RETIRED, own.check)
            elif own.standing != Standing.FAILED and is_unavailable(copy):
                own = Verdict(Standing.UNCLEAR, copy.unavailable)
            found[name] = own
    if "" in found and len(found) > 1 and _by_checks(copies[""]).standing == Standing.PASSED:
        # A checker that has begun to name its copies must not leave the unnamed one overdue.
        last = found[""].check
        named = (copies[n] for n, it in found.items() if n and it.standing != Standing.RETIRED)
        if last and any(later.shown > last.shown for copy in named for later in copy.checks):
            del found[""]
    return found


def _by_checks(copy: Copy) -> Verdict:
    """Judge a copy by its fixity checks alone. At one instant, the worse of two counts."""
    passed, failed, unclear = copy.passed, copy.last_failure, latest(copy.unclear, copy.extra)
    sound = latest(passed, copy.extra)
    if failed and not (sound and sound.shown > failed.counts_at):
        return Verdict(Standing.FAILED, failed)
    if unclear and not (passed and passed.counts_at > unclear.counts_at):
        return Verdict(Standing.UNCLEAR, unclear)
    return Verdict(Standing.PASSED, passed)


def is_unavailable(copy: Copy) -> bool:
    """Whether a copy's storage could not be reached, and has been neither found nor read since."""
    if copy.unavailable is None:
        return False
    since = filter(None, (copy.available, *copy.checks))
    return all(it.shown <= copy.unavailable.counts_at for it in since)


def verdict(
    copies: Copies, is_disputed: bool = False, judged: dict[str, Verdict] | None = None
) -> Verdict:
    """Judge an object by its own events: by its worst copy, and then by the oldest check.

    ``judged`` is ``verdicts(copies)``, if the caller has that already.
    """
    if _is_deleted(copies.get(EVERY_COPY, NO_EVENTS), copies.values()):
        return Verdict(Standing.RETIRED, last_check(copies))
    worst = min((judged or verdicts(copies)).values(), default=Verdict(Standing.NEVER))
    if worst.standing in (Standing.PASSED, Standing.NEVER) and (is_disputed or differing(copies)):
        return Verdict(Standing.UNCLEAR, worst.check)
    return worst


def places_of(copies: Copies, name: str) -> list[Place]:
    """Return the places where a copy is expected: not those that it left, or had when deleted."""
    deleted = latest(copies[name].deleted, copies.get(EVERY_COPY, NO_EVENTS).deleted)
    return [
        it
        for it in copies[name].places.values()
        if it.seen and it.seen == latest(it.seen, it.left, deleted)
    ]


def comparable(copies: Copies) -> dict[str, Place]:
    """Return the place of each copy that is not retired, has only one, and has been read there."""
    kept = (name for name, it in verdicts(copies).items() if it.standing != Standing.RETIRED)
    places = {name: places_of(copies, name) for name in sorted(kept)}
    return {name: own[0] for name, own in places.items() if len(own) == 1 and own[0].contents}


def differing(copies: Copies) -> list[tuple[str, str]]:
    """Return the pairs of copies that hold different things."""
    if len(copies) < 2:
        return []
    held = {name: place.contents for name, place in comparable(copies).items() if place.contents}
    return [(one, other) for one, other in combinations(held, 2) if _differ(held[one], held[other])]


def _differ(one: Contents, other: Contents) -> bool:
    if algorithms := one.digests.keys() & other.digests.keys():
        return any(one.digests[it] != other.digests[it] for it in algorithms)
    counts = ((one.files, other.files), (one.bytes, other.bytes))
    return any(None not in (own, theirs) and own != theirs for own, theirs in counts)


def last_check(copies: Copies) -> Moment | None:
    return latest(*(check for copy in copies.values() for check in copy.checks))


def last_deletion(copies: Copies) -> Moment | None:
    return latest(*(copy.deleted for copy in copies.values()))


def deletion_of(copies: Copies, name: str | None = None) -> Moment | None:
    """Return the deletion by which a copy is retired or, with no name, the whole object."""
    if name is not None:
        copy = copies.get(name, NO_EVENTS)
        return copy.deleted if _is_deleted(copy, [copy]) else None
    deletion = last_deletion(copies)
    return deletion if deletion and verdict(copies).standing == Standing.RETIRED else None


def _is_deleted(deleted: Copy, copies: Collection[Copy]) -> bool:
    """Whether ``deleted`` has a deletion, and none of ``copies`` has been seen since."""
    if not (deleted.deleted and deleted.deleted_until):
        return False
    start, end = deleted.deleted.shown, deleted.deleted_until.counts_at
    has_arrived = any(it.arrived and it.arrived.shown > start for it in copies)
    return not (has_arrived or _is_checked_since(copies, start, end))


def _is_checked_since(copies: Collection[Copy], start: int, end: int) -> bool:
    """Whether a check is later than a deletion with this period.

    A deletion may be recorded late, or by its day alone. So a missing package is never later, and
    a check that found the files sound is later only after the whole period.
    """
    sound = (it for copy in copies for it in (copy.passed, copy.extra) if it)
    others = (it for copy in copies for it in (copy.failed, copy.unclear) if it)
    return any(it.shown > end for it in sound) or any(it.shown > start for it in others)


def is_retired_with_package(copies: Copies, cover: Cover) -> bool:
    """Whether an object's package is retired, and the object has had no check since."""
    if cover.retired is None or cover.retired_until is None:
        return False
    return not _is_checked_since(copies.values(), cover.retired, cover.retired_until)


def in_package(own: int, is_package: bool, cover: Cover, copies: Copies) -> Verdict:
    """Judge an object with its packages. ``check`` is None if its own check still decides."""
    if own == Standing.RETIRED or is_retired_with_package(copies, cover):
        return Verdict(Standing.RETIRED)
    if cover.failures and own != Standing.FAILED:
        return Verdict(Standing.FAILED, min(check for _, check in cover.failures))
    if own == Standing.NEVER and (is_package or cover.is_checked):
        return Verdict(Standing.COVERED)
    if own == Standing.PASSED and cover.is_checked:
        return Verdict(Standing.COVERED if cover.is_doubted else Standing.PASSED_OR_COVERED)
    return Verdict(own)


def latest_failures(copies: Copies) -> PackageFailures:
    """Return the copies that are not retired and whose latest check failed, each with it."""
    return tuple(
        (name, check)
        for name, (standing, check) in sorted(verdicts(copies).items())
        if standing == Standing.FAILED
        and check
        and check.counts_at == max(copies[name].checks).counts_at
    )


def cover_after(deletions: Copies) -> Cover:
    """Return the cover that a package gives once these deletions have retired it."""
    start = last_deletion(deletions)
    end = latest(*(copy.deleted_until for copy in deletions.values()))
    return Cover(retired=start.shown, retired_until=end.counts_at) if start and end else Cover()


def handed_down(copies: Copies, cover: Cover) -> Cover:
    """Return the cover that a package gives all its members. A retired one gives no checks."""
    standing = verdict(copies).standing
    if standing == Standing.RETIRED:
        return cover_after(copies)
    if is_retired_with_package(copies, cover):
        return Cover(retired=cover.retired, retired_until=cover.retired_until)
    missing = [(name, it) for name, it in latest_failures(copies) if it == copies[name].missing]
    return Cover(
        is_checked=cover.is_checked or standing != Standing.NEVER,
        is_doubted=cover.is_doubted or standing in (Standing.FAILED, Standing.UNCLEAR),
        failures=cover.failures,
    ).with_failures(missing)

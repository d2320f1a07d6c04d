"""What packages hand down to their members: checks, failures and retirement."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import takewhile
from typing import Any

from django.db.models import F

from ..ledger import StoredEvent, sql
from ..ledger.damage import require_numbers
from ..models.objects import FixityTally, KnownObject
from ..premis.package_checks import FailedFile
from . import fixity_status, known_objects, named_files, packages
from .base import add_to_tally
from .copy_states import Moment
from .events import readable_events
from .fixity_status import Cover, Verdict
from .known_objects import State, Stored

#: For each member's number, the copies and checks on which it is named as failed.
_Named = dict[int, list[tuple[str, Moment]]]

_MEMBER_COLUMNS = (
    *("id", "package", "is_package", "own_standing", "own_instant"),
    *("standing", "check_instant", "copies"),
)


class Covers:
    """Works out members' covers from their packages' own events. It reads each package once."""

    def __init__(self, using: str, loaded: Iterable[StoredEvent] = ()) -> None:
        """``loaded`` are events that the caller has read from the ledger already."""
        self._using, self._loaded = using, {event.ordinal: event for event in loaded}
        self._rows: dict[int, Stored] = {}
        self._named: dict[int, _Named] = {}
        self._failed: dict[int | None, list[Stored]] = {}
        self._shared: dict[int | None, Cover] = {}

    def read(self, numbers: Collection[int | None]) -> None:
        """Read these packages, and those that they are within, a level at a time."""
        while wanted := set(filter(None, numbers)) - self._rows.keys():
            level = known_objects.read(self._using, "id", wanted).values()
            self._rows |= {it.number: it for it in level}
            numbers = {it.state.package for it in level}

    def chain(self, package: int | None) -> list[Stored]:
        """Return a package that has been read, and those that it is within, innermost first."""
        found: dict[int, Stored] = {}
        while package in self._rows and package not in found:  # Identifiers can make a loop.
            found[package] = self._rows[package]
            package = self._rows[package].state.package
        return list(found.values())

    def shared(self, package: int | None) -> Cover:
        """Return the cover that a package gives every member."""
        if package not in self._shared:
            cover = Cover()
            for row in reversed(self.chain(package)):
                cover = fixity_status.handed_down(row.state.copies, cover)
            self._shared[package] = cover
        return self._shared[package]

    def of(self, member: int, package: int | None) -> Cover:
        """Return one member's cover, with the failed checks that name it."""
        failed = self.failed_around(package)
        named = [it for outer in failed for it in self.named_by(outer).get(member, ())]
        return self.shared(package).with_failures(named) if named else self.shared(package)

    def failed_around(self, package: int | None) -> list[Stored]:
        """Return the packages, this one or around it, whose latest check of some copy failed."""
        if package not in self._failed:
            # This stops at one that is retired, or that has no failed package around it.
            doubted = takewhile(lambda it: self.shared(it.number).is_doubted, self.chain(package))
            failures_of = fixity_status.latest_failures
            self._failed[package] = [it for it in doubted if failures_of(it.state.copies)]
        return self._failed[package]

    def named_by(self, package: Stored) -> _Named:
        """Return the files that a package's latest checks name as failed."""
        if package.number not in self._named:
            self._named[package.number] = self._files_named_by(package)
        return self._named[package.number]

    def failed_files(self, package: Stored) -> dict[tuple[str, Moment], list[FailedFile]]:
        """Return what a package's latest failed checks say of files, by their copy and moment."""
        failures = fixity_status.latest_failures(package.state.copies)
        ordinals = {check.ordinal for _, check in failures}
        events = [self._loaded[it] for it in ordinals & self._loaded.keys()]
        events += readable_events(self._using, ordinals - self._loaded.keys())
        files = {event.ordinal: named_files.failed_files(event.record) for event in events}
        return {(copy, it): files[it.ordinal] for copy, it in failures if files.get(it.ordinal)}

    def _files_named_by(self, package: Stored) -> _Named:
        named: _Named = defaultdict(list)
        if failed := self.failed_files(package):
            inner = packages.with_inner(self._using, [package.number])
            members = named_files.Members(self._using, package.number, package.identifier, inner)
            for failure, files in failed.items():
                for number in members.named_by(files):
                    named[number].append(failure)
        return named


def affects_members(old: State, new: State, removed: Collection[int]) -> bool:
    """Whether a change to a package may change its members' covers. ``removed`` are ordinals."""

    def for_members(state: State) -> tuple[Any, ...]:
        covers = [fixity_status.handed_down(state.copies, it) for it in (Cover(), state.cover)]
        return state.package, covers, fixity_status.latest_failures(state.copies)

    if not old.is_package:
        return False
    # A failed check that was replaced may name other files, though its date is the same.
    was_replaced = any(it.ordinal in removed for _, it in fixity_status.latest_failures(old.copies))
    return was_replaced or for_members(old) != for_members(new)


def hand_down(using: str, changed: Collection[int], loaded: Iterable[StoredEvent] = ()) -> None:
    """Bring the cover of everything within these packages up to date."""
    if not changed:
        return
    inner, covers = packages.with_inner(using, changed), Covers(using, loaded)
    covers.read(inner)
    by_cover: dict[Cover, list[int]] = defaultdict(list)
    for package in inner:
        by_cover[covers.shared(package)].append(package)
    stale: dict[int, tuple[Any, ...]] = {}
    for cover, alike in by_cover.items():
        others = KnownObject.objects.using(using)
        if not cover.failures:  # MySQL would compare the names of their copies without case.
            others = others.exclude(**known_objects.cover_columns(cover))
        for some in sql.chunks(alike):
            rows = others.filter(package__in=some).values_list(*_MEMBER_COLUMNS)
            stale |= {row[0]: row for row in rows}
    failed = {it.number: it for package in inner for it in covers.failed_around(package)}
    named = {number for package in failed.values() for number in covers.named_by(package)}
    rest = sql.select(using, KnownObject, _MEMBER_COLUMNS, "id", named - stale.keys())
    _update_members(using, covers, [*stale.values(), *rest], named)


def _update_members(
    using: str, covers: Covers, rows: list[tuple[Any, ...]], named: Collection[int]
) -> None:
    """Give members their covers. A package may have 20,000, so equal ones share an UPDATE."""
    alike: dict[tuple[Cover, Verdict], list[int]] = defaultdict(list)
    covers.read({package for _, package, *_ in rows})
    old, new = [], []
    for number, package, is_package, own, own_instant, standing, instant, text in rows:
        require_numbers([own, own_instant, standing, instant])
        cover = covers.of(number, package) if number in named else covers.shared(package)
        copies = {} if cover.retired is None else known_objects.copies_in(text)
        now = fixity_status.in_package(own, is_package, cover, copies)
        alike[cover, now].append(number)
        old.append((standing, instant))
        new.append((now.standing, now.check.shown if now.check else own_instant))
    for (cover, (standing, check)), numbers in alike.items():
        KnownObject.objects.using(using).filter(pk__in=sql.in_list(numbers)).update(
            standing=standing,
            check_instant=check.shown if check else F("own_instant"),
            check_ordinal=check.ordinal if check else F("own_ordinal"),
            **known_objects.cover_columns(cover),
        )
    totals = known_objects.totals_of(new)
    totals.subtract(known_objects.totals_of(old))
    add_to_tally(using, FixityTally, known_objects.TALLY_KEY, totals)

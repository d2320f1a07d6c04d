"""Matching what was found with what was expected, which gives a run its plan."""

from __future__ import annotations

import os
import socket
from collections import defaultdict
from functools import cached_property

from ..premis.package_checks import MISSING
from . import identity
from .archives import Archives
from .escaping import as_path
from .expected import Expected, hold_the_same
from .manifests.files import folders_of
from .moves import Moves, is_gone
from .options import RunOptions
from .outages import outages
from .packages import LIST, UNKNOWN, Package
from .places import KnownPlace
from .scopes import Scope, is_empty, on_disk
from .survey import Found, Survey
from .tasks import Task, Visit


class Plan:
    """What a run has to check, log and say. Only with ``reports_missing`` is anything gone."""

    def __init__(
        self,
        survey: Survey,
        expected: Expected,
        options: RunOptions,
        archives: Archives,
        reports_missing: bool,
    ) -> None:
        self._survey, self._expected = survey, expected
        self._options, self._archives = options, archives
        self.tasks: dict[str, Task] = {}
        #: The folders that may not be mounted, and what each should hold.
        self.outages: dict[str, list[KnownPlace]] = {}
        #: Objects that only stood for something unreadable, which can now be read.
        self.stand_ins: list[KnownPlace] = []
        #: Objects that are no longer checked at a place, for someone to retire.
        self.to_retire: list[KnownPlace] = []

        self._scope_of = {it: scope for scope, known in survey.scopes.items() for it in known}
        #: The known places that have been dealt with.
        self.settled: set[KnownPlace] = set()
        self._visits = [self._identify(found) for found in survey.found]
        self._at = {visit.found.place: visit for visit in self._visits}
        self._follow_moves()
        self._include_moved_folders()
        gone = self._settle_unclaimed_places() if reports_missing else []
        for visit in self._visits:
            self._task(visit.object).visits.append(visit)
        self._tell_outages_from_missing(gone)
        for task in self.tasks.values():
            self._add_other_places(task)

    def _task(self, object: str) -> Task:
        return self.tasks.setdefault(object, Task(object))

    def _identify(self, found: Found) -> Visit:
        """Return the visit to a package. If its object has a new name, the old one leaves."""
        naming = self._options.naming
        here = [it for it in self._expected.at(found.place) if it in self._scope_of]
        was = identity.predecessor(found, here, naming, self._archives)
        object = identity.object_of(found, was, naming)
        known = next((it for it in here if it.object == object), None)
        for it in here:
            if it.object == object:
                self.settled.add(it)
            elif (it == was or naming.object.strip()) and not it.retired:
                self.settled.add(it)
                self._task(it.object).left.append(it)
                if not self._expected.has_several_places(it.object):
                    self.to_retire.append(it)
        return Visit(found, object, known)

    def _follow_moves(self) -> None:
        unmatched = [
            it
            for it in self._expected.all
            if it not in self.settled
            and not self._expected.is_second_name(it)
            and not (self._options.transient and it.place)
        ]
        moves = Moves(unmatched, {it for it in unmatched if it in self._scope_of}, self._archives)
        moves.assign(self._visits, may_rename=not self._options.object.strip())
        self.settled.update(visit.former for visit in self._visits if visit.former)

    def _include_moved_folders(self) -> None:
        """Look for the rest of a folder whose packages have mostly moved to PATH.

        Nobody checks the old path of a share again, so what was lost on the way would stay ok.
        """
        moved: dict[str, set[KnownPlace]] = defaultdict(set)
        for visit in self._visits:
            ending = visit.found.place[len(visit.found.scope.place) :]
            if not ending:
                continue
            for known in self._expected.of(visit.object):
                if known.place.endswith(ending) and self._has_left(visit, known):
                    moved[known.place.removesuffix(ending)].add(known)
        for folder, left in moved.items():
            inside = (it for it in self._expected.inside(folder) if it not in left)
            rest = [it for it in inside if it.is_expected and it not in self.settled]
            if len(rest) < len(left):
                for known in filter(is_gone, rest):
                    self._scope_of.setdefault(known, Scope(as_path(folder), folder))

    def _has_left(self, visit: Visit, known: KnownPlace) -> bool:
        """Return whether a package was moved, or copied and deleted, from a place outside PATH."""
        if known in self._scope_of:
            return False
        if known == visit.former:
            return True
        return known.is_expected and known.host == socket.gethostname() and is_gone(known)

    def _settle_unclaimed_places(self) -> list[KnownPlace]:
        """Deal with the expected places that no package has claimed. Return those that are gone."""
        gone, broken = [], set()
        packages = (visit.found.package for visit in self._visits)
        archives = {os.path.abspath(it.path) for it in packages if it.root is not None}
        for known, scope in self._scope_of.items():
            if known in self.settled or not known.is_expected:
                continue
            self.settled.add(known)
            path = scope.path_of(known.place)
            there, successor = on_disk(path), self._at.get(known.place)
            is_ignored = not successor and self._survey.is_ignored(scope, known)
            if is_ignored or self._has_another_object(known, there):
                self.to_retire.append(known)
            elif _was_stand_in(known, successor, there):
                self._drop_stand_in(known)
            elif successor and not _was_replaced(known, successor):
                self.to_retire.append(known)
            elif successor or not there or there in archives or is_empty(path):
                gone.append(known)
            else:
                self._visits.append(Visit(_remains(scope, known, there), known.object, known))
                if known.kind != LIST:
                    broken.add(known.place)
        # A list or a zip file in the payload of a broken bag is no new package.
        self._visits = [
            it
            for it in self._visits
            if it.known or it.former or broken.isdisjoint(folders_of(it.found.place))
        ]
        return gone

    def _has_another_object(self, known: KnownPlace, there: str | None) -> bool:
        """Return whether 5.1 went on to log the package as another object, here or renamed."""
        if self._expected.is_second_name(known):
            return True
        if there or not (known.from_details and known.manifests) or known.state == MISSING:
            return False
        later = self._latest_by_manifests.get(frozenset(known.manifests))
        return bool(later and later.object != known.object and later.last_check > known.last_check)

    @cached_property
    def _latest_by_manifests(self) -> dict[frozenset[tuple[str, str]], KnownPlace]:
        present = sorted(
            (it.known for it in self._visits if it.known), key=lambda it: it.last_check
        )
        return {frozenset(it.manifests): it for it in present}

    def _drop_stand_in(self, known: KnownPlace) -> None:
        """Stop expecting an object at a place where it only stood for something unreadable."""
        is_found = any(visit.object == known.object for visit in self._visits)
        if is_found or self._expected.has_several_places(known.object):
            self._task(known.object).left.append(known)
        elif known.from_details:
            self.to_retire.append(known)
        else:
            self.stand_ins.append(known)

    def _tell_outages_from_missing(self, gone: list[KnownPlace]) -> None:
        """Add each place that is gone to an outage, or else to its object's task as missing."""
        all_gone = set(gone)
        for scope, known in self._survey.scopes.items():
            own = [it for it in gone if self._scope_of[it] == scope]
            for folder, places in outages(scope, known, own, self._visits).items():
                if not all(self._is_held_elsewhere(it, all_gone) for it in places):
                    self.outages[folder] = places
        self._unreachable = {it for places in self.outages.values() for it in places}
        self.settled -= self._unreachable
        for it in gone:
            if it not in self._unreachable:
                self._task(it.object).gone.append(it)

    def _is_held_elsewhere(self, known: KnownPlace, gone: set[KnownPlace]) -> bool:
        """Return whether another place, which is still there, passed with the same contents."""
        others = (it for it in self._expected.of(known.object) if it.place and it not in gone)
        return any(it.has_passed and hold_the_same(known, it) and not is_gone(it) for it in others)

    def _add_other_places(self, task: Task) -> None:
        for known in self._expected.of(task.object):
            if known in self.settled or not known.is_expected:
                continue
            if known in self._unreachable:
                known = known._replace(unavailable=known.unavailable or (known.place,))
            task.elsewhere.append(known)


def _was_stand_in(known: KnownPlace, successor: Visit | None, there: str | None) -> bool:
    """Return whether an object only stood for something unreadable, which can now be read."""
    if known.has_passed or known.identifier:
        return False
    return bool(successor.found.identifier if successor else known.kind == UNKNOWN and there)


def _was_replaced(known: KnownPlace, successor: Visit) -> bool:
    """Return whether another package has taken an object's place, and not only another name."""
    if known.state == MISSING:
        return True
    is_renamed = known.from_details and successor.known
    return bool(known.identifier or successor.found.identifier) and not is_renamed


def _remains(scope: Scope, known: KnownPlace, there: str) -> Found:
    """Return an unreadable package, for what is left at a place that once held a package."""
    damage = "it has lost its manifests"
    if not scope.may_follow(known):
        damage = "a link has taken its place, and is not followed"
    return Found(Package(UNKNOWN, there, scope.name_of(there), damage=damage), scope, known.place)

"""A run with ``--listing``: the packages are local, and the checks are of the listed copy."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable
from contextlib import closing

from ...common import instants
from ...common.progress import counted
from ..baseline_finding import BaselineFinder
from ..due import Due
from ..escaping import as_text
from ..expected import Expected
from ..judging import Judge, Result
from ..matching import Plan
from ..places import KnownPlace
from ..run import Run
from ..scopes import Scope
from ..survey import Found, Survey
from ..tasks import Task, Visit
from ..unchecked import not_checked
from .judging import ListedVisit, ListingJudge
from .listing import Listing, key_of

_TOO_OLD = "The service is too old to know the local packages, so each is taken as it is found."
#: Checks within so many microseconds of a listing's time were made by that listing.
_SAME_LISTING = 1000


class ListingRun(Run):
    """Checks the listed copy of each local package. It logs no check of the local ones."""

    def _check_everything(self) -> bool:
        options, summary = self._options, self._summary
        if (known := self._log.places(None)) is None:
            summary.warn(_TOO_OLD)
        self._listing = Listing(options.listing, options.strip_prefix, summary.warn)
        made = self._listing.instant
        # A second check by one listing, as with --accept-manifest, must come just after the first.
        again = [
            it.last_check + 1 for it in known or () if 0 <= it.last_check - made < _SAME_LISTING
        ]
        self._date = instants.to_datetime(max(again, default=made)).astimezone()
        if instants.now() - made > max(options.due or 0, 1) * instants.DAY:
            summary.say(f"The listing is from {self._date.date()}, so its checks have that date.")
        with closing(self._listing):
            return self._check_listing(known or [])

    def _check_listing(self, known: list[KnownPlace]) -> bool:
        options, summary = self._options, self._summary
        scope = Scope.of(str(options.paths[0]), options.root)
        listed = Expected(it for it in known if it.copy == options.copy)
        others = [it for it in known if it.copy != options.copy and it.is_expected]
        local = Expected(_latest(it for it in others if scope.holds(it.place)))
        # Another run, with another PATH, answers for what the copy has of these.
        elsewhere = {it.object for it in others if _belongs_to_another_run(it, scope, local)}

        survey = Survey(options, local, self._archives, summary.warn)
        BaselineFinder(survey, local, options, self._log).add_all()
        plan = Plan(survey, local, options, self._archives, reports_missing=True)
        judge = Judge(options, local, self._archives)
        self._judge = ListingJudge(self._listing, judge, self._archives, self._log)
        visits = [self._listed(it, listed) for task in plan.tasks.values() for it in task.visits]
        checked = {os.path.abspath(it.found.package.path) for it in visits}

        places = listed.under(as_text(options.copy))
        expected = [it for it in places if it.is_expected and it.object not in elsewhere]
        present = [it for it in visits if it.is_listed]
        if not present and (len(visits) > 1 or not self._listing.entries):
            summary.warn(self._why_nothing_is_listed())
            if expected:
                self._log_outages({as_text(options.copy): expected})
            return False
        self._check_all(self._tasks(visits, listed, set(expected)), listed)
        self._log_storage_back(it.known for it in visits if it.known)

        gone = {it.object for task in plan.tasks.values() for it in task.gone}
        gone |= {it.object for some in (expected, *plan.outages.values()) for it in some}
        for object in sorted(gone - {it.object for it in visits}):
            summary.say(f"Not checked: {object} (it is missing locally)")
        for line in (*not_checked(survey, checked, options), *self._unaccounted(visits)):
            summary.say(line)
        return self._finish(survey)

    def _listed(self, local: Visit, listed: Expected) -> ListedVisit:
        """Return the visit to a local package's copy. Its place starts with the copy's name."""
        found, top = local.found, local.found.scope.path
        path = os.path.abspath(found.package.path)
        scope = Scope.of(os.path.dirname(top) if path == top else top, self._options.copy)
        place = scope.place_of(found.package.place)
        known = next((it for it in listed.at(place) if it.object == local.object), None)
        # A PATH that is a folder is the listing's top. One that is an archive is a file there.
        start = found.scope if os.path.isdir(top) else scope
        key = start.relative(path) and key_of(start.relative(path))
        there = Found(found.package, scope, place, found.stamp)
        return ListedVisit(
            there, local.object, known, local=local, key=key, is_listed=self._listing.has(key)
        )

    def _tasks(
        self, visits: list[ListedVisit], listed: Expected, expected: set[KnownPlace]
    ) -> dict[str, Task]:
        """Return each object's task. ``expected`` are the places that this run answers for."""
        tasks: dict[str, Task] = {}
        for visit in visits:
            if visit.is_listed or self._should_be_listed(visit, listed):
                tasks.setdefault(visit.object, Task(visit.object)).visits.append(visit)
        for task in tasks.values():
            claimed = {it.known for it in task.visits}
            rest = [it for it in listed.of(task.object) if it.is_expected and it not in claimed]
            task.elsewhere = [it for it in rest if it not in expected]
            rest = [it for it in rest if it in expected]
            # The local package has moved, so its copy is looked for at the new place.
            for new in (it for it in task.visits if not it.known):
                new.former = rest.pop(0) if rest else None
            task.left = rest
        return tasks

    def _should_be_listed(self, visit: ListedVisit, listed: Expected) -> bool:
        """Return whether it is a failure that the listing lacks a package."""
        if places := listed.of(visit.object):
            return not places[0].retired
        path = visit.found.package.path
        if self._options.ignores(visit.key):
            return False
        if os.path.exists(path) and os.stat(path).st_mtime_ns // 1000 > self._listing.instant:
            self._summary.say(f"Not checked: {visit.object} (it is newer than the listing)")
            return False
        return True

    def _to_read(self, task: Task, due: Due) -> list[Visit]:
        """Return the packages to read. If the listing shows a loss, ``--due`` skips none."""
        for visit in task.visits:
            assert isinstance(visit, ListedVisit)
            may_wait = self._options.due and visit.known and not visit.known.retired
            if not visit.is_listed or (may_wait and self._judge.sees_loss(visit)):
                return task.visits
        return super()._to_read(task, due)

    def _read(self, judge: Judge, visit: Visit, stage: str) -> Result:
        assert isinstance(visit, ListedVisit)
        return self._judge.read(judge, visit, self._options.copy, stage)

    def _conclude(self, task: Task, results: list[Result]) -> None:
        for result in results:
            if not result.check.reported:
                why = min(it for it in result.problems if it.is_failure)
                reason = f"{why.kind}: {why.path}" + (f", {why.reason}" if why.reason else "")
                self._summary.say(f"Not checked: {task.object} (it fails locally. {reason})")
        if reported := [it for it in results if it.check.reported]:
            super()._conclude(task, reported)

    def _why_nothing_is_listed(self) -> str:
        if not self._listing.entries:
            return f"The listing {self._options.listing} is empty."
        return (
            f"The listing {self._options.listing} has none of the packages under PATH. "
            "If its paths do not start from there, give --strip-prefix."
        )

    def _unaccounted(self, visits: list[ListedVisit]) -> list[str]:
        """Return a line for each topmost folder of the listing that has files in no package."""
        if self._options.due and not self._options.verbosity:
            return []
        for key in {it.key for it in visits}:
            self._listing.forget(key)
        paths = (path for path, _ in self._listing.under("") if not self._options.ignores(path))
        counts = Counter(path.partition("/")[0] if "/" in path else "the top" for path in paths)
        return [
            f"Not checked: {folder} of the listing ({counted(count, 'file')} in no local package)"
            for folder, count in counts.items()
        ]


def _latest(places: Iterable[KnownPlace]) -> Iterable[KnownPlace]:
    """Keep one of the copies under whose names an object has been checked at the same place."""
    by_age = sorted(places, key=lambda it: it.last_check)
    return {(it.object, it.place): it for it in by_age}.values()


def _belongs_to_another_run(known: KnownPlace, scope: Scope, local: Expected) -> bool:
    """Return whether a place is outside PATH, and is not just another copy of what is under it."""
    here = local.of(known.object)
    return not scope.holds(known.place) and (not here or any(it.copy == known.copy for it in here))

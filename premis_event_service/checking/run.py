"""One run of ``check-files``: it makes its plan, and then checks, logs and prints each object."""

from __future__ import annotations

import os
import shlex
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import closing
from datetime import datetime
from functools import partial

from ..common.progress import counted
from ..errors import Invalid, PremisError
from ..premis.package_checks import StorageCheck
from ..records import EventRecord
from . import events, logged_lists, verdicts
from .archives import Archives
from .baseline_finding import BaselineFinder
from .baseline_judging import BaselineJudge
from .baselines import Baseline
from .due import Due, longest_waiting_first
from .escaping import printable
from .expected import Expected
from .judging import Judge, Result
from .logs import Log, add_fitting, places_from_history
from .matching import Plan
from .options import RunOptions
from .places import KnownPlace, differing
from .scopes import is_empty
from .summary import NOT_DUE, NOT_REACHED, OUT_OF_TIME, RETIRED, Summary
from .survey import Survey
from .tasks import Task, Visit
from .unchecked import gone_from_other_copies, not_checked

#: The exit statuses besides 0.
FAILED, TROUBLE = 1, 2

_TOO_OLD = (
    "The service is too old to say what this copy should hold, so the run could not look for "
    "what is missing. It checks what it finds."
)


class Run:
    """Checks what is under the paths, against what the log expects there."""

    def __init__(self, log: Log, options: RunOptions, summary: Summary) -> None:
        self._log, self._options, self._summary = log, options, summary
        self._archives = Archives(options.max_expansion)
        self._started = time.monotonic()
        #: The date of the checks, if it is not now.
        self._date: datetime | None = None

    def status(self) -> int:
        """Check everything, and return the exit status."""
        try:
            with closing(self._archives):
                is_complete = self._check_everything()
        except PremisError as refusal:
            self._summary.warn(str(refusal))
            return TROUBLE
        if not is_complete:
            return TROUBLE
        return FAILED if self._summary.counts["failure"] else 0

    def _check_everything(self) -> bool:
        """Return whether there was something to check, and all the storage could be reached."""
        options, summary = self._options, self._summary
        # Asked first, so that a wrong URL or token shows before hours of reading.
        known = self._log.places(options.copy)
        expected = Expected(known or ())
        survey = Survey(options, expected, self._archives, summary.warn)
        if known is None:
            summary.warn(_TOO_OLD)
            expected = self._from_history(survey)
            survey.expect(expected)
        BaselineFinder(survey, expected, options, self._log).add_all()
        for path in [] if self._is_staging_empty(survey) else survey.paths_with_nothing():
            summary.warn(
                f"{path} has no bag, OCFL object or checksum list. "
                "--baseline makes a list for each folder in it."
            )
        reports_missing = known is not None and not options.transient
        plan = Plan(survey, expected, options, self._archives, reports_missing)

        self._log_outages(plan.outages, plan.tasks)
        self._check_all(plan.tasks, expected)
        self._log_storage_back(plan.settled)
        self._log_events(lambda room: map(events.stand_in_deletion, plan.stand_ins))
        for it in plan.to_retire:
            command = verdicts.retire_command(it, alone=not expected.has_several_places(it.object))
            summary.say(f"No longer checked at {it.place}: {it.object}. To retire it: {command}")
        visits = (visit for task in plan.tasks.values() for visit in task.visits)
        checked = {os.path.abspath(visit.found.package.path) for visit in visits}
        for line in not_checked(survey, checked, options):
            summary.say(line)
        if reports_missing and not any(survey.scopes.values()):
            # The copy is new here, so the same storage may have been checked under another name.
            for line in gone_from_other_copies(survey, self._log.places(None) or (), plan.tasks):
                summary.say(line)
        return self._finish(survey) and not plan.outages

    def _finish(self, survey: Survey) -> bool:
        """Print the totals. Return whether there was something to check under each PATH."""
        summary = self._summary
        summary.print_totals()
        for trouble in survey.troubles:
            summary.warn(trouble)
        is_done = bool(summary.counts) or self._is_staging_empty(survey)
        if not (survey.troubles or is_done):
            summary.warn("Found nothing to check.")
        return is_done and not survey.troubles

    def _is_staging_empty(self, survey: Survey) -> bool:
        """Return whether everything has left the folders of a ``--transient`` run, as it should."""
        return self._options.transient and all(is_empty(it.path) for it in survey.scopes)

    def _from_history(self, survey: Survey) -> Expected:
        objects = {it.package.object(self._options.naming) for it in survey.found}
        histories = (places_from_history(self._log, it, self._options.copy) for it in objects)
        return Expected(known for history in histories for known in history)

    def _log_storage_back(self, reached: Iterable[KnownPlace]) -> None:
        """End the outages of these places.

        This comes after the checks, so that a run which is stopped leaves no lost package ok.
        """
        back = defaultdict(list)
        for known in reached:
            for folder in known.unavailable:
                back[folder].append(known.object)
        for folder, objects in back.items():
            note = f"The storage at {folder} is back."
            self._log_storage_check(StorageCheck(folder, is_available=True), objects, note)
            if self._options.verbosity:
                self._summary.say(note)

    def _log_outages(
        self, outages: Mapping[str, list[KnownPlace]], checked: Collection[str] = ()
    ) -> None:
        """Log the storage that cannot be reached.

        ``checked`` are the objects that get a check all the same, from another of their places.
        """
        for folder, places in outages.items():
            objects = [it.object for it in places]
            command = shlex.join(["retire-copy", self._options.copy, "--place", folder])
            note = (
                f"The storage may not be mounted: {counted(len(places), 'package')} not found.\n"
                f"Place: {folder}\n"
                f"If they are gone for good, run: {command}\n"
                "If disks take turns there, give each a name with --root."
            )
            for line in note.split("\n"):
                self._summary.warn(line)
            self._summary.counts[NOT_REACHED] += len(set(objects).difference(checked))
            self._log_storage_check(StorageCheck(folder, is_available=False), objects, note)

    def _log_storage_check(self, check: StorageCheck, objects: Iterable[str], note: str) -> None:
        note = "\n".join(map(printable, note.split("\n")))
        names = sorted(set(objects))
        self._log_events(partial(events.storage_events, check, names, self._options.copy, note))

    def _check_all(self, planned: Mapping[str, Task], expected: Expected) -> None:
        options, due = self._options, Due(self._options, expected, self._archives)
        judge = Judge(options, expected, self._archives)
        to_read = {name: self._to_read(task, due) for name, task in planned.items()}
        tasks = [it for it in planned.values() if to_read[it.object] or it.gone or it.left]
        if options.due is not None or options.max_time is not None:
            tasks = longest_waiting_first(tasks)
        tasks.sort(key=lambda task: not task.gone)  # What is missing is logged at once.
        for done, task in enumerate(tasks):
            stage = f"{done + 1:,} of {len(tasks):,}"
            try:
                visits = to_read[task.object]
                results = [
                    self._read(judge, it, stage) for it in visits if not self._is_out_of_time()
                ]
                if len(results) < len(visits) and not (results or task.gone):
                    self._summary.counts[OUT_OF_TIME] += 1
                else:
                    self._conclude(task, results)
            except PremisError as refusal:
                raise Invalid(
                    f"Cannot log the check of {task.object}. {refusal} Stopped after {done:,} of "
                    f"{counted(len(tasks), 'object')}. To go on, run it again with --due 1."
                ) from None
        # A quiet run says nothing of this, or a replica that lags would cause mail.
        if tasks and options.copy and options.verbosity and not options.dry_run:
            checked = {task.object for task in tasks}
            for name, other in differing(self._log.places(None) or (), options.copy, checked):
                where = f"the copy {other}" if other else "the unnamed copy"
                self._summary.say(f"Copies differ: {name} has other contents on {where}.")

    def _to_read(self, task: Task, due: Due) -> list[Visit]:
        """Return an object's packages that are to be read. If none is, count it as unread."""
        visits, reason = [], NOT_DUE
        for visit in task.visits:
            if due.is_left_retired(visit):
                self._summary.say(f"Retired but still here: {task.object} at {visit.found.place}")
                reason = RETIRED
            elif due.is_due(visit, task):
                visits.append(visit)
        if task.visits and not (visits or task.gone):
            self._summary.counts[reason] += 1
        return visits

    def _read(self, judge: Judge, visit: Visit, stage: str) -> Result:
        package = visit.found.package
        if not isinstance(package, Baseline):
            return judge.read(visit, stage)
        result = BaselineJudge(judge, self._options, self._log).read(visit, package, stage)
        if result.new_list:
            self._log_events(partial(logged_lists.events_for, visit.object, result.new_list))
        return result

    def _is_out_of_time(self) -> bool:
        limit = self._options.max_time
        return limit is not None and time.monotonic() - self._started >= limit

    def _conclude(self, task: Task, results: list[Result]) -> None:
        """Log and print an object's check."""
        options = self._options
        check = verdicts.check_of(task, results, options)
        try:
            within = options.within if results else ""
            self._log_events(lambda room: [check.event(options.copy, room, self._date)], within)
        finally:  # A result that could not be logged is still worth knowing.
            if check.is_fixity_check:
                self._summary.print_check(check)
        is_news = options.verbosity or any(it.visit.is_new_here for it in results)
        if is_news and not options.object and verdicts.hold_different_things(task, results):
            self._summary.say(
                f"{task.object} is at several places, which hold different things. "
                "If they are different objects, check each PATH with a --prefix of its own."
            )

    def _log_events(self, make: Callable[[int], Iterable[EventRecord]], within: str = "") -> None:
        if not self._options.dry_run:
            add_fitting(self._log, make, within)

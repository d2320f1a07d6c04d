"""Combining the results at all of an object's places into one check."""

from __future__ import annotations

import shlex
import socket
from collections.abc import Sequence

from ..premis.package_checks import FAILED, LEFT, MISSING, PackageCheck
from .events import Check
from .expected import Held, hold_the_same
from .judging import Result
from .manifests.manifest import Problem
from .moves import is_gone
from .options import RunOptions
from .packages import UNKNOWN
from .places import KnownPlace
from .tasks import Task, Visit

PACKAGE_MISSING = "Package missing"
FAILED_ELSEWHERE, DOWN_ELSEWHERE = "Failed elsewhere", "Not reached elsewhere"


def check_of(task: Task, results: Sequence[Result], options: RunOptions) -> Check:
    """Return an object's check, from the results of those of its packages that were read."""
    check = Check(task.object)
    has_several = len(task.visits) + len(task.gone) + len(task.elsewhere) > 1
    left = list(task.left)
    for result in results:
        visit, problems = result.visit, result.problems
        if has_several:
            problems = [it._replace(path=f"{visit.found.place}/{it.path}") for it in problems]
        check.problems += problems
        check.packages.append(result.check)
        check.details += result.details
        check.remarks += result.remarks
        check.advice += (it for it in result.advice if it not in check.advice)
        if visit.found.package.kind == UNKNOWN:
            check.advice.append(_advice_on_unreadable(visit, alone=not has_several))
        # Until it passes at its new place, the old one keeps the manifests to compare with.
        if visit.former and result.check.state != FAILED and not options.transient:
            left.append(visit.former)
        if visit.known and options.transient:
            left.append(visit.known)

    read = [it.visit for it in results]
    unread = [it.known for it in task.visits if it.known and not any(it is v for v in read)]
    others = [*unread, *task.elsewhere]
    # A place outside the run is looked at only if it would otherwise hold the object back.
    departed = [it for it in task.elsewhere if (it.stands_failed or it.from_details) and results]
    for known in (*task.gone, *filter(is_gone, departed)):
        if _is_superfluous(known, results, [it for it in others if it != known]):
            left.append(known)
        elif known in task.gone:
            check.packages.append(PackageCheck(known.place, socket.gethostname(), MISSING))
            check.problems.append(Problem(PACKAGE_MISSING, known.place))
            check.advice.append(_advice_to_retire(known, alone=not has_several))
    check.packages += [PackageCheck(it.place, state=LEFT) for it in left]

    for known in others if results else ():
        if known.stands_failed and known not in left:
            check.problems.append(Problem(FAILED_ELSEWHERE, known.place))
            check.advice.append(_advice_to_retire(known, alone=False))
        elif known.unavailable and known in task.elsewhere and known not in left:
            check.problems.append(Problem(DOWN_ELSEWHERE, known.place, is_failure=False))
    return check


def hold_different_things(task: Task, results: Sequence[Result]) -> bool:
    """Return whether an object's places hold packages that may be different objects."""
    unread = (it.known for it in task.visits if not any(it is r.visit for r in results))
    held: list[Held] = [*(it.check for it in results), *filter(None, unread), *task.elsewhere]
    described = [it for it in held if it.contents]
    return not all(hold_the_same(described[0], it) for it in described)


def retire_command(known: KnownPlace, alone: bool) -> str:
    """Return the command that retires a package. ``alone`` is whether it has no other place."""
    which = ["--object", known.object] + ([] if alone else ["--place", known.place])
    return shlex.join(["retire-copy", known.copy, *which])


def _advice_to_retire(known: KnownPlace, alone: bool) -> str:
    return f"If it is no longer kept there, run: {retire_command(known, alone)}"


def _advice_on_unreadable(visit: Visit, alone: bool) -> str:
    if earlier := visit.earlier:
        command = retire_command(earlier, alone)
        return f"If it is no longer to be kept, remove what is left, and run: {command}"
    return "If it is no package, pass over it with --ignore."


def _is_superfluous(
    gone: KnownPlace, results: Sequence[Result], others: Sequence[KnownPlace]
) -> bool:
    """Return whether a place that is gone is no loss, because another place holds the same."""
    if results and not gone.has_passed and gone.moved_from:
        return True  # It was only ever the place that the package had moved to.
    read = [it.check for it in results if it.check.state != FAILED and it.check.place]
    sound = [it for it in others if it.has_passed and not (it.stands_failed or it.unavailable)]
    sound = [it for it in sound if not is_gone(it)]  # No run may ever look there again.
    if not (gone.has_passed or gone.contents or gone.manifests):
        return bool(read or sound)
    if gone.from_details:
        # 5.1 compared a later check with this one's manifests, wherever it was.
        later = (*sound, *(it.visit.known for it in results if it.check in read))
        if any(it and it.from_details and it.last_seen > gone.last_seen for it in later):
            return True
        sound = [it for it in sound if not it.from_details]
    held: list[Held] = [*read, *sound]
    return any(hold_the_same(gone, it) for it in held)

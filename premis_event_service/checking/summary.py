"""What a run prints: each result as it is known, and the totals."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

from ..common.progress import counted
from .escaping import printable
from .events import Check
from .options import RunOptions

#: Why an object was not read.
NOT_DUE, RETIRED, NOT_REACHED, OUT_OF_TIME = "not due", "retired", "not reached", "left"

_LABELS = {"success": "ok", "warning": "warning", "failure": "FAILED"}

Say = Callable[[str], object]


class Summary:
    """``say`` prints a result, and ``warn`` a complaint. Both escape what a terminal would obey."""

    def __init__(self, options: RunOptions, say: Say, warn: Say) -> None:
        self._options = options
        self.say: Say = lambda line: say(printable(line))
        self.warn: Say = lambda line: warn(printable(line))
        #: How many objects have each result, or each reason for having none.
        self.counts: Counter[str] = Counter()

    def print_check(self, check: Check) -> None:
        self.counts[check.result] += 1
        if self._options.verbosity or check.problems:
            self.say(f"{_LABELS[check.result]:<8} {check.object}")
            for line in (*check.lines(), *check.advice, *check.remarks):
                self.say(f"  {line}")

    def print_totals(self) -> None:
        counts = self.counts
        if left := counts[OUT_OF_TIME]:
            self.say(f"--max-time has passed, with {counted(left, 'object')} left to check.")
        if self._options.verbosity and counts.total():
            unread = (NOT_DUE, RETIRED, NOT_REACHED, OUT_OF_TIME)
            self.say(
                f"{counted(counts.total(), 'object')}: {counts['success']:,} ok, "
                f"{counts['warning']:,} with warnings, {counts['failure']:,} failed"
                + "".join(f", {counts[reason]:,} {reason}" for reason in unread if counts[reason])
                + "."
                + (" Dry run: nothing was logged." if self._options.dry_run else "")
            )

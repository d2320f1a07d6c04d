"""The targets, each figure as it is measured, and a summary for each database."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median
from typing import NamedTuple

from .client import WrongAnswer


class Target(NamedTuple):
    """A limit on a figure, and how the figure is printed."""

    label: str
    limit: float
    pattern: str
    at_least: bool = False

    def is_met_by(self, value: float) -> bool:
        return value >= self.limit if self.at_least else value <= self.limit

    def show(self, value: float) -> str:
        return self.pattern.format(value)


def rate_target(name: str, share: float) -> Target:
    return Target(f"{name}, of the release's rate", share, "{:.0%}", at_least=True)


AGAINST_RELEASE = Target("Usual reads, times the release", 1, "{:.2f}x")
EVENT_LIST = Target("/event/, times the release", 0.5, "{:.2f}x")
YEARS_SEARCH = Target("The search page for a year, times the release", 0.7, "{:.2f}x")
GROWTH = Target("Usual reads, times the smallest store", 2, "{:.2f}x")
CONSTANT_VIEWS = Target("Other reads, in constant views", 500, "{:,.0f}")
#: A POST's rate on each database, and that of the other writes and scans, over the release's.
POST_SHARES = {"sqlite": 1.15, "mysql": 1.25, "postgresql": 1.15}
BULK_SHARE = 0.9
BULK_MEMORY = Target("Memory of import, batch, export, verify", 200, "{:,.0f} MB")
MANY_OUTCOMES = Target("Usual reads with many outcomes, times few", 3, "{:.2f}x")
LIST_SIZE = Target("A list of 10 with many outcomes", 150, "{:,.0f} KB")
LARGE_EVENTS_MEMORY = Target("Memory with large events", 200, "{:,.0f} MB")


class Report:
    """With ``judging`` off, figures are printed, but none counts as a miss."""

    def __init__(self, judging: bool) -> None:
        self.judging = judging
        self.wrong: list[str] = []
        self._missed: list[str] = []
        self._figures: dict[str, dict[Target, list[tuple[float, str]]]] = {}
        self._database = ""

    def database(self, name: str) -> None:
        self._database, self._figures[name] = name, defaultdict(list)

    def heading(self, text: str) -> None:
        print(f"\n== {self._database}: {text}", flush=True)

    def line(self, name: str, text: str, *figures: tuple[Target, float]) -> None:
        """Print what was measured, and then each figure that has a target."""
        for target, value in figures:
            self._figures[self._database][target].append((value, name))
            text += f"  {target.show(value):>7}"
            if self.judging and not target.is_met_by(value):
                text += " MISSED"
                self._missed.append(
                    f"{self._database}: {name}: {target.show(value)} ({target.label})"
                )
        print(f"{name:<42}{text}", flush=True)

    @contextmanager
    def noting_wrong_answers(self, name: str) -> Iterator[None]:
        """Let the run go on after a wrong answer. It will fail at its end."""
        try:
            yield
        except WrongAnswer as error:
            self.wrong.append(f"{self._database}: {name}: {error}")
            print(f"{name:<42}WRONG: {error}", flush=True)

    def summary(self) -> None:
        for database, by_target in self._figures.items():
            if by_target:
                print(f"\n{f'== {database}':<46}{'target':>8}{'median':>9}{'worst':>9}")
            for target, figures in by_target.items():
                worst, name = min(figures) if target.at_least else max(figures)
                middle = median(value for value, _ in figures)
                limit, middle, worst = map(target.show, (target.limit, middle, worst))
                which = f"  {name}" if len(figures) > 1 else ""
                print(f"{target.label:<46}{limit:>8}{middle:>9}{worst:>9}{which}")
        if self.judging:
            print(f"\nTargets missed: {len(self._missed)}", *self._missed, sep="\n  ")
        print(f"\nWrong answers: {len(self.wrong)}", *self.wrong, sep="\n  ", flush=True)

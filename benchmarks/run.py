"""What every part of the benchmark is given."""

from __future__ import annotations

from argparse import Namespace
from typing import NamedTuple

from .report import BULK_MEMORY, Report, rate_target
from .stores import KeptStore, Shelf, Side


class Rate(NamedTuple):
    """Events a second, and the peak memory where it has a target."""

    per_second: float
    megabytes: float | None = None


class Run(NamedTuple):
    """The benchmark on one database. Of two sides, the release is the first."""

    options: Namespace
    sides: list[Side]
    shelf: Shelf
    report: Report

    @property
    def judged(self) -> Side:
        """Today's code, unless the release runs alone."""
        return self.sides[-1]

    @property
    def largest(self) -> int:
        return self.options.sizes[-1]

    def largest_stores(self) -> list[KeptStore]:
        return [self.shelf.of_size(side, self.largest) for side in self.sides]

    def wants(self, name: str) -> bool:
        return not self.options.only or any(text in name for text in self.options.only)

    def report_rates(self, name: str, share: float, rates: list[Rate]) -> None:
        """Print each side's rate, and judge today's as a share of the release's."""
        text, figures = "", []
        for side, rate in zip(self.sides, rates, strict=True):
            memory = f" in {rate.megabytes:3.0f} MB" if rate.megabytes else ""
            text += f"{side.name:>9} {rate.per_second:6,.0f}/s{memory}"
        if len(rates) == 2:
            figures.append((rate_target(name, share), rates[1].per_second / rates[0].per_second))
        if rates[-1].megabytes:
            figures.append((BULK_MEMORY, rates[-1].megabytes))
        self.report.line(name, text, *figures)

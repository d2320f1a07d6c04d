"""Printing each figure beside its target."""

from __future__ import annotations

from statistics import median

from .reads import Timing
from .scans import STORED_VERSION, Scan
from .writes import DuringImport, Rates

GROWTH, POST_SHARE, IMPORT_TIMES, MEGABYTES, BYTES_AN_EVENT = 2, 0.35, 3, 150, 2200


class Report:
    def __init__(self, judging: bool) -> None:
        self.judging = judging
        self.missed: list[str] = []
        self._database = ""

    def database(self, name: str, sizes: list[int]) -> None:
        self._database = name
        columns = "".join(f"{size:>11,}" for size in sizes)
        print(f"\n== {name}\n{'milliseconds at':<48}{columns}   growth  constants", flush=True)

    def read(self, timing: Timing) -> None:
        case, seconds, constant = timing
        growth, times = seconds[-1] / seconds[0], seconds[-1] / constant
        figures = "".join(f"{second * 1000:>11.2f}" for second in seconds)
        self._line(
            case.name,
            f"{figures}{growth:>9.2f}{times:>8.1f} of {case.limit or '-'}",
            growth=case.may_grow or growth <= GROWTH,
            time=case.limit is None or times <= case.limit,
        )

    def constant(self, timings: list[Timing]) -> None:
        self._line("the constant view", f"{median(t.constant for t in timings) * 1000:.3f} ms")

    def disk(self, size: float, vendor: str) -> None:
        fits = vendor != "sqlite" or size <= BYTES_AN_EVENT
        self._line("disk", f"{size:,.0f} bytes an event", size=fits)

    def posting(self, clients: int, rates: Rates) -> None:
        share = rates.events / rates.inserts
        self._line(
            f"POST, {clients} client{'s' * (clients > 1)}",
            f"{rates.events:,.0f} a second, {share:.0%} of the INSERT view's {rates.inserts:,.0f}",
            rate=share >= POST_SHARE,
        )

    def bulk(self, name: str, rates: Rates) -> None:
        inserts, rate = rates
        figures = (
            f"{rate:,.0f} a second, {rate / inserts:.1f} times the INSERT view's {inserts:,.0f}"
        )
        self._line(name, figures, rate=rate >= IMPORT_TIMES * inserts)

    def scan(self, name: str, scan: Scan, imports: float) -> None:
        times = scan.events_a_second / imports
        self._line(
            name,
            f"{scan.events_a_second:,.0f} a second, {times:.1f} times import, "
            f"{scan.megabytes:.0f} MB",
            rate=times >= (10 if name == STORED_VERSION else 3),
            memory=scan.megabytes < MEGABYTES,
        )

    def during_import(self, during: DuringImport) -> None:
        for name, seconds in (("feeds", during.reads), ("POSTs", during.posts)):
            figures = f"{len(seconds):,} answered"
            if seconds:
                figures += f", median {median(seconds) * 1000:.0f} ms"
                figures += f", slowest {max(seconds) * 1000:.0f} ms"
            self._line(f"{name} during an import", figures, answers=bool(seconds))

    def _line(self, name: str, figures: str, **targets: bool) -> None:
        missed = ", ".join(target for target, met in targets.items() if self.judging and not met)
        if missed:
            self.missed.append(f"{self._database}: {name} ({missed})")
        print(f"{name:<48}{figures}{missed and f'  MISSED: {missed}'}", flush=True)

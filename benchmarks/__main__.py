"""Time today's code beside the release, over HTTP, and judge each figure by its target.

The targets are for a million events. A missed target is printed; a wrong answer is an error.
"""

from __future__ import annotations

import argparse
import compileall
import sys
import tempfile
import time
from pathlib import Path

from tests.support.stores import CHECKOUT
from tests.upgrade import releases

from . import (
    archives,
    checks,
    failures,
    many_packages,
    memory,
    objects,
    reads,
    scans,
    tables,
    undoing,
    writes,
)
from .databases import VENDORS
from .report import Report
from .run import Run
from .stores import Shelf, Side

#: The release by which the targets are set.
RELEASE = "5.1.0"
SIDES = ("release", "today")
PARTS = {
    "usual": reads.usual_reads,
    "others": reads.other_reads,
    "failures": failures.failures_and_evidence,
    "objects": objects.described_objects,
    "writes": writes.writes,
    "tables": tables.tables,
    "undo": undoing.undo,
    "scans": scans.scans,
    "outcomes": reads.many_outcomes,
    "memory": memory.large_events,
    "checks": checks.check_files,
    "places": many_packages.many_packages,
    "archives": archives.archives_and_listings,
}
# With --quick, the other parts run on the first database only.
_QUICK_ON_EVERY_DATABASE = ("usual", "others", "failures", "objects")


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("--sizes", nargs="+", type=int, default=[10_000, 1_000_000], metavar="EVENTS")
    add("--databases", nargs="+", choices=VENDORS, default=VENDORS)
    add("--parts", nargs="*", choices=PARTS, default=[*PARTS], help="with none: fill and migrate")
    add("--sides", nargs="+", choices=SIDES, default=SIDES, help="whose code to time")
    add("--only", nargs="+", metavar="TEXT", help="take the measures whose name has one of these")
    add("--repeats", type=int, metavar="N", help="how often to time each read")
    add(
        "--exported",
        type=int,
        default=200_000,
        metavar="EVENTS",
        help="stop exports here; 0: never",
    )
    add(
        "--linked-events", type=int, default=50, metavar="N", help="events of 10,000 links to store"
    )
    add("--keep", type=Path, metavar="FOLDER", help="keep the stores here, and reuse them")
    add("--keep-alive", action="store_true", help="send a client's requests on one connection")
    add("--quick", action="store_true", help="check every answer once; the times mean little")
    options = parser.parse_args()
    if min(options.sizes) < 500:
        parser.error("--sizes: a store needs at least 500 events")
    if options.linked_events < 1 or (options.repeats is not None and options.repeats < 1):
        parser.error("--linked-events and --repeats must be at least 1")
    options.sizes = sorted(set(options.sizes))
    options.repeats = options.repeats or (1 if options.quick else None)
    return options


def run_parts(run: Run) -> None:
    options = run.options
    if not options.parts:
        for size in options.sizes:
            run.shelf.of_size(run.judged, size)
    only_reads = options.quick and run.shelf.vendor != options.databases[0]
    for name in options.parts:
        if only_reads and name not in _QUICK_ON_EVERY_DATABASE:
            continue
        began = time.monotonic()
        with run.report.noting_wrong_answers(name):
            PARTS[name](run)
        print(f"({name} took {time.monotonic() - began:,.0f} s)", flush=True)


def main() -> int:
    options = arguments()
    report = Report(judging=not options.quick)
    with tempfile.TemporaryDirectory(prefix="premis-benchmark-") as scratch:
        Path(scratch).chmod(0o755)  # Under root, each database runs as a user of its own.
        root = (options.keep or Path(scratch)).absolute()
        release = Side("release", releases.install(RELEASE, Path(scratch, "release")))
        # Like the release, so that neither side's start-up includes compiling.
        compileall.compile_dir(CHECKOUT / releases.PACKAGE, quiet=1)
        sides = [side for side in (release, Side("today", CHECKOUT)) if side.name in options.sides]
        try:
            for vendor in options.databases:
                report.database(vendor)
                run_parts(Run(options, sides, Shelf(root, vendor, release), report))
        finally:  # A run that is interrupted still sums up what it has measured.
            report.summary()
    return 1 if report.wrong else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except releases.NoHistoryError as error:
        sys.exit(f"Cannot run the benchmark: {error}.")
    except KeyboardInterrupt:
        sys.exit(130)

"""The rate and memory of the commands that read a whole store."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

from .client import require
from .processes import run_command
from .report import BULK_SHARE
from .run import Rate, Run
from .stores import Store

#: Each export's options, and what its output has once for each event.
_EXPORTS = {
    "export as PREMIS": (["--format=premis"], b"</premis:event>"),
    "export as CSV": (["--format=csv"], b"Total time for verification"),
}
COMMANDS = [*_EXPORTS, "verify"]


def scans(run: Run) -> None:
    """Run each command on the largest store. The sides run at once, which halves the wait."""
    kept = run.largest_stores()
    run.report.heading(f"commands that read all {run.largest:,} events")
    with ExitStack() as stack, ThreadPoolExecutor() as pool:
        stores = [stack.enter_context(store.opened()) for store in kept]
        for name in filter(run.wants, COMMANDS):
            with run.report.noting_wrong_answers(name):
                one_side = partial(scan, name, run.largest, enough=run.options.exported)
                run.report_rates(name, BULK_SHARE, list(pool.map(one_side, stores)))


def scan(name: str, size: int, store: Store, enough: int = 0) -> Rate:
    """Measure a command on a store of ``size`` events. An export stops after ``enough``."""
    if name == "verify":
        done = run_command(store, ["verify"], f" {size:,} event".encode())
        require(done.marks, f"{store.side.name}: the events that verify counts")
        return Rate(size / done.seconds, done.megabytes)
    options, mark = _EXPORTS[name]
    enough = enough if enough < size else 0
    done = run_command(store, ["export", *options], mark, enough)
    require((enough or size) <= done.marks <= size, f"{store.side.name}: the events in {name}")
    return Rate(done.marks / done.seconds, done.megabytes)

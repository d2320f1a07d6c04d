"""Taking an import back, beside the import itself, with a reader at work meanwhile."""

from __future__ import annotations

import csv
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from . import databases, events
from .client import require
from .processes import Finished, run_command
from .report import Target
from .run import Run
from .stores import Store

_NAME = "imports undo"
_AGAINST_IMPORT = Target("Undo of an import, of its time", 2, "{:.0%}")
_MEMORY = Target("Memory of an undo", 200, "{:,.0f} MB")
_COUNT = "SELECT COUNT(*) FROM premis_event_service_{}"


def undo(run: Run) -> None:
    """Import a table whose objects get descriptions, and take it back."""
    if not (run.judged.name == "today" and run.wants(_NAME)):
        return
    size = 500 if run.options.quick else min(run.largest, 100_000)
    run.report.heading(f"{size:,} events into an empty store, and out again")
    run.shelf.root.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=run.shelf.root) as scratch:
        folder = Path(scratch)
        folder.chmod(0o755)  # Under root, each database runs as a user of its own.
        file = _write_table(folder / "events.csv", size)
        with databases.running(folder / "database", run.shelf.vendor) as url:
            store = Store(run.judged, folder, url)
            store.run("migrate")
            arguments = ["import", str(file), "--within", "collection"]
            imported = run_command(store, arguments, b"This is import 1.")
            undone, slowest_read = _undo_while_reading(store)
            left = [store.sql(_COUNT.format(table))[0][0] for table in ("event", "knownobject")]
    require(imported.marks == undone.marks == 1 and left == [0, 0], "what an undo leaves")
    run.report.line("import", f"{imported.seconds:6.1f} s in {imported.megabytes:3.0f} MB")
    figures = (_AGAINST_IMPORT, undone.seconds / imported.seconds), (_MEMORY, undone.megabytes)
    run.report.line(_NAME, f"{undone.seconds:6.1f} s in {undone.megabytes:3.0f} MB", *figures)
    run.report.line("the slowest read meanwhile", f"{slowest_read * 1000:6.0f} ms")


def _write_table(file: Path, size: int) -> Path:
    with file.open("w", encoding="utf-8", newline="") as out:
        writer = csv.writer(out)
        writer.writerow(["identifier", "date_time", "type", "outcome", "object", "agent"])
        for it in events.history(size):
            date = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(it.seconds))
            writer.writerow([it.identifier, date, it.type, it.outcome, it.object, it.agents[-1]])
    return file


def _undo_while_reading(store: Store) -> tuple[Finished, float]:
    """Run the undo, and return it with the seconds that the slowest read took meanwhile."""
    slowest = 0.0
    with ThreadPoolExecutor(1) as pool:
        undone = pool.submit(run_command, store, ["imports", "undo", "1"], b"Took back import 1")
        while not undone.done():
            began = time.perf_counter()
            store.sql(_COUNT.format("monthtally"))
            slowest = max(slowest, time.perf_counter() - began)
            time.sleep(0.1)
    return undone.result(), slowest

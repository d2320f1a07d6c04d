"""Importing a CSV file, beside the same events in XML. Each goes into an empty store."""

from __future__ import annotations

import csv
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from premis_event_service import premis
from premis_event_service.sources.fields import event_of

from . import databases, events
from .client import require
from .processes import Finished, run_command
from .report import Target
from .run import Run
from .stores import Store

_NAME = "import of CSV"
_AGAINST_XML = Target("Import of CSV, of the rate of XML", 1, "{:.0%}", at_least=True)
_MEMORY = Target("Memory of an import of CSV", 300, "{:,.0f} MB")
_FIELDS = ("identifier", "date_time", "type", "outcome", "object", "agent", "detail", "note")


def tables(run: Run) -> None:
    """Time both imports of the largest size."""
    is_first = run.shelf.vendor == run.options.databases[0]
    if not (is_first and run.judged.name == "today" and run.wants(_NAME)):
        return
    size = 500 if run.options.quick else run.largest
    run.report.heading(f"{size:,} events into an empty store")
    run.shelf.root.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=run.shelf.root) as scratch:
        folder = Path(scratch)
        folder.chmod(0o755)  # Under root, each database runs as a user of its own.
        xml = _imported(run, _write_xml(folder / "events.xml", size), size)
        table = _imported(run, _write_csv(folder / "events.csv", size), size)
    run.report.line("import of the same events in XML", _shown(xml, size))
    figures = (_AGAINST_XML, xml.seconds / table.seconds), (_MEMORY, table.megabytes)
    run.report.line(_NAME, _shown(table, size), *figures)


def _rows(size: int) -> Iterator[tuple[str, ...]]:
    """Yield the benchmark's usual history, as ``_FIELDS``."""
    for event in events.history(size):
        yield (
            event.identifier,
            time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(event.seconds)),
            event.type,
            event.outcome,
            event.object,
            event.agents[-1],
            f"Verified {event.ordinal % 900 + 1} files in bag {event.object[-8:]} by manifest.",
            f"Total time for verification: {event.seconds % 999983} ms",
        )


def _write_csv(file: Path, size: int) -> Path:
    with file.open("w", encoding="utf-8", newline="") as out:
        writer = csv.writer(out)
        writer.writerow(_FIELDS)
        writer.writerows(_rows(size))
    return file


def _write_xml(file: Path, size: int) -> Path:
    records = (event_of(dict(zip(_FIELDS, row, strict=True))) for row in _rows(size))
    with file.open("wb") as out:
        out.write(b"<events>\n")
        out.writelines(premis.write_event(record) + b"\n" for record in records)
        out.write(b"</events>\n")
    return file


def _imported(run: Run, file: Path, size: int) -> Finished:
    folder = file.with_name(file.suffix.lstrip("."))
    folder.mkdir()
    with databases.running(folder / "database", run.shelf.vendor) as url:
        store = Store(run.judged, folder, url)
        store.run("migrate")
        done = run_command(store, ["import", str(file)], f" {size:,}\n".encode())
        ((stored,),) = store.sql("SELECT COUNT(*) FROM premis_event_service_event")
    require(done.marks > 0 and stored == size, f"the number of events from {file.name}")
    file.unlink()
    return done


def _shown(done: Finished, size: int) -> str:
    return f"{size / done.seconds:6,.0f}/s in {done.megabytes:3.0f} MB"

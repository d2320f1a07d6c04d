"""A report as text, for a terminal."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

from ..common.progress import counted
from .options import as_flags

if TYPE_CHECKING:
    from .report import Report

_MOST_RANGES, _MOST_NAMED = 10, 50
_MARKS = {
    "deleted": "Deleted from the store, and not stored again without --restore",
    "purged": "Purged from the store, and never stored again",
    "repeat": "Repeats of an earlier event in the same file",
    "future": "Dated in the future",
}


def totals(report: Report) -> Iterator[str]:
    """Yield a line for each count. Most are left out if they are 0."""
    counts = report.counts()
    rows = {
        "Events created": report.created,
        "  with no object": report.unlinked,
        "  with no date": report.undated,
        "  dated in the future": counts["future"],
        "  restored": report.restored,
        "Events already stored": report.stored_before,
        "Deleted earlier": counts["deleted"],
        "Purged earlier": counts["purged"],
        "Repeated in a file": counts["repeat"],
        "Linked to a further object": report.relinked,
        "Agents created": report.agents_created,
        "Objects described": report.objects_described,
        "  disputed": len(report.disputed),
        "Objects retired": report.retired,
        "  with an open failure": len(report.retired_with_failures),
        "Sheets passed over": len(report.passed_over),
        "Files skipped (no PREMIS)": report.skipped,
        "Refused": len(report.refused),
    }
    for label, count in rows.items():
        if count or label.startswith(("Events", "Agents", "Refused")):
            yield f"{label + ':':<30}{count:>10,}"


def remarks(report: Report) -> Iterator[str]:
    """Yield the sentences that follow the counts."""
    for mark, rows in report.marked.items():
        if rows:
            yield one_line({}, f"{_MARKS[mark]}: {places(rows)}.")
    for row in islice(report.retired_with_failures, _MOST_NAMED):
        name = f"{row['object']!r}" + (f" ({row['name']})" if row["name"] else "")
        yield one_line(row, f"This retires {name}, and so closes its open failure.")
    if (more := len(report.retired_with_failures) - _MOST_NAMED) > 0:
        yield f"--json names {counted(more, 'more object')} with an open failure."
    for row in report.imported_before:
        how = f"with other options ({as_flags(row['options']) or 'none'})"
        if row["options_purged"]:
            how = "with options that a purge has erased"
        text = f"This file was imported before {how}, as import {row['import']}."
        yield one_line(row, f"{text} --replace takes that import back.")
    for row in report.replaced:
        yield f"This replaces import {row['import']}, and its {counted(row['events'], 'event')}."
    if number := report.import_number:
        yield f"This is import {number}. `imports undo {number}` takes it back."


def places(rows: Iterable[dict[str, Any]]) -> str:
    """Say where rows stand, as in "log.csv, lines 2-7, 9". Only the first few ranges are given."""
    ranges: list[tuple[str, int, int]] = []
    more = 0
    for row in rows:
        sheet = f"sheet {row['sheet']!r}" if "sheet" in row else ""
        file, line = ", ".join(filter(None, (row.get("file"), sheet))), row["line"] or 0
        if ranges and not more and ranges[-1][0] == file and 0 <= line - ranges[-1][2] <= 1:
            ranges[-1] = (file, ranges[-1][1], line)
        elif len(ranges) < _MOST_RANGES:
            ranges.append((file, line, line))
        else:
            more += 1
    by_file: dict[str, list[str]] = {}
    for file, first, last in ranges:
        spans = by_file.setdefault(file, [])
        spans += [f"{first}" if first == last else f"{first}-{last}"] if first else []
    text = "; ".join(_lines_of(file, spans) for file, spans in by_file.items())
    return f"{text} and {more:,} more" if more else text


def _lines_of(file: str, spans: list[str]) -> str:
    numbers = ", ".join(spans)
    lines = numbers and f"{'line' if numbers.isdigit() else 'lines'} {numbers}"
    return ", ".join(filter(None, (file, lines)))


def one_line(row: dict[str, Any], text: str) -> str:
    """Return ``file:line: text``, with a terminal's control codes escaped."""
    place = ":".join(str(part) for part in (row.get("file"), row.get("line")) if part)
    line = f"{place}: {text}" if place else text
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in line)

"""A report of AVP's Fixity: some facts and totals, and then a row for each file."""

from __future__ import annotations

import re
from functools import partial

from ..documents import Options
from ..errors import Invalid, quoted
from .protocol import Format, Items, Syntax
from .reports import FAILURE, SUCCESS, WARNING, Reporter, Tool
from .rows import Table, find_table, plain
from .table_dates import DateColumn
from .text import Input

_TOOL = Tool("Fixity", "fixity check")
#: By a row's plain label, without "file" or "files", its result and its note.
_RESULTS = {
    "confirmed": (SUCCESS, "Confirmed"),
    "changed": (FAILURE, "Changed"),
    **dict.fromkeys(("removed", "missing"), (FAILURE, "Removed")),
    **dict.fromkeys(("new", "created"), (WARNING, "New")),
    **dict.fromkeys(("movedorrenamed", "moved", "renamed"), (WARNING, "Moved or renamed")),
}
_FACTS = {"projectname": "Project", "algorithmused": "Algorithm"}
_CHANGED_TO = re.compile(r"\schanged to\s", re.IGNORECASE)


def recognises(file: Input, options: Options) -> bool:
    return bool(_table(file))


def read(file: Input, options: Options) -> Items:
    reporter, table = Reporter(_TOOL, options), _table(file)
    assert table, "it was recognised"
    facts: dict[str, str] = {}
    for row in table.all_rows():
        label, *values = filter(None, row.cells)
        name = re.sub(r"files?$", "", plain(label))
        if not values or (name in _RESULTS and values[0].isdigit()):
            continue  # A title, or a total.
        if name in _FACTS:
            facts[name] = values[0]
            reporter.details = [f"{_FACTS[it]}: {facts[it]}" for it in _FACTS if it in facts]
        elif name == "date":
            dates = DateColumn(options.date_order, partial(list, [(row.number, values[0])]))
            reporter.date = dates.iso(values[0])
        elif name in _RESULTS:
            outcome, note = _RESULTS[name]
            before, path = _paths(values, is_moved=note.startswith("Moved"))
            notes = [f"{note}, from {before}" if before else note]
            yield reporter.item(path, outcome, notes, row.text.encode(), row.number)
        elif re.search(r"[/\\]", values[0]) and reporter.date:
            yield Invalid(f"{quoted(label)} is no result that is known.", line=row.number)
    yield reporter.reading(*file.remarks())


def _table(file: Input) -> Table | None:
    return find_table(file, _is_fixitys)


def _is_fixitys(cells: list[str]) -> bool:
    """Whether a row is one of the two above the files that only such a report has."""
    filled = list(filter(None, cells))
    return len(filled) == 2 and plain(filled[0]) in ("algorithmused", "confirmedfiles")


def _paths(values: list[str], is_moved: bool) -> tuple[str, str]:
    """Return the path that a file had, if it has moved, and the one that it has."""
    if len(values) > 2 and plain(values[1]) == "changedto":
        return values[0], values[2]
    if is_moved and len(paths := _CHANGED_TO.split(" ".join(values))) == 2:
        return paths[0].strip(), paths[1]
    return (values[0], values[1]) if is_moved and len(values) == 2 else ("", values[0])


FORMAT = Format(
    name="fixity",
    label="a report of AVP's Fixity",
    syntaxes=(Syntax.TABLE,),
    recognises=recognises,
    read=read,
)

"""A report of AVP's Fixity: some facts and totals, and then a row for each file."""

from __future__ import annotations

import re
from collections import Counter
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
_LABEL_AND_VALUE = re.compile(
    r"(project name|algorithm used|date|(?:confirmed|moved or renamed|new|changed|removed) files?)"
    r"(?: *:)? +([^: ].*)",
    re.IGNORECASE,
)
_TOTAL = re.compile(r"[0-9]{1,12}")
_CHANGED_TO = re.compile(r"\schanged to\s", re.IGNORECASE)


def recognises(file: Input, options: Options) -> bool:
    return bool(_table(file))


def read(file: Input, options: Options) -> Items:
    reporter, table = Reporter(_TOOL, options), _table(file)
    assert table, "it was recognised"
    facts: dict[str, str] = {}
    # By its note, how many failures the totals count that no row has named yet.
    unnamed: Counter[str] = Counter()
    for row in table.all_rows():
        label, *values = _label_and_values(row.cells)
        name = _name(label)
        if not values:
            continue  # A title.
        if name in _FACTS:
            facts[name] = values[0]
            reporter.details = [f"{_FACTS[it]}: {facts[it]}" for it in _FACTS if it in facts]
        elif name == "date":
            dates = DateColumn(options.date_order, partial(list, [(row.number, values[0])]))
            reporter.date = dates.iso(values[0])
        elif name in _RESULTS:
            outcome, note = _RESULTS[name]
            is_total = bool(_TOTAL.fullmatch(values[0]))
            if outcome == FAILURE:
                unnamed[note] += int(values[0]) if is_total else -1
            if not is_total:
                before, path = _paths(values, is_moved=note.startswith("Moved"))
                notes = [f"{note}, from {before}" if before else note]
                yield reporter.item(path, outcome, notes, row.text.encode(), row.number)
        elif re.search(r"[/\\]", values[0]) and reporter.date:
            yield Invalid(f"{quoted(label)} is no result that is known.", line=row.number)
    for note, count in (+unnamed).items():
        yield Invalid(f"{note} files that the totals count, but no row names: {count:,}.")
    yield reporter.reading(*file.remarks())


def _table(file: Input) -> Table | None:
    """Find the delimiter. The lines above the files may have spaces in its place."""
    table = find_table(file, _is_fixitys)
    if table and len(list(filter(None, table.header.cells))) == 1:
        return find_table(file, _is_a_result) or Table(file, "\t", table.header)
    return table


def _is_fixitys(cells: list[str]) -> bool:
    """Return whether a row is one of the two above the files that only such a report has."""
    label, *values = _label_and_values(cells)
    if len(values) != 1 or plain(label) not in ("algorithmused", "confirmedfiles"):
        return False
    return label in cells or bool(re.fullmatch(r"md5|sha-?\d+|\d+", values[0], re.IGNORECASE))


def _is_a_result(cells: list[str]) -> bool:
    label, *values = filter(None, cells)
    return bool(values) and _name(label) in _RESULTS


def _label_and_values(cells: list[str]) -> list[str]:
    """Return a row's cells that are not empty, with a label set apart from a value beside it."""
    first, *others = filter(None, cells)
    spaced = _LABEL_AND_VALUE.fullmatch(first)
    return [spaced[1], spaced[2], *others] if spaced else [first, *others]


def _name(label: str) -> str:
    return re.sub(r"^file|files?$", "", plain(label))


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

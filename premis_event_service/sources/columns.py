"""Which field each column of a table is read as."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

from ..documents import Options
from ..errors import quoted
from .refusals import NoTable
from .rows import Row, plain
from .table_dates import is_clock, is_day

#: Each field's usual headers. Of several in one table, the first here is taken.
USUAL_HEADERS = {
    "identifier": "event identifier, event identifier value, event id, event uuid, identifier, "
    "uuid, id",
    "type": "event type, type of event, preservation event, preservation action, action, "
    "action type, action taken, event, event name, activity, type, task, process, operation",
    "date_time": "event date time, date time, date and time, event date, date of event, "
    "action date, date of action, date, timestamp, date performed, date completed, date checked, "
    "performed on, when, datum, fecha, time",
    "outcome": "event outcome, outcome, outcomes, result, results, status, pass fail",
    "detail": "event detail, event details, detail, details, event description, description",
    "note": "event outcome detail note, event outcome detail, outcome note, outcome notes, "
    "outcome detail, outcome details, note, notes, comment, comments, remark, remarks",
    "object": "linking object identifier value, linking object identifier, linking object, "
    "object identifier, object id, object, objects, item identifier, item id, item, item number, "
    "file path, path, file name, file, package id, package, aip id, aip, bag name, bag, "
    "accession number, accession no, accession id, accession",
    "agent": "linking agent identifier value, linking agent identifier, linking agent, "
    "agent identifier, agent id, agent, agents, agent name, staff, staff member, staff name, "
    "performed by, done by, checked by, operator, archivist, technician, user, user name, "
    "person, who, by, staff initials, initials",
    "copy": "copy, copy name, stored copy, storage copy",
}
_USUAL = {field: list(map(plain, text.split(","))) for field, text in USUAL_HEADERS.items()}
_FIELD_OF = {name: field for field, names in _USUAL.items() for name in names}
# As in "premis:eventType" and "Date (dd/mm/yyyy)".
_DECORATION = re.compile(r"\Apremis[:.]|(?<=\w)\s*[(\[].*[)\]]\Z", re.IGNORECASE | re.DOTALL)


def known_fields(headers: list[str], options: Options) -> int:
    """Return how many fields a row would give, if it were the header."""
    names = {_name(header[:200]) for header in headers}
    given = {field for field, header in options.columns if header and _name(header) in names}
    return len(given | {_FIELD_OF[name] for name in names if name in _FIELD_OF})


def fields_of(headers: list[str], options: Options, rows: list[Row]) -> list[tuple[int, str]]:
    """Return the position and the field of each column that has one. Raises ``NoTable``.

    ``rows`` are the first few, by which a column of dates is known if its header is not.
    """
    found = [
        (_position(headers, header, field), field)
        for field, header in options.columns
        if header.strip()
    ]
    names = [_name(header[:200]) for header in headers]
    for position, _ in found:
        names[position] = ""
    for field, usual in _USUAL.items():
        name = next((name for name in usual if name in names), None)
        if name and field not in dict(options.columns):
            found.append((names.index(name), field))
    filled = {field for field, value in options.defaults if value}
    if "date_time" not in filled and "date_time" not in dict(options.columns):
        found = _with_only_dates(found, len(headers), rows)
    have = {field for _, field in found} | filled
    examples = {"type": "accession", "date_time": "2025-03-01"}
    if missing := [field for field in examples if field not in have]:
        words = " or the ".join(missing).replace("date_time", "date")
        name_it = " ".join(f"--column {field}=HEADER" for field in missing)
        set_it = " ".join(f"--set {field}={examples[field]}" for field in missing)
        raise NoTable(
            f"No column is known as the {words}. {_listed(headers)}",
            f"Name the right one with {name_it}, or give all rows one value, as in {set_it}.",
            options=[f"{option}_{field}" for field in missing for option in ("column", "set")],
            columns=filter(None, headers),
        )
    return found


def _with_only_dates(
    found: list[tuple[int, str]], width: int, rows: list[Row]
) -> list[tuple[int, str]]:
    """Read the only column of dates as the date, unless a header names one that has any."""

    def is_mostly(test: Callable[[str], bool], at: int) -> bool:
        cells = [row.cells[at] for row in rows if at < len(row.cells) and row.cells[at]]
        return sum(map(test, cells)) * 2 > len(cells)

    if any(field == "date_time" and not is_mostly(is_clock, at) for at, field in found):
        return found
    taken = {at for at, _ in found}
    dates = [at for at in range(width) if at not in taken and is_mostly(is_day, at)]
    if len(dates) != 1:
        return found
    return [*((at, field) for at, field in found if field != "date_time"), (dates[0], "date_time")]


def _position(headers: list[str], wanted: str, field: str) -> int:
    """Find the header that ``--column`` names, as exactly as it can be found."""
    for spelt in (str.strip, str.casefold, _name):
        if spelt(wanted) and spelt(wanted) in (spellings := [spelt(it) for it in headers]):
            return spellings.index(spelt(wanted))
    raise NoTable(
        f"There is no column {quoted(wanted)}. {_listed(headers)}",
        f"Name one of them with --column {field}=HEADER.",
        options=[f"column_{field}"],
        columns=filter(None, headers),
    )


@lru_cache(maxsize=1024)
def _name(header: str) -> str:
    return plain(_DECORATION.sub("", unicodedata.normalize("NFC", header)))


def _listed(headers: list[str]) -> str:
    named = [quoted(header) for header in headers if header]
    return f"The columns are {', '.join(named[:60])}{', …' if len(named) > 60 else ''}."

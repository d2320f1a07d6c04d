"""A sheet's cells, read from its XML in any order, and given back row by row as they look."""

from __future__ import annotations

import marshal
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import from_excel, from_ISO8601

from ...documents.spool import scratch_tables
from ...errors import Invalid
from ..rows import MAX_COLUMNS, too_wide
from .allowance import Allowance
from .number_formats import shown, unformatted
from .part_reader import PartReader

#: Excel's own limit.
MAX_ROWS = 1_048_576


class Book(NamedTuple):
    """What a workbook's sheets share."""

    texts: Sequence[str]
    #: The number format of each style.
    formats: Sequence[str]
    #: The day that dates count from.
    epoch: datetime
    #: Whether the program that saved it left its formulas to be worked out on opening.
    is_uncalculated: bool


class Cell(NamedTuple):
    shown: str
    unformatted: str
    #: Whether it is a formula with no stored value. Its text is then the formula.
    is_uncalculated: bool = False


class Cells(PartReader):
    """Reads a sheet's XML, and then gives its ``rows``. Close it after use."""

    def __init__(self, book: Book, allowance: Allowance) -> None:
        super().__init__()
        self._book, self._allowance = book, allowance
        self._tables = scratch_tables(
            "CREATE TABLE rows (number, cells); CREATE TABLE merges (top, bottom, first, last);"
        )
        self._row: dict[int, Cell] = {}
        self._number = self._column = self._count = 0
        self._is_numbered = False
        #: The attributes of the open cell, and the texts of its children by name.
        self._attributes: dict[str, str] = {}
        self._children: dict[str, str] = {}
        #: The last column that has a value.
        self.width = 0

    def close(self) -> None:
        self._tables.close()

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "c":
            self._attributes, self._children = attributes, {}
        elif name == "row":
            number = attributes.get("r")
            self._number = int(float(number)) if number else self._number + 1
            self._row, self._column, self._count, self._is_numbered = {}, 0, 0, bool(number)
        elif name == "mergeCell":
            first, top, last, bottom = range_boundaries(attributes["ref"])
            merge = (top or 1, bottom or MAX_ROWS, first or 1, last or MAX_COLUMNS)
            self._tables.execute("INSERT INTO merges VALUES (?, ?, ?, ?)", merge)

    def end(self, name: str) -> None:
        if name in ("v", "f", "is"):  # The stored value, the formula, and an inline text.
            self._children[name] = self.take_text()
        elif name == "c":
            self._add_cell()
        elif name == "row":
            if self._number > MAX_ROWS:
                raise Invalid(f"The workbook expands beyond the limit of {MAX_ROWS:,} rows.")
            if self._row:
                row = (
                    self._number,
                    marshal.dumps({column: tuple(cell) for column, cell in self._row.items()}),
                )
                self._tables.execute("INSERT INTO rows VALUES (?, ?)", row)

    def rows(self) -> Iterator[tuple[int, dict[int, Cell]]]:
        """Yield each row that has a value of its own, in order, with its cells by column.

        A merged cell counts for each of its rows, in its first column.
        """
        rows = self._tables.execute("SELECT number, cells FROM rows ORDER BY number, rowid")
        merges = self._tables.execute("SELECT * FROM merges ORDER BY top")
        coming = merges.fetchone()
        covering: list[tuple[int, range, Cell | None]] = []
        for number, parts in groupby(rows, itemgetter(0)):
            row: dict[int, Cell] = {}
            for _, cells in parts:
                row |= {column: Cell(*cell) for column, cell in marshal.loads(cells).items()}
            covering = [merge for merge in covering if merge[0] >= number]
            while coming and coming[0] <= number:
                top, bottom, first, last = coming
                if bottom >= number:
                    value = row.get(first) if top == number else None
                    covering.append((bottom, range(first, min(last, self.width) + 1), value))
                    self._allowance.spend(100)
                coming = merges.fetchone()
            for _, columns, value in covering:
                self._allowance.spend(1 + len(columns) + len(value.shown if value else ""))
                for column in columns:  # LibreOffice keeps the values that a merge hides.
                    row.pop(column, None)
                if value:
                    row[columns.start] = value
            if row:
                yield number, row

    def _add_cell(self) -> None:
        place = self._attributes.get("r", "")
        letters = place.rstrip("0123456789")
        self._column = column_index_from_string(letters) if letters else self._column + 1
        if place != letters and not self._is_numbered:
            self._number = int(place[len(letters) :])
        self._count += 1
        if max(self._column, self._count) > MAX_COLUMNS:
            raise too_wide(self._number)
        if self._children and (cell := self._cell()).shown:
            self._allowance.spend(len(cell.shown))
            self._row[self._column] = cell
            self.width = max(self.width, self._column)

    def _cell(self) -> Cell:
        kind, style = self._attributes.get("t", "n"), int(self._attributes.get("s") or 0)
        code = self._book.formats[style] if style < len(self._book.formats) else "General"
        children, stored = self._children, self._children.get("v")
        if "f" in children and "is" not in children:
            is_placeholder = stored == "0" and self._book.is_uncalculated  # As XlsxWriter writes.
            if is_placeholder or stored is None or (not stored and kind != "str"):
                formula = f"={children['f']}"
                return Cell(formula, formula, is_uncalculated=True)
        value: object = ""
        if kind == "inlineStr":
            value = children.get("is", "")
        elif stored:
            value = self._value(kind, stored, code)
        typed = unformatted(value)
        return Cell(typed if code == "General" or not typed else shown(value, typed, code), typed)

    def _value(self, kind: str, stored: str, code: str) -> object:
        if kind == "s":
            return self._book.texts[int(stored)]
        if kind == "b":
            return stored.strip().lower() in ("1", "true")
        if kind == "d":
            return from_ISO8601(stored)
        if kind != "n":
            return stored
        number = int(stored) if stored.lstrip("-").isdigit() else float(stored)
        is_date, is_duration = _date_kind(code)
        try:
            return from_excel(number, self._book.epoch, is_duration) if is_date else number
        except (OverflowError, ValueError):
            return "#VALUE!"


@lru_cache(maxsize=256)
def _date_kind(code: str) -> tuple[bool, bool]:
    return bool(is_date_format(code)), bool(is_timedelta_format(code))

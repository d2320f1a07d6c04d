"""The rows of a delimited file, below a header that may have a title above it."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from ..errors import Invalid
from .text import Input, too_large

_DELIMITERS = ",;\t|"
#: How many rows that are not empty may stand above the header.
_MOST_TITLE_ROWS = 50
_LONGEST_HEADER = 200
#: The most cells in a row, as in Excel.
MAX_COLUMNS = 16_384
_MOST_LINES_IN_A_ROW = 1_000_000
_UNCLOSED = "A quotation mark opens a cell and does not close it, which hides rows."
# Each event's original has the header, so a huge one above tiny rows could fill the disk.
_MOST_GROWTH, _ALWAYS_ALLOWED = 100, 16 * 2**20

# The standard limit is 128 KiB, for the whole process. ``_rows`` sets its own on each row.
csv.field_size_limit(max(csv.field_size_limit(), 2**31 - 1))


class Row(NamedTuple):
    #: As a spreadsheet numbers it: a line break in a cell starts no new row.
    number: int
    #: Without padding.
    cells: list[str]
    #: As it was received.
    text: str


def plain(header: str) -> str:
    """Return a header without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", header[:_LONGEST_HEADER]).casefold()


class Table:
    """A file with its delimiter and its header."""

    def __init__(self, file: Input, delimiter: str, header: Row) -> None:
        self.file, self.delimiter, self.header = file, delimiter, header

    @cached_property
    def names(self) -> list[str]:
        """Each header in its ``plain`` form."""
        return [plain(cell) for cell in self.header.cells]

    def rows(self) -> Iterator[Row]:
        """Yield the rows below the header, apart from empty ones and repeats of the header."""
        header = self.header
        most = max(self.file.size * _MOST_GROWTH, _ALWAYS_ALLOWED) // len(header.text)
        for count, row in enumerate(self.all_rows()):
            if count > most:
                raise Invalid("The header is too long for such short rows.", line=header.number)
            if row.number > header.number and row.cells != header.cells:
                yield row

    def first_rows(self) -> list[Row]:
        """Return the rows below the header that are near the top of the file."""
        rows = _first_rows(self.file, self.delimiter, 2 * _MOST_TITLE_ROWS)
        return [row for row in rows if row.number > self.header.number]

    def all_rows(self) -> Iterator[Row]:
        return _rows(self.file.lines(), self.delimiter, self.file.largest)

    def named(self, row: Row) -> dict[str, str]:
        """Return a row's cells by plain header. Of two with one header, the first counts."""
        return dict(reversed(list(zip(self.names, row.cells, strict=False))))

    def original(self, *rows: Row) -> bytes:
        return "".join([self.header.text, *(row.text for row in rows)]).encode()


def find_table(file: Input, score: Callable[[list[str]], int]) -> Table | None:
    """Find the delimiter and the header whose cells score best, if any score at all."""
    best, found = (0, 0), None
    for delimiter in _DELIMITERS:
        for row in _first_rows(file, delimiter):
            points = score(row.cells)
            # With the wrong delimiter, a row is one cell.
            rank = (points, len(row.cells) > 1)
            if points and rank > best:
                best, found = rank, Table(file, delimiter, row)
    return found


def table_with(file: Input, *names: str) -> Table | None:
    """Find a table that has all these plain headers."""
    return find_table(file, lambda cells: set(names) <= set(map(plain, cells)))


def any_table(file: Input) -> Table | None:
    """Find a table by its shape alone: most rows are as wide as its header."""
    best, found = 0, None
    for delimiter in _DELIMITERS:
        rows = _first_rows(file, delimiter)
        header = max(rows, key=lambda row: len(list(filter(None, row.cells))), default=None)
        if header and (width := len(header.cells)) > 1:
            alike = sum(len(row.cells) == width for row in rows)
            if alike > max(1, len(rows) // 2) and alike * width > best:
                best, found = alike * width, Table(file, delimiter, header)
    return found


def _first_rows(file: Input, delimiter: str, count: int = _MOST_TITLE_ROWS) -> list[Row]:
    rows: list[Row] = []
    if delimiter == "," or delimiter in file.head:
        with suppress(Invalid):
            found = _rows(io.StringIO(file.head), delimiter, file.largest)
            rows.extend(islice(found, count))
    return rows


def too_wide(row: int | None) -> Invalid:
    return Invalid(f"A row has more than the limit of {MAX_COLUMNS:,} cells.", line=row)


def refuse_wide_start(file: Input) -> None:
    """Raise if no header can be found because a row at the top has too many cells."""
    for number, line in enumerate(file.head.split("\n", _MOST_TITLE_ROWS)[:_MOST_TITLE_ROWS], 1):
        if any(_delimiters_in(line, it, is_quoted=False) >= MAX_COLUMNS for it in _DELIMITERS):
            raise too_wide(number)


def _delimiters_in(line: str, delimiter: str, is_quoted: bool) -> int:
    """Count a line's delimiters outside quoted cells, up to the limit."""
    sign = re.escape(delimiter)
    cell = re.compile(rf' *(?:"[^"]*"?)?[^{sign}]*({sign})?')
    text = '"' * is_quoted + line.replace('""', "")
    return sum(bool(found[1]) for found in islice(cell.finditer(text), MAX_COLUMNS))


def _rows(lines: Iterable[str], delimiter: str, largest: int) -> Iterator[Row]:
    """Yield each row that is not empty."""
    taken: list[str] = []
    number = size = delimiters = 0

    def taking() -> Iterator[str]:
        nonlocal size, delimiters
        for line in lines:
            taken.append(line)
            size += len(line)
            if size > largest:
                raise too_large(largest, number)
            if len(taken) > _MOST_LINES_IN_A_ROW:
                raise Invalid(_UNCLOSED, line=number)
            if size > MAX_COLUMNS and delimiter in line:  # Before csv makes a list of them all.
                delimiters += _delimiters_in(line, delimiter, is_quoted=len(taken) > 1)
                if delimiters >= MAX_COLUMNS:
                    raise too_wide(number)
            yield line.replace("\0", "\1")  # Python 3.10's csv stops at a NUL. Both are refused.

    reader = csv.reader(taking(), delimiter=delimiter, skipinitialspace=True, strict=True)
    while True:
        taken.clear()
        number, size, delimiters = number + 1, 0, 0
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            if len(taken) > 1 or "end of data" in str(error):
                raise Invalid(_UNCLOSED, line=number) from None
            line = taken[0].replace("\0", "\1")  # It has a cell such as: "Best of" tape
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        cells = [cell.strip() for cell in cells]
        if any(cells):
            yield Row(number, cells, "".join(taken))

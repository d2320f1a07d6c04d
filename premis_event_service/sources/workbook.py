"""An xlsx workbook's sheets, each as the CSV file that it could be saved as."""

from __future__ import annotations

import csv
import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import IO, Any, cast

from tqdm.utils import CallbackIOWrapper

from ..documents import sniffing
from ..documents.packages import READ_ERRORS, WORKBOOK_PART
from ..documents.spool import Spool
from ..errors import Invalid
from .text import Input

# Excel's own limit.
_MOST_ROWS = 1_048_576
# A real workbook unpacks to between 5 and 40 times its size.
_MOST_GROWTH, _ALWAYS_ALLOWED = 100, 4 * 2**20
# A sheet is read row by row, but the texts that its cells share, and its styles, are held whole.
_LARGEST_TEXTS, _LARGEST_OTHER_PART = 128 * 2**20, 16 * 2**20
_NOT_HELD = ("xl/worksheets/", "xl/media/", "xl/pivotcache/", "xl/calcchain")
_MOST_READINGS = 5
_CHUNK = 64 * 1024


def is_workbook(file: Input) -> bool:
    if next(file.chunks(), b"").startswith(b"PK"):
        with suppress(*READ_ERRORS), zipfile.ZipFile(file.file) as package:
            return WORKBOOK_PART in package.namelist()
    return False


def sheets(file: Input) -> Iterator[tuple[str, Input]]:
    """Yield the name and the text of each visible sheet."""
    import openpyxl  # It takes longer to load than many an import does to run.

    allowance = _Allowance(file.size)
    try:
        _check_parts(file, allowance.limit)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of features that it would lose on saving.
            book = openpyxl.load_workbook(
                _counted(file), read_only=True, data_only=True, keep_links=False
            )
            with closing(book):
                visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
                texts = [(it.title, _as_csv(it, allowance, file.largest)) for it in visible]
    except Invalid:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file.
        raise Invalid(f"The workbook cannot be read: {str(error)[:200].rstrip('.')}.") from None
    for title, text in texts:
        with closing(text):
            yield title, text


class _Allowance:
    """How much a workbook's cells may still come to. One shared text can fill them all."""

    def __init__(self, size: int) -> None:
        self.limit = self._left = max(size * _MOST_GROWTH, _ALWAYS_ALLOWED)

    def spend(self, amount: int) -> None:
        self._left -= amount
        if self._left < 0:
            raise _expands(self.limit)


def _counted(file: Input) -> IO[bytes]:
    """Limit how often the file is read: a thousand sheets can all be the same large part."""
    left = file.size * _MOST_READINGS

    def count(size: int) -> None:
        nonlocal left
        left -= size
        if left < 0:
            raise Invalid("The workbook expands without bound: it uses its parts again and again.")

    return cast("IO[bytes]", CallbackIOWrapper(count, file.file, "read"))


def _expands(limit: int) -> Invalid:
    return Invalid(f"The workbook expands beyond the limit of {limit:,} bytes. Save it as CSV.")


def _check_parts(file: Input, limit: int) -> None:
    """Go by the sizes in the zip directory: ``zipfile`` reads no more than those."""
    with zipfile.ZipFile(file.file) as package:
        parts = package.infolist()
        if sum(part.file_size for part in parts) > limit:
            raise _expands(limit)
        for part in parts:
            name = part.filename.lower()
            largest = _LARGEST_TEXTS if "sharedstrings" in name else _LARGEST_OTHER_PART
            if part.file_size > largest and not name.startswith(_NOT_HELD):
                raise _expands(largest)
            with package.open(part) as stream:
                if sniffing.mentions(iter(partial(stream.read, _CHUNK), b""), [b"<!entity"]):
                    raise Invalid("The workbook declares an XML entity, which is not accepted.")


def _as_csv(sheet: Any, allowance: _Allowance, largest: int) -> Input:
    """Pad the rows to one width, as a spreadsheet does, so that no cell is beyond the header."""
    sheet.reset_dimensions()  # Some programs state a wrong size.
    with closing(Spool[tuple[int, list[str]]]()) as rows:
        width = number = 0
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            if number > _MOST_ROWS:
                raise Invalid(f"The workbook expands beyond the limit of {_MOST_ROWS:,} rows.")
            if values:
                cells = ["" if value is None else _text(value) for value in values]
                allowance.spend(size := len(cells) + sum(map(len, cells)))
                while cells and not cells[-1]:
                    cells.pop()
                width = max(width, len(cells))
                rows.append((number, cells), 60 + size)
        allowance.spend(number)
        return Input(_csv_lines(rows, width, allowance), largest)


def _csv_lines(
    rows: Iterable[tuple[int, list[str]]], width: int, allowance: _Allowance
) -> Iterator[bytes]:
    """Keep the empty rows, so that a refusal has the sheet's own number for its row."""
    written = 0
    for number, cells in rows:
        if cells:
            allowance.spend(width - len(cells))
            text = io.StringIO()
            text.write("\n" * (number - written - 1))
            csv.writer(text).writerow(cells + [""] * (width - len(cells)))
            written = number
            yield text.getvalue().encode("utf-8", "replace")


def _text(value: object) -> str:
    """Return a cell's value as a person would type it."""
    if isinstance(value, str):
        return value.replace("_x000D_", "")  # How Excel spells half of a Windows line break.
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime):  # It is kept as a fraction of a day, which is not exact.
        value = (value + timedelta(milliseconds=500)).replace(microsecond=0)
    if isinstance(value, date | time):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value)

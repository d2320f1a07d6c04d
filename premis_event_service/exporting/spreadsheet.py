"""CSV that a spreadsheet opens as it was meant."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence

CSV_TYPE = "text/csv; charset=utf-8"

_CHUNK = 64 * 1024
# Spreadsheets skip white space before a formula, and in East Asia take full-width signs for one.
_FORMULA = r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]"
# Where the list separator is a semicolon, Excel starts a cell after one, and after a line break.
_CELL_START = re.compile(rf"^(?=[\t\r]|{_FORMULA})|(?<=[;\t\r\n])(?=\"*[=+\-@])")
_SUSPECT = re.compile(rf"^{_FORMULA}|[;\t\r\n]")


def as_text(value: object) -> str:
    """Return a cell's text, with an apostrophe before whatever could start a formula."""
    text = "" if value is None else str(value)
    return _CELL_START.sub("'", text) if _SUSPECT.search(text) else text


def csv_chunks(header: Sequence[str], rows: Iterable[Iterable[object]]) -> Iterator[bytes]:
    """Yield RFC 4180 CSV in UTF-8. Excel needs the byte-order mark to read accents."""
    yield codecs.BOM_UTF8
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(header)
    for row in rows:
        writer.writerow(map(as_text, row))
        if buffer.tell() > _CHUNK:
            yield buffer.getvalue().encode()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue().encode()

"""Turning each row of a table into an event."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator

from ..documents import Options
from ..documents.links import bare_link
from ..errors import Invalid, quoted
from ..records import Detail
from . import columns
from .fields import checked, event_of
from .protocol import Item, Items, Reading
from .refusals import NeedsOptions, located
from .rows import Row, Table, plain
from .table_dates import AmbiguousDates, DateColumn, is_clock

_TIME_HEADERS = ("time", "eventtime", "timeofday")
_FORMULA_ERRORS = {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#SPILL!", "#VALUE!"}


class TableReader:
    """Turns each row into an event. Raises ``NoTable`` if a column that they need is missing."""

    reading = Reading("a table")

    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.defaults = table, dict(options.defaults)
        self.headers = [" ".join(header.split()) for header in table.header.cells]
        self.fields = columns.fields_of(self.headers, options, table.first_rows())
        taken = {position for position, _ in self.fields}
        self.others = [at for at in range(len(self.headers)) if at not in taken]
        self._plain_headers = [plain(header) for header in self.headers]
        self._time_at = next((at for at in self.others if table.names[at] in _TIME_HEADERS), None)
        self.dates = DateColumn(options.date_order, self._date_column, table.file.epoch)

    def items(self) -> Items:
        for row in self.table.rows():
            try:
                yield self.item(row)
            except AmbiguousDates:
                raise
            except Invalid as refusal:
                yield located(refusal, line=row.number)
        remarks = self.dates.remarks() + self.table.file.remarks()
        yield self.reading._replace(columns=tuple(self.read_as()), remarks=remarks)

    def read_as(self) -> Iterator[tuple[str, str]]:
        """Yield each header with what its column is read as."""
        for at, header in enumerate(self.headers):
            fields = [field for position, field in self.fields if position == at]
            other = "time of day" if at == self._time_at else "kept as a detail"
            if header:
                yield header, ", ".join(fields) or other

    def item(self, row: Row) -> Item:
        cells = self.cells_of(row)
        if not row.text.isascii():  # What looks the same in a spreadsheet is the same.
            cells = [unicodedata.normalize("NFC", cell).replace("\xa0", " ") for cell in cells]
        values = self.table.file.unformatted(row.number)
        fields: dict[str, str] = {}
        more: dict[str, list[str]] = {}
        for at, field in self.fields:
            if cells[at] and field in fields:
                more.setdefault(field, []).append(cells[at])
            elif cells[at]:
                fields[field] = values.get(at, cells[at]) if field == "date_time" else cells[at]
        others = [at for at in self.others if cells[at]]
        if "date_time" in fields:
            fields["date_time"] = date = self.dates.iso(fields["date_time"])
            time_at = self._time_at
            if time_at is not None and len(date) == len("2025-03-01") and is_clock(cells[time_at]):
                fields["date_time"] = self.dates.iso(f"{date} {cells[time_at]}")
                others.remove(time_at)
        fields = self.defaults | fields
        require_type_and_date(fields)
        for field in ("type", "object"):
            if fields.get(field) in _FORMULA_ERRORS:
                raise Invalid(f"{field}: {quoted(fields[field])} is the error of a formula.")
        kept = [f"{self.headers[at] or f'Column {at + 1}'}: {cells[at]}" for at in others]
        record = event_of(
            fields,
            details=more.get("detail", []) + kept,
            notes=more.get("note", ()),
            agents=[bare_link(checked("agent", it)) for it in more.get("agent", ())],
            objects=[bare_link(checked("object", it)) for it in more.get("object", ())],
        )
        # The same row is the same event, however these columns are ordered, headed or formatted.
        plainly = sorted(
            [Detail(f"{self._plain_headers[at]}: {values.get(at, cells[at])}") for at in others]
        )
        details = (*record.details[: len(record.details) - len(kept)], *plainly)
        return Item(record, self.table.original(row), row.number, plain_details=details)

    def cells_of(self, row: Row) -> list[str]:
        """Return a cell for each header."""
        width = len(self.headers)
        if beyond := next(filter(None, row.cells[width:]), ""):
            raise Invalid(
                f"The row has more cells than the header: {quoted(beyond)} is under none. A cell "
                f"with {self.table.delimiter!r} in it needs quotation marks around it."
            )
        return row.cells + [""] * (width - len(row.cells))

    def _date_column(self) -> Iterator[tuple[int, str]]:
        at = next(position for position, field in self.fields if field == "date_time")
        return ((row.number, row.cells[at]) for row in self.table.rows() if at < len(row.cells))


def require_type_and_date(fields: dict[str, str]) -> None:
    if not fields.get("type"):
        advice = "--set type=… gives such rows one."
        raise NeedsOptions("The row has no type.", advice, options=["set_type"])
    if not fields.get("date_time"):
        advice = "--set date_time=OPEN stores such rows undated."
        raise NeedsOptions("The row has no date.", advice, options=["set_date_time"])

"""A workbook's sheets as text."""

from __future__ import annotations

import csv
import io
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import TYPE_CHECKING
from xml.parsers.expat import ExpatError

from ...common import temporary
from ...documents.packages import READ_ERRORS, WORKBOOK_PART
from ...documents.spool import ScratchDict
from ...errors import Invalid, quoted
from ..refusals import located
from ..text import Input, too_large
from .allowance import Allowance

if TYPE_CHECKING:
    from .cells import Book, Cells

_DAMAGE = (*READ_ERRORS, ExpatError, ValueError, LookupError, ArithmeticError, RuntimeError)


class Sheet(Input):
    """A sheet as CSV, with its unformatted values and formulas. A hidden sheet has no text."""

    def __init__(self, title: str, largest: int) -> None:
        super().__init__((), largest)
        self.title, self.is_hidden = title, False
        #: By row, its values whose formats change them, and its first formula with no value.
        self._facts = ScratchDict()
        self._has_facts = False

    def close(self) -> None:
        super().close()
        self._facts.close()

    def unformatted(self, row: int) -> dict[int, str]:
        return self._facts.get(f"values {row}", {}) if self._has_facts else {}

    def refusal_of(self, row: int | None) -> Invalid | None:
        """Return why a row cannot be read, if it has a formula that was never worked out."""
        if not (self._has_facts and (formula := self._facts.get(f"formula {row}"))):
            return None
        return Invalid(
            f"The formula {quoted(formula)} has no stored value. Open the workbook in a "
            "spreadsheet program, have it recalculate, and save it.",
            line=row,
        )

    def fill(self, cells: Cells, book: Book, allowance: Allowance) -> None:
        """Write the rows, all as wide as the widest. Empty ones keep the others' numbers right."""
        self.epoch, written = book.epoch, 0
        for number, row in cells.rows():
            allowance.spend(number - written + cells.width)
            if sum(len(cell.shown) for cell in row.values()) > self.largest:
                raise too_large(self.largest, number)
            texts = [""] * cells.width
            for column, cell in row.items():
                texts[column - 1] = cell.shown
            line = io.StringIO()
            line.write("\n" * (number - written - 1))
            csv.writer(line).writerow(texts)
            self.write(line.getvalue().encode("utf-8", "replace"))
            written = number
            values = {
                at - 1: it.unformatted for at, it in row.items() if it.unformatted != it.shown
            }
            if values:
                self._facts[f"values {number}"], self._has_facts = values, True
            if formula := next((it.shown for it in row.values() if it.is_uncalculated), ""):
                self._facts[f"formula {number}"], self._has_facts = formula, True


def is_workbook(file: Input) -> bool:
    if next(file.chunks(), b"").startswith(b"PK"):
        with suppress(*READ_ERRORS), zipfile.ZipFile(file.file) as package:
            return WORKBOOK_PART in package.namelist()
    return False


def sheets(file: Input) -> Iterator[Sheet]:
    """Yield each sheet, which is closed when the next is asked for. Raises ``Invalid``."""
    # These load openpyxl, which takes longer than many an import does to run.
    from .cells import Cells
    from .parts import Parts

    allowance = Allowance(file.size)
    with _refusing_damage(), zipfile.ZipFile(file.file) as package:
        parts = Parts(package, file.size)
        book = parts.book()
        for part in parts.sheets():
            with closing(Sheet(part.title, file.largest)) as sheet:
                sheet.is_hidden = not part.is_visible
                if part.is_visible:
                    with _refusing_damage(part.title), closing(Cells(book, allowance)) as cells:
                        parts.read(part.path, cells)
                        sheet.fill(cells, book, allowance)
                yield sheet


@contextmanager
def _refusing_damage(title: str = "") -> Iterator[None]:
    """Turn what a damaged workbook makes its reader raise into a refusal."""
    try:
        yield
    except Invalid as refusal:
        if refusal.reason.startswith("The XML"):  # Its line is not a row.
            refusal = Invalid(f"The workbook cannot be read. {refusal.reason}")
        raise located(refusal, sheet=title) from None
    except _DAMAGE as error:
        if temporary.is_full(error):
            raise
        what = f"It lacks {error}" if isinstance(error, KeyError) else str(error)
        raise Invalid(f"The workbook cannot be read: {what[:200].rstrip('.')}.") from None

"""Refusals that an option would mend, with what a page needs to offer that option."""

from __future__ import annotations

import copy
from collections.abc import Iterable

from ..errors import Invalid, quoted


class NeedsOptions(Invalid):
    """A file or a row that can be read only with further options.

    Its ``reason`` is the ``problem`` and then the ``advice``, which alone names flags.
    """

    def __init__(
        self,
        problem: str,
        advice: str = "",
        *,
        options: Iterable[str] = (),
        columns: Iterable[str] = (),
        line: int | None = None,
    ) -> None:
        super().__init__(f"{problem} {advice}".strip(), line=line)
        self.advice = advice
        #: Those that would help, such as ``date_order``, ``column_type`` and ``set_date_time``.
        self.options = tuple(options)
        #: The file's own headers, if one of them may be the answer.
        self.columns = tuple(columns)

    @property
    def problem(self) -> str:
        """What is wrong, in words that need no terminal."""
        return self.reason.removesuffix(self.advice).strip()


class NoTable(NeedsOptions):
    """A table that lacks a column which its events need."""


def located(refusal: Invalid, *, line: int | None = None, sheet: str = "") -> Invalid:
    """Return a copy of a refusal that says on which line, or in which sheet, its cause is."""
    refusal = copy.copy(refusal)
    refusal.line = line or refusal.line
    if sheet:
        refusal.reason = f"Sheet {quoted(sheet)}: {refusal.reason}"
    return refusal

"""The limit on what a workbook may unpack to."""

from __future__ import annotations

from ...errors import Invalid

# A real workbook unpacks to between 5 and 40 times its size.
_MOST_GROWTH, _ALWAYS_ALLOWED = 100, 4 * 2**20


class Allowance:
    """How many more bytes may be made of a workbook of some size."""

    def __init__(self, size: int) -> None:
        self._limit = self._left = max(size * _MOST_GROWTH, _ALWAYS_ALLOWED)

    def spend(self, amount: int) -> None:
        self._left -= amount
        if self._left < 0:
            raise expands_beyond(self._limit)


def expands_beyond(limit: int) -> Invalid:
    return Invalid(f"The workbook expands beyond the limit of {limit:,} bytes. Save it as CSV.")

"""The index of the failures."""

from __future__ import annotations

from ..models.failures import FailedCopy, Failure, Resolution
from .base import Change, Index
from .comparison import Comparison


class FailuresIndex(Index):
    name = "failures"
    models = (Failure, FailedCopy, Resolution)

    def apply(self, change: Change) -> None:
        pass

    def expect(self, change: Change, comparison: Comparison) -> None:
        pass

    def read_tables(self, comparison: Comparison) -> None:
        pass

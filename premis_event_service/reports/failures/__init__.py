"""Failures: finding them by state, saying what each was and what closed it, and resolving them."""

from ...models.failures import CLEARED, OPEN, REPEAT, RESOLVED, STATES
from .query import ALL, FailureSearch, is_out_of_date
from .rows import Closure, FailureRow, failure_rows

__all__ = [
    "ALL",
    "CLEARED",
    "OPEN",
    "REPEAT",
    "RESOLVED",
    "STATES",
    "Closure",
    "FailureRow",
    "FailureSearch",
    "failure_rows",
    "is_out_of_date",
]

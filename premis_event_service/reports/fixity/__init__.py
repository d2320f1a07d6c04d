"""The fixity report: how each known object stands. ``indexes.fixity_status`` has the rules."""

from .report import MAX_AGE_DAYS, STATUSES, FixityReport
from .rows import COLUMNS, CopyRow, ReportCursor, ReportPosition, ReportRow

__all__ = [
    "COLUMNS",
    "MAX_AGE_DAYS",
    "STATUSES",
    "CopyRow",
    "FixityReport",
    "ReportCursor",
    "ReportPosition",
    "ReportRow",
]

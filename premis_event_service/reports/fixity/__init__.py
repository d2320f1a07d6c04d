"""The fixity report: how each known object stands. ``indexes.fixity_status`` has the rules."""

from .report import MAX_AGE_FILTER, STATUS_LABELS, UNNAMED, DaysField, FixityReport
from .rows import STATUSES, WORST, CopyRow, ReportRow, Worst

__all__ = [
    "MAX_AGE_FILTER",
    "STATUSES",
    "STATUS_LABELS",
    "UNNAMED",
    "WORST",
    "CopyRow",
    "DaysField",
    "FixityReport",
    "ReportRow",
    "Worst",
]

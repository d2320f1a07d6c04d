"""The fixity report: how each known object stands. ``indexes.fixity_status`` has the rules."""

from .report import STATUS_LABELS, UNNAMED, DaysField, FixityReport
from .rows import STATUSES, WORST, CopyRow, ReportRow, Worst

__all__ = [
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

"""The fixity report: how each known object stands. ``indexes.fixity_status`` has the rules."""

from .report import STATUS_LABELS, DaysField, FixityReport
from .rows import STATUSES, CopyRow, ReportRow

__all__ = ["STATUSES", "STATUS_LABELS", "CopyRow", "DaysField", "FixityReport", "ReportRow"]

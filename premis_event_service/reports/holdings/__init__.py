"""Holdings: how many packages, files and bytes there are, and how safe they are."""

from .held import PARTS, Held, Totals
from .listing import GROUPINGS, Holdings, HoldingsRow, Overview, RowField, overview

__all__ = [
    "GROUPINGS",
    "PARTS",
    "Held",
    "Holdings",
    "HoldingsRow",
    "Overview",
    "RowField",
    "Totals",
    "overview",
]

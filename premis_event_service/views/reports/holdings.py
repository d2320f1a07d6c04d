"""The holdings as a page, JSON and CSV."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ... import settings
from ...common import instants
from ...presentation import Paths
from ...presentation.wording import STATUSES
from ...reports.fixity import FixityReport
from ...reports.holdings import GROUPINGS, Holdings, HoldingsRow
from ...reports.listing import Page
from ..links import Query
from ..objects import object_rows
from .list_views import ListViews


class HoldingsViews(ListViews):
    listing = Holdings
    title = "Holdings"
    path, name = "object/holdings", "holdings"
    operation_id, schema_name = "getHoldings", "Holdings"
    summary = "Read how many packages, files and bytes are held, and how safe they are."
    template = "holdings.html"
    rows_per_page = 200

    def context(self, listing: Holdings, page: Page, query: Query) -> dict[str, Any]:
        by = listing.values["by"]
        return {
            "package": object_rows.named(listing.values.get("within", ""), FixityReport()),
            "whole": listing.whole,
            "grouping": GROUPINGS[by].label,
            "note": GROUPINGS[by].note,
            "groupings": [
                (it.label, query.changed(by=name), name == by) for name, it in GROUPINGS.items()
            ],
            "rows": holdings_table(by, page.found),
        }


def holdings_table(by: str, rows: Sequence[HoldingsRow]) -> list[dict[str, Any]]:
    """Return what ``_holdings_table.html`` shows. A row's bar is its size beside the largest."""
    paths = Paths()
    largest = max((row.totals.bytes for row in rows), default=0) or 1
    return [
        {
            "row": row,
            "name": row.name or GROUPINGS[by].rest,
            "path": paths.object(row.id) if by == "collection" and row.id else "",
            "bar": round(100 * row.totals.bytes / largest),
            "statuses": [(STATUSES[status], it) for status, it in row.statuses.items()],
            "oldest_check": _day(row.totals.oldest_check),
        }
        for row in rows
    ]


def _day(instant: int | None) -> str:
    if instant is None:
        return ""
    return instants.to_datetime(instant, settings.site_zone()).date().isoformat()

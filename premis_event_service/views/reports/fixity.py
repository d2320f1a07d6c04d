"""The fixity report as a page, JSON and CSV."""

from __future__ import annotations

from typing import Any

from ...presentation import wording
from ...reports.fixity import FixityReport
from ...reports.listing import TOP, Page
from ...reports.not_understood import NotUnderstood
from ..links import Query
from ..objects import object_rows
from .fixity_rows import fixity_rows
from .list_views import ListViews


class FixityViews(ListViews):
    listing = FixityReport
    title = "Fixity report"
    path, name = "event/fixity", "fixity-report"
    operation_id, schema_name = "getFixityReport", "FixityReport"
    summary = "Read a page of the fixity report, worst status first."
    template = "fixity.html"
    rows_per_page = 100

    def context(self, listing: FixityReport, page: Page, query: Query) -> dict[str, Any]:
        chosen = listing.values.get("status", "")
        return {
            "package": object_rows.named(listing.values.get("within", ""), listing),
            "not_understood": NotUnderstood.of_the_store().sorts() if page.start == TOP else [],
            "statuses": [
                (wording.STATUSES[status], total, query.changed(status=status), status == chosen)
                for status, total in listing.counts.items()
            ],
            "status": wording.STATUSES.get(chosen),
            "every_status": query.changed(status=None),
            "rows": fixity_rows(listing.read(page.found), listing.values.get("max_age_days")),
        }

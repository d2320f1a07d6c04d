"""The list of failures as a page, JSON and CSV."""

from __future__ import annotations

from typing import Any

from ...reports import failures
from ...reports.failures import FailureSearch
from ...reports.fixity import FixityReport
from ...reports.listing import Page
from ..events.rows import OBJECTS_IN_A_ROW
from ..links import Query
from ..objects import object_rows
from .failure_table import STATE_LABELS, failure_table
from .list_views import ListViews


class FailureViews(ListViews):
    listing = FailureSearch
    title = "Failures"
    path, name = "event/failures", "failure-list"
    operation_id, schema_name = "getFailures", "FailurePage"
    summary = "Read a page of the failures, newest first."
    template = "failures.html"

    def context(self, listing: FailureSearch, page: Page, query: Query) -> dict[str, Any]:
        values, counts = listing.values, listing.counts
        return {
            "total": counts.get(values["state"], sum(counts.values())),
            "is_filtered": len(values) > 1,
            "package": object_rows.named(values.get("within", ""), FixityReport()),
            "subject": object_rows.named(values.get("object", ""), FixityReport()),
            "is_out_of_date": failures.is_out_of_date(),
            "states": [
                (*STATE_LABELS[state], total, query.changed(state=state), state == values["state"])
                for state, total in counts.items()
            ],
            "every_state": query.changed(state=failures.ALL),
            "failures": failure_table(listing.read(page.found, OBJECTS_IN_A_ROW)),
            "resolve": query.changed(count=None, state=None).rstrip("?"),
        }

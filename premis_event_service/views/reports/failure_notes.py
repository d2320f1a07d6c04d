"""What an event's or an object's own page says about failures."""

from __future__ import annotations

from typing import Any
from urllib.parse import urlencode

from django.db.models import Count, Q
from django.urls import reverse

from ... import ledger
from ...forms import resolving
from ...indexes.failures import key_of
from ...ledger import StoredEvent, sql
from ...models.failures import FailedCopy
from ...models.objects import KnownObject
from ...premis.resolutions import RESOLUTION_TYPE, resolved_by
from ...presentation import Paths
from ...presentation.wording import Words
from ...reports import failures
from ...reports.failures import FailureSearch
from ...reports.failures.resolving import resolutions_of
from ...reports.failures.rows import how_resolved
from ..events.rows import OBJECTS_IN_A_ROW
from ..permissions import user_may
from .failure_table import failure_table

#: How many rows the front page and an object's page show, and how many a resolution's does.
FEW_FAILURES, MANY_FAILURES = 5, 100

_MOST_RESOLUTIONS = 10
_WHOLE_TEXT = 5000


def open_failures(**filters: str) -> dict[str, Any]:
    """Return what ``_open_failures.html`` shows: the newest open failures, and a link to all."""
    search = FailureSearch(**filters)
    path = reverse("failure-list") + (f"?{urlencode(filters, safe='/:')}" if filters else "")
    rows = search.first(FEW_FAILURES, OBJECTS_IN_A_ROW)
    total = search.total if len(rows) == FEW_FAILURES else len(rows)
    return {"total": total, "rows": failure_table(rows), "path": path}


def of_object(known: KnownObject) -> dict[str, Any] | None:
    """Return an object's open failures. A package's are also those of all that is in it."""
    if known.is_package:
        return open_failures(within=known.identifier)
    may_have_some = known.has_failures or known.package_failures
    return open_failures(object=known.identifier) if may_have_some else None


def of_failure(event: StoredEvent) -> dict[str, Any] | None:
    """Return how an event stands as a failure, or None if it is none."""
    rows = list(failures.failure_rows([event.ordinal], most_objects=0))
    if not rows:
        return None
    closure = rows[0].closure
    copies = FailedCopy.objects.using(sql.alias()).filter(failure=event.ordinal, is_product=False)
    waiting = Count("object", distinct=True, filter=Q(closed_at=None))
    return {
        **failure_table(rows, _WHOLE_TEXT)[0],
        **copies.aggregate(awaited=Count("object", distinct=True), waiting=waiting),
        "is_resolved": rows[0].state == failures.RESOLVED,
        "other_resolutions": _resolutions_of(event, closure.event if closure else ""),
        "resolve": resolving.form_path(event.identifier),
    }


def of_resolution(event: StoredEvent, user: Any) -> dict[str, Any] | None:
    """Return what an event resolves, by whom and why, and the path at which to take it back."""
    names = resolved_by(event.record)
    if not names:
        return None
    shown = names[:MANY_FAILURES]
    entries = ledger.latest_entries(ledger.format.EVENT, shown)
    ordinals = [it.facts["ordinal"] for it in entries if it.has_content and it.is_readable]
    rows = list(failures.failure_rows(sorted(ordinals, reverse=True), OBJECTS_IN_A_ROW))
    query = urlencode({"identifier": event.identifier})
    found = {key_of(row.event) for row in rows}
    return {
        "how": how_resolved(event),
        "undo": f"{reverse('failure-undo')}?{query}" if _may_undo(event, user) else "",
        "total": len(names),
        "shown": len(shown),
        "rows": failure_table(rows),
        "unknown": [name for name in shown if key_of(name) not in found],
    }


def _may_undo(event: StoredEvent, user: Any) -> bool:
    """Say whether a user may delete a resolution: their own, or any if they may delete events."""
    if event.record.type.value != RESOLUTION_TYPE or not user_may(user, "add_event"):
        return False
    # The ledger knows who made it. Any sender can name anyone as its agent.
    versions = ledger.history(ledger.format.EVENT, [event.identifier])
    makers = [entry.author for entry in versions if entry.action == ledger.format.ADD]
    return makers[-1:] == [f"user {user.get_username()}"] or user_may(user, "delete_event")


def _resolutions_of(failure: StoredEvent, apart_from: str) -> list[dict[str, Any]]:
    words, paths = Words(), Paths()
    return [
        {"path": paths.event(it.identifier), "date": words.date(it), "how": how_resolved(it)}
        for it in resolutions_of(failure, _MOST_RESOLUTIONS)
        if it.identifier != apart_from
    ]

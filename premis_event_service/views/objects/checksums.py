"""The checksum list that ``check-files --baseline`` logged for an object, as a file."""

from __future__ import annotations

from django.http import HttpRequest, HttpResponse

from ...checking.logged_lists import BASELINE, LIST_KIND, lists_in
from ...errors import NotFound, quoted
from ...forms.places import ChecksumsForm
from ...indexes.known_objects import KIND_BITS
from ...ledger import sql
from ...models.objects import KnownObject
from ...reports.places import known_places
from ...search import Search
from .. import filenames
from ..base import page_view

_EVENTS_AT_ONCE = 20


def has_checksum_list(known: KnownObject) -> bool:
    """Return whether an object is checked against a list in the log."""
    if not known.kinds & KIND_BITS[LIST_KIND]:
        return False
    return any(it.kind == BASELINE for it in known_places(sql.alias(), objects=[known.identifier]))


@page_view
def checksum_list(request: HttpRequest) -> HttpResponse:
    """Serve an object's latest list, which ``sha256sum -c`` takes in the object's folder."""
    object = ChecksumsForm(request.GET).valid()["id"]
    search = Search(object=object, kind=LIST_KIND, order="event_date_time", descending=True)
    content = next(lists_in(event.record for event in search.walk(_EVENTS_AT_ONCE)), None)
    if content is None:
        raise NotFound(f"The log has no checksum list of {quoted(object)}.")
    headers = {
        "Content-Disposition": f'attachment; filename="{filenames.of_object(object, ".sha256")}"',
        "X-Content-Type-Options": "nosniff",
    }
    return HttpResponse(content, "text/plain; charset=utf-8", headers=headers)

"""What the HTML views share."""

from __future__ import annotations

from typing import Any

from django import shortcuts
from django.http import HttpRequest, HttpResponse

from .. import settings
from ..forms import drafts
from ..forms.parameters import ParameterForm

#: The entry of the menu under which each template stands.
_SECTIONS = {
    "overview.html": "overview",
    "recent_event_list.html": "events",
    "event.html": "events",
    "proof.html": "events",
    "search.html": "search",
    "object.html": "objects",
    "object_search.html": "objects",
    "record.html": "objects",
    "upload.html": "upload",
    "upload_preview.html": "upload",
    "upload_result.html": "upload",
    "upload_taken.html": "upload",
    "imports.html": "upload",
    "import.html": "upload",
    "import_undo.html": "upload",
    "failures.html": "failures",
    "resolve.html": "failures",
    "closed_meanwhile.html": "failures",
    "undo_resolution.html": "failures",
    "holdings.html": "holdings",
    "fixity.html": "fixity",
    "period_report.html": "report",
    "agent.html": "agents",
}


def render(
    request: HttpRequest, template: str, context: dict[str, Any], status: int = 200
) -> HttpResponse:
    """Render one of the app's templates, with the names that every page has."""
    context = {
        "maintenance_message": settings.MAINTENANCE_MSG,
        "premis_section": _SECTIONS.get(template),
        "draft_notice": drafts.RESTORED if drafts.restored(request) else "",
        **context,
    }
    return shortcuts.render(request, f"premis_event_service/{template}", context, status=status)


def not_found(request: HttpRequest, message: str = "", **context: Any) -> HttpResponse:
    """Answer with the 404 page."""
    return render(request, "404.html", {"message": message, **context}, 404)


def refused(request: HttpRequest, form: ParameterForm) -> HttpResponse:
    """Answer a bad parameter, on a page that has no field for it."""
    return render(request, "400.html", {"problems": form.problems(), "path": request.path}, 400)


def past_the_end(request: HttpRequest, first_page: str) -> HttpResponse:
    """Answer a request for a page that a list does not have."""
    return not_found(request, "This list does not have that many pages.", first_page=first_page)

"""The pages of imports: their list, each one's own, and taking one back."""

from __future__ import annotations

from itertools import islice
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.views.decorators.csrf import csrf_protect

from ... import auth
from ...errors import NotFound
from ...forms.uploads import OptionsForm
from ...importing.undoing import Undo
from ...ledger.subjects.imports import UNDONE
from ...presentation import Paths
from ...presentation.wording import Words
from ...reports.imports import ImportList, ImportRow, rows_of
from ...reports.listing import Page
from ...store import imports
from ..base import READING, allow, logger
from ..links import Query
from ..permissions import user_may
from ..rendering import not_found, render
from ..reports.list_views import ListViews
from .access import page_for
from .import_reports import PROBLEMS_SHOWN


class ImportViews(ListViews):
    listing = ImportList
    title = "Imports"
    path, name = "event/imports", "import-list"
    operation_id, schema_name = "getImports", "ImportPage"
    summary = "Read a page of the imports, newest first. It takes the right to add events."
    template = "imports.html"
    needs_add_permission = True

    def context(self, listing: ImportList, page: Page, query: Query) -> dict[str, Any]:
        return {"imports": [_shown(row) for row in listing.read(page.found)]}


@page_for("add_event", "delete_event")
def import_page(request: HttpRequest, number: str) -> HttpResponse:
    """Show all that is kept of one import."""
    allow(request, *READING)
    try:
        (row,) = rows_of([imports.find(int(number))])
    except NotFound as refusal:
        return not_found(request, str(refusal))
    record = row.record
    context = _shown(row) | {
        "options": OptionsForm.from_parameters(record.options).chosen(),
        "undone": Words().time(record.undone) if record.state == UNDONE else None,
        "may_undo": user_may(auth.user_of(request), "delete_event"),
    }
    return render(request, "import.html", context)


@page_for("delete_event")
@csrf_protect
def undo_page(request: HttpRequest, number: str) -> HttpResponse:
    """Say what taking an import back will do or, on a POST, do it and say what it did."""
    try:
        undo = Undo(int(number))
    except NotFound as refusal:
        return not_found(request, str(refusal))
    with undo:
        if is_done := request.method == "POST":
            undo.run(auth.author(request))
            logger.info("POST %r by %r: taken back", request.path, auth.author(request))
        else:
            undo.rehearse()
        paths = Paths()
        path_of = {"description": paths.object, "agent": paths.agent}
        left = islice(undo.left, PROBLEMS_SHOWN)
        context = _shown(*rows_of([undo.stored])) | {
            "is_done": is_done,
            "has_work": undo.has_work,
            "changes": undo.changes(),
            "warnings": list(undo.warnings()),
            "left_count": len(undo.left),
            "left": [(it, path_of.get(it.what, paths.event)(it.identifier)) for it in left],
        }
    return render(request, "import_undo.html", context)


def _shown(row: ImportRow) -> dict[str, Any]:
    return {"row": row, "record": row.record, "started": Words().time(row.record.started)}

"""The second step of an upload: its preview, and storing it."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse

from ... import auth
from ...errors import Invalid, TooLarge
from ...forms.uploads import CHOICES, OptionsForm
from ...importing import Report
from ...importing.earlier import last_with_headers
from ...importing.runs import Digested, ImportRequest, run_import
from ...ledger.subjects.imports import UNDONE
from ...models import Upload
from ...sources import NeedsOptions, open_source
from ...store import imports
from ..base import logger
from ..permissions import user_may
from ..rendering import render
from . import import_reports, kept_uploads


def path_of(upload: Upload, options: dict[str, Any] | None = None) -> str:
    return f"{reverse('event-upload')}?{urlencode({'upload': upload.key, **(options or {})})}"


def preview_or_store(request: HttpRequest, upload: Upload) -> HttpResponse:
    """Preview a file or, on a POST, store it. Either way, the options are those in the query."""
    form = OptionsForm(request.GET)
    if upload.result:
        return _result(request, upload, form)
    if not form.is_valid():
        return _preview(request, upload, form, {"problems": form.problems()}, 400)
    if form.cleaned_data["replace"] and not _may_undo(request):
        problem = "Replacing an import takes the permission “Can delete event”."
        return _preview(request, upload, form, {"problems": [problem]}, 403)
    try:
        if request.method == "POST":
            return _store(request, upload, form)
        with _imported(request, upload, form, dry_run=True) as report:
            context = {
                "report": import_reports.outline(report),
                "readings": import_reports.readings(report),
                "events": import_reports.first_events(report),
            }
            tables = [[it["header"] for it in row["columns"]] for row in report.read_as]
            refusals = [why for _, why in report.passed_over]
            helpful = [name for names in report.advice.values() for name in names]
        context |= _help(upload, form, refusals, tables, helpful)
        return _preview(request, upload, form, context)
    except (Invalid, TooLarge) as refusal:
        context = {"problems": [import_reports.problem_of(refusal)]}
        context |= _help(upload, form, [refusal])
        return _preview(request, upload, form, context, refusal.status)


def _preview(
    request: HttpRequest,
    upload: Upload,
    form: OptionsForm,
    context: dict[str, Any],
    status: int = 200,
) -> HttpResponse:
    given = form.given()
    context |= {
        "upload": upload,
        "options": form,
        "problems_heading": "This file cannot be stored yet.",
        "may_undo": _may_undo(request),
        "action": path_of(upload, given),
        # Each link turns one of the two choices on, or off again.
        "toggle": {
            name: path_of(upload, given | {name: "" if name in given else "on"}) for name in CHOICES
        },
    }
    return render(request, "upload_preview.html", context, status)


def _help(
    upload: Upload,
    form: OptionsForm,
    refusals: Iterable[Exception],
    tables: Iterable[list[str]] = (),
    helpful: Iterable[str] = (),
) -> dict[str, Any]:
    """Offer the file's headers, the boxes that may mend it, and the options last used for it."""
    mendable = [it for it in refusals if isinstance(it, NeedsOptions)]
    headers = [it for it in (*tables, *(it.columns for it in mendable)) if it]
    form.offer_headers(header for table in headers for header in table)
    form.mending = [*helpful, *(name for refusal in mendable for name in refusal.options)]
    earlier = next(filter(None, map(last_with_headers, headers)), None)
    if earlier is None:
        return {}
    last_used = OptionsForm.from_parameters(earlier.record.options)
    if last_used.given().items() <= form.given().items():
        return {}
    path = path_of(upload, last_used.given())
    return {"last_used": (earlier.import_number, last_used.chosen(), path)}


def _store(request: HttpRequest, upload: Upload, form: OptionsForm) -> HttpResponse:
    with kept_uploads.claim(upload, form.given()) as is_first:
        if is_first:
            with _imported(request, upload, form, dry_run=False) as report:
                outline = import_reports.outline(report)
            kept_uploads.finish(upload, form.given(), outline)
            logger.info("POST %r by %r: stored %r", request.path, auth.author(request), str(upload))
    return HttpResponseRedirect(path_of(upload, form.given()))


def _result(request: HttpRequest, upload: Upload, form: OptionsForm) -> HttpResponse:
    """Show what storing the file did, unless it was stored from a tab with other options."""
    result = json.loads(upload.result)
    options, report = result.get("options", {}), result.get("report")
    context = {"upload": upload, "may_undo": _may_undo(request), "result": path_of(upload, options)}
    if options != form.given():
        context["used"] = OptionsForm(options).chosen()
        return render(request, "upload_taken.html", context, 409)
    if report and report["import"]:
        context["is_undone"] = imports.find(report["import"]).record.state == UNDONE
    return render(request, "upload_result.html", context | {"report": report})


def _may_undo(request: HttpRequest) -> bool:
    return user_may(auth.user_of(request), "delete_event")


@contextmanager
def _imported(
    request: HttpRequest, upload: Upload, form: OptionsForm, *, dry_run: bool
) -> Iterator[Report]:
    wanted = ImportRequest(
        by=auth.author(request),
        options=form.options(),
        may_change=user_may(auth.user_of(request), "change_event"),
        dry_run=dry_run,
        restore=form.cleaned_data["restore"],
        replace=form.cleaned_data["replace"],
    )
    chunks = Digested(str(upload), kept_uploads.chunks_of(upload))
    with (
        open_source(chunks, wanted.options) as source,
        run_import(wanted, lambda run: run.store_file(source, chunks.file())) as report,
    ):
        yield report

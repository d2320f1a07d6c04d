"""The page on which a person uploads a file, sees what it would store, and confirms that."""

from __future__ import annotations

import errno
import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.views.decorators.csrf import csrf_protect

from ... import auth, settings
from ...errors import Invalid, TooLarge
from ...forms.uploads import FileForm, OptionsForm
from ...importing import Importer, Report
from ...models import Upload
from ...sources import known_formats, open_source
from ..api.bodies import announced_length, in_words
from ..base import logger
from ..permissions import user_may
from ..refusals import unread
from ..rendering import render
from . import import_reports, kept_uploads
from .access import adding_page

#: Room in a request's body for the form's other fields.
_FORM_BYTES = 64 * 1024


@adding_page
def upload_page(request: HttpRequest) -> HttpResponse:
    """Take a file or, given the key of an ``upload``, preview it, store it or discard it."""
    if announced_length(request.META) > settings.PREMIS_MAX_BATCH_BYTES + _FORM_BYTES:
        # Refused before the CSRF check, which reads the whole body.
        return unread(request, _too_large(request))
    return _next_step(request)


@csrf_protect
def _next_step(request: HttpRequest) -> HttpResponse:
    kept_uploads.forget_old()
    if "upload" not in request.GET:
        return _receive(request) if request.method == "POST" else _first_step(request)
    try:
        upload = kept_uploads.find(auth.user_of(request), request.GET["upload"])
        if "discard" in request.POST:
            upload.delete()
            return HttpResponseRedirect(reverse("event-upload"))
        if upload.result:
            context = {"upload": upload, "report": json.loads(upload.result)}
            return render(request, "upload_result.html", context)
        return _preview_or_store(request, upload)
    except kept_uploads.Gone as refusal:
        return _first_step(request, status=404, problems=[str(refusal)])


def _first_step(request: HttpRequest, status: int = 200, **context: Any) -> HttpResponse:
    limit = in_words(settings.PREMIS_MAX_BATCH_BYTES)
    context = {"form": FileForm(), "options": OptionsForm(), "limit": limit, **context}
    return render(request, "upload.html", context | {"formats": known_formats()}, status)


def _too_large(request: HttpRequest) -> HttpResponse:
    limit = in_words(settings.PREMIS_MAX_BATCH_BYTES)
    problem = (
        f"The file is larger than the limit of {limit} (PREMIS_MAX_BATCH_BYTES). "
        "Split it, or have it read by the command import, which has no limit."
    )
    return render(request, "upload.html", {"problems": [problem], "limit": limit}, 413)


def _receive(request: HttpRequest) -> HttpResponse:
    """Keep a file and go to its preview, which is where a bad option is shown."""
    form, options = FileForm(request.POST, request.FILES), OptionsForm(request.POST)
    if not form.is_valid():
        return _first_step(request, 400, form=form, options=options, problems=form.problems())
    file = form.cleaned_data["file"]
    if file.size > settings.PREMIS_MAX_BATCH_BYTES:
        return _too_large(request)
    upload = kept_uploads.keep(auth.user_of(request), file.name, file.size, file)
    return HttpResponseRedirect(_path_of(upload, **options.given()))


def _path_of(upload: Upload, **options: str) -> str:
    return f"{reverse('event-upload')}?{urlencode({'upload': upload.key, **options})}"


def _preview_or_store(request: HttpRequest, upload: Upload) -> HttpResponse:
    """A POST stores the file. The options are in the query, so they are those of its preview."""
    options, is_confirmed = OptionsForm(request.GET), request.method == "POST"
    context = {"upload": upload, "options": options, "action": _path_of(upload, **options.given())}
    if not options.is_valid():
        return render(
            request, "upload_preview.html", context | {"problems": options.problems()}, 400
        )
    try:
        with _imported(request, upload, options, dry_run=not is_confirmed) as report:
            outline = import_reports.outline(report)
            context["readings"] = import_reports.readings(report)
            context["events"] = import_reports.first_events(report)
    except (Invalid, TooLarge) as refusal:
        context |= {"problems": [str(refusal)], "mending": options.named_in(str(refusal))}
        return render(request, "upload_preview.html", context, refusal.status)
    if is_confirmed:
        kept_uploads.finish(upload, outline)
        logger.info("POST %r by %r: stored %r", request.path, auth.author(request), str(upload))
        return HttpResponseRedirect(_path_of(upload))
    reasons = " ".join(row["reason"] for row in outline["refusals"])
    context |= {"report": outline, "mending": options.named_in(reasons)}
    return render(request, "upload_preview.html", context)


@contextmanager
def _imported(
    request: HttpRequest, upload: Upload, form: OptionsForm, *, dry_run: bool
) -> Iterator[Report]:
    may_change = user_may(auth.user_of(request), "change_event")
    try:
        with (
            open_source(kept_uploads.chunks_of(upload), form.options()) as source,
            Importer(auth.author(request), may_change=may_change, dry_run=dry_run) as importer,
        ):
            importer.store(source)
            yield importer.report
    except sqlite3.OperationalError as error:  # Of a large file's temporary tables.
        raise OSError(errno.ENOSPC, str(error)) from error

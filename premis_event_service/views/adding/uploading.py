"""The page on which a person uploads a file, sees what it would store, and confirms that."""

from __future__ import annotations

import sqlite3
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, UnreadablePostError
from django.urls import reverse
from django.views.decorators.csrf import csrf_protect

from ... import auth, settings
from ...common import temporary
from ...forms import drafts
from ...forms.uploads import FileForm, OptionsForm
from ...sources import known_formats
from ..api.bodies import announced_length, in_words
from ..base import logger
from ..permissions import user_may
from ..refusals import NoRoom, unread
from ..rendering import render
from . import kept_uploads
from .access import adding_page
from .previewing import path_of, preview_or_store

#: Room in a request's body for the form's other fields.
_FORM_BYTES = 64 * 1024
_NOT_UPLOADED = {"problems_heading": "There is no file to preview."}


@adding_page
def upload_page(request: HttpRequest) -> HttpResponse:
    """Take a file or, given the key of an ``upload``, preview it, store it or discard it."""
    if announced_length(request.META) > settings.PREMIS_MAX_BATCH_BYTES + _FORM_BYTES:
        # Refused before the CSRF check, which reads the whole body.
        return unread(request, _too_large(request))
    try:
        _read_body(request)
        return _next_step(request)
    except (OSError, sqlite3.OperationalError) as error:
        if not temporary.is_full(error):
            raise
        logger.error(
            "Refused %s %r: 503 %s %s", request.method, request.path, temporary.FULL, error
        )
        refusal = NoRoom()
        page = _first_step(request, refusal.status, problems=[refusal.reason])
        page["Retry-After"] = refusal.headers["Retry-After"]
        return unread(request, page)


def _read_body(request: HttpRequest) -> None:
    """Read the form now. The CSRF check would take a full disk for a missing token."""
    try:
        request.POST  # noqa: B018
    except UnreadablePostError as error:
        if temporary.is_full(error):
            raise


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
        return preview_or_store(request, upload)
    except kept_uploads.Gone as refusal:
        return _first_step(request, status=404, problems=[str(refusal)])


def _first_step(request: HttpRequest, status: int = 200, **context: Any) -> HttpResponse:
    limit = in_words(settings.PREMIS_MAX_BATCH_BYTES)
    options = OptionsForm(drafts.restore(request))
    context = {"form": FileForm(), "options": options, "limit": limit, **context}
    context |= {"may_undo": user_may(auth.user_of(request), "delete_event"), **_NOT_UPLOADED}
    return render(request, "upload.html", context | {"formats": known_formats()}, status)


def _too_large(request: HttpRequest) -> HttpResponse:
    limit = in_words(settings.PREMIS_MAX_BATCH_BYTES)
    problem = (
        f"The file is larger than the limit of {limit} (PREMIS_MAX_BATCH_BYTES). "
        "Split it, or ask an administrator to import it, which has no limit."
    )
    context = {"problems": [problem], "limit": limit, "formats": known_formats(), **_NOT_UPLOADED}
    return render(request, "upload.html", context, 413)


def _receive(request: HttpRequest) -> HttpResponse:
    """Keep a file and go to its preview, which is where a bad option is shown."""
    form, options = FileForm(request.POST, request.FILES), OptionsForm(request.POST)
    if not form.is_valid():
        return _first_step(request, 400, form=form, options=options, problems=form.problems())
    file = form.cleaned_data["file"]
    if file.size > settings.PREMIS_MAX_BATCH_BYTES:
        return _too_large(request)
    upload = kept_uploads.keep(auth.user_of(request), file.name, file.size, file)
    return HttpResponseRedirect(path_of(upload, options.given()))

"""Many events at once: a batch coming in, and a search going out as a file."""

from __future__ import annotations

import errno
import sqlite3
from collections.abc import Iterable
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse

from .. import auth
from ..documents import Document, Options
from ..errors import Invalid, quoted
from ..exporting import CSV_TYPE, export
from ..forms import EventSearchForm
from ..importing import Importer
from . import filenames
from .base import READING, allow, api_view
from .bodies import body_chunks
from .responses import XML_HEADERS, XML_TYPE, DownloadResponse, premis_version


@api_view
def batch(request: HttpRequest) -> HttpResponse:
    """Store the events, agents and objects of any XML document."""
    allow(request, "POST")
    texts: dict[str, Any] = {it: _parameter(request, it) for it in ("object", "prefix", "within")}
    options = Options(**texts, qualify=_flag(request, "qualify"))
    try:
        return _store(request, options)
    except sqlite3.OperationalError as error:  # Of a large document's temporary tables.
        raise OSError(errno.ENOSPC, str(error)) from error


def _store(request: HttpRequest, options: Options) -> HttpResponse:
    with (
        Document(body_chunks(request, "PREMIS_MAX_BATCH_BYTES"), options) as document,
        Importer(auth.author(request), may_change=auth.can(request, "change")) as importer,
    ):
        importer.store(document)
        return HttpResponse(
            "".join(importer.report.json(auth.can(request, "read"))),
            "application/json",
            422 if importer.report.refused else 200,
            headers={"X-Content-Type-Options": "nosniff"},
        )


@api_view
def search_csv(request: HttpRequest) -> HttpResponseBase:
    allow(request, *READING)
    form = EventSearchForm(request.GET)
    search = form.search("-ordinal")
    return download(request, export(search, "csv"), CSV_TYPE, filenames.of_search(form, ".csv"))


@api_view
def search_premis(request: HttpRequest) -> HttpResponseBase:
    allow(request, *READING)
    form = EventSearchForm(request.GET)
    search = form.search("-ordinal")
    chunks = export(search, "premis", premis_version(request))
    return download(request, chunks, XML_TYPE, filenames.of_search(form, ".premis.xml"))


def download(
    request: HttpRequest, chunks: Iterable[bytes], content_type: str, filename: str
) -> StreamingHttpResponse:
    """Return a file to save, made while it is sent. A HEAD does not start to make it."""
    return DownloadResponse(
        () if request.method == "HEAD" else chunks,
        content_type,
        headers={**XML_HEADERS, "Content-Disposition": f'attachment; filename="{filename}"'},
    )


def _flag(request: HttpRequest, name: str) -> bool:
    """Read a parameter that is on or off. With no value, it is on."""
    value = _parameter(request, name).lower()
    if value not in ("", "1", "true", "yes", "on", "0", "false", "no", "off"):
        raise Invalid(f"{name}: {quoted(value)} is neither true nor false.")
    return name in request.GET and value in ("", "1", "true", "yes", "on")


def _parameter(request: HttpRequest, name: str) -> str:
    values = set(request.GET.getlist(name)) - {""}
    if len(values) > 1:
        raise Invalid(f"{name}: It is given more than once, with different values.")
    return values.pop() if values else ""

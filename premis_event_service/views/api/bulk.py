"""Many events at once: a batch coming in, and a search going out as a file."""

from __future__ import annotations

import errno
import sqlite3
from collections.abc import Iterable

from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse

from ... import auth
from ...documents import Options
from ...exporting import CSV_TYPE, export
from ...forms.event_search import EventSearchForm
from ...importing import Importer
from ...importing.options import is_on, options_from
from ...sources import open_source
from .. import filenames
from ..base import READING, allow, api_view
from ..responses import XML_HEADERS, XML_TYPE, DownloadResponse, premis_version
from .bodies import body_chunks


@api_view
def batch(request: HttpRequest) -> HttpResponse:
    """Store the events, agents and objects of a file in any format that ``import`` knows."""
    allow(request, "POST")
    options = options_from(request.GET)
    try:
        return _store(request, options)
    except sqlite3.OperationalError as error:  # Of a large document's temporary tables.
        raise OSError(errno.ENOSPC, str(error)) from error


def _store(request: HttpRequest, options: Options) -> HttpResponse:
    may_change, dry_run = auth.can(request, "change"), is_on(request.GET, "dry_run")
    with (
        open_source(body_chunks(request, "PREMIS_MAX_BATCH_BYTES"), options) as source,
        Importer(auth.author(request), may_change=may_change, dry_run=dry_run) as importer,
    ):
        importer.store(source)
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

"""Many events at once: a batch coming in, and a search going out as a file."""

from __future__ import annotations

from collections.abc import Iterable

from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse

from ... import auth
from ...exporting import CSV_TYPE, export
from ...forms.event_search import EventSearchForm
from ...importing.options import is_on, label_from, options_from
from ...importing.runs import Digested, ImportRequest, run_import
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
    label = label_from(request.GET)
    switches = {name: is_on(request.GET, name) for name in ("dry_run", "restore", "replace")}
    if switches["replace"]:
        auth.require(request, "change")
    may_change = auth.can(request, "change")
    is_listed = bool(label) or switches["replace"]
    wanted = ImportRequest(auth.author(request), options, label, is_listed, may_change, **switches)
    body = Digested(label or "(batch)", body_chunks(request, "PREMIS_MAX_BATCH_BYTES"))
    with (
        open_source(body, options) as source,
        run_import(wanted, lambda run: run.store_file(source, body.file())) as report,
    ):
        return HttpResponse(
            "".join(report.json(auth.can(request, "read"))),
            "application/json",
            422 if report.refused else 200,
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

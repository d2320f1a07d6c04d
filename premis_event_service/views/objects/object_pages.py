"""An object's page, and the search for objects as a page, JSON, CSV and a feed."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse, HttpResponseBase

from ... import atom, ledger
from ...exporting import CSV_TYPE, csv_chunks, descriptions
from ...forms import actions
from ...forms.pages import DescriptionFeedForm, ObjectForm, ignored_names
from ...forms.parameters import MAX_COUNT
from ...indexes.descriptions import identifiers_of
from ...ledger import sql
from ...models.objects import Description, KnownObject
from ...presentation import Urls, wording
from ...reports import object_search
from ...reports.fixity import FixityReport
from ...reports.object_search import ObjectSearch
from ...search import Search, pagination
from ..api.bulk import download
from ..base import READING, allow, api_view, page_view
from ..links import Paths, Query, pager
from ..rendering import past_the_end, refused, render
from ..reports import failure_notes
from ..responses import json_response, xml_response
from . import object_rows
from .reasons import Reasons
from .timeline import timeline

EVENTS_PER_PAGE = 25
OBJECTS_PER_PAGE = 50
OBJECTS_PER_JSON_PAGE = 200
#: A package's page lists this many of its files.
FILES_ON_PAGE = 100
#: A package with more files than this shows its own events, and links to all.
MOST_FILES_IN_HISTORY = 2000


@page_view
def object_page(request: HttpRequest) -> HttpResponse:
    """Show the object ``id``, or else search for objects."""
    form = ObjectForm(request.GET)
    if not form.is_valid():
        return refused(request, form)
    identifier = form.cleaned_data["id"]
    if identifier and (known := object_search.find(identifier)):
        return _history(request, form, known)
    return _search(request, form)


def _history(request: HttpRequest, form: ObjectForm, known: KnownObject) -> HttpResponse:
    own, query, report = known.identifier, Query(form), form.report()
    days = form.cleaned_data["max_age_days"]
    contents = _contents(known, report, days) if known.is_package else {}
    with_files = bool(contents) and contents["num_files"] <= MOST_FILES_IN_HISTORY
    search = Search(order="event_date_time", descending=True)
    search = replace(search, within=own) if with_files else replace(search, object=own)
    try:
        page = pagination.page_of_events(search, form.window(EVENTS_PER_PAGE))
    except pagination.PastTheEnd:
        return past_the_end(request, query.changed())
    page = pagination.renumbered(page, search)
    row = report.row_of(known)
    described = object_search.descriptions_of([own]).get(own) if known.is_described else None
    names = identifiers_of(sql.alias(), [own]) if described else [own]
    downloaded = {"within" if with_files else "link_object_id": own, "orderby": "event_date_time"}
    context = {
        "object": known,
        "described": described,
        "packages": object_rows.listed(object_rows.packages_of(known), report, days),
        "ignored": ignored_names(form),
        "status": wording.STATUSES[row.status],
        "reasons": Reasons(known, row, report.max_age_days),
        "open_failures": failure_notes.of_object(known),
        "lineage": object_rows.lineage(known),
        "with_files": with_files,
        "timeline": timeline(names, page.items),
        "pager": pager(page, query),
        "longer_pages": page.window.size < min(page.total, MAX_COUNT)
        and query.changed(count=MAX_COUNT),
        "download": f"?{urlencode(downloaded)}",
        "record_action": actions.form_path(own),
    }
    return render(request, "object.html", context | contents)


def _contents(package: KnownObject, report: FixityReport, days: int | None) -> dict[str, Any]:
    """Return what a package's page says of its files."""
    paths, own = Paths(), package.identifier
    inside = replace(report, within=own)
    files = object_rows.listed(ObjectSearch(within=own).page(FILES_ON_PAGE), report, days)
    return {
        "num_files": inside.total(),
        "files": object_rows.by_name(files),
        "all_files": paths.objects(within=own, max_age_days=days),
        "all_events": paths.search(within=own, orderby="-event_date_time"),
        "statuses": [
            (wording.STATUSES[it], total, _query(within=own, status=it, max_age_days=days), False)
            for it, total in inside.counts.items()
        ],
    }


def _query(**parameters: Any) -> str:
    return "?" + urlencode({name: it for name, it in parameters.items() if it is not None})


def _search(request: HttpRequest, form: ObjectForm) -> HttpResponse:
    """List the objects that match. An unknown ``id`` is taken as ``q``."""
    values, query = form.cleaned_data, Query(form)
    search = replace(form.search(), id="", q=values["id"] or values["q"])
    size = values["count"] or OBJECTS_PER_PAGE
    found = search.page(size + 1, values["after"])
    rows = object_rows.listed(found[:size], search.report, values["max_age_days"])

    def link(**changes: Any) -> str:
        return query.changed(id=None, q=search.q or None, **changes)

    first = link(after=None) if values["after"] else ""
    following = link(after=found[size - 1].identifier) if len(found) > size else ""
    context = {
        "form": form,
        "search": search,
        "package": object_rows.named(search.within, search.report),
        "is_filtered": search != ObjectSearch(report=search.report),
        "ignored": ignored_names(form),
        "unknown": values["id"],
        "objects": rows if first or following else object_rows.by_name(rows),
        "first": first,
        "next": following,
        "download": link(after=None, count=None),
    }
    return render(request, "object_search.html", context, 404 if values["id"] else 200)


@api_view
def search_json(request: HttpRequest) -> HttpResponse:
    """Serve a page of a search for objects as JSON."""
    allow(request, *READING)
    form = ObjectForm(request.GET)
    search, size = form.search(), form.cleaned_data["count"] or OBJECTS_PER_JSON_PAGE
    found = search.page(size + 1, form.cleaned_data["after"])
    following = None
    if len(found) > size:
        onward = Query(form).changed(after=found[size - 1].identifier)
        following = Urls(request).to("object-search-json") + onward
    items = search.as_json(found[:size])
    return json_response({"total": search.total, "next": following, "objects": items})


@api_view
def search_csv(request: HttpRequest) -> HttpResponseBase:
    """Serve a search for objects as CSV: every row, unless ``count`` asks for fewer."""
    allow(request, *READING)
    form = ObjectForm(request.GET)
    items = islice(form.search().walk(form.cleaned_data["after"]), form.cleaned_data["count"])
    chunks = csv_chunks(object_search.COLUMNS, map(object_search.as_cells, items))
    return download(request, chunks, CSV_TYPE, "objects.csv")


@api_view
def description_feed(request: HttpRequest) -> HttpResponse:
    """Serve descriptions in the order in which they last changed, for ``harvest``."""
    allow(request, *READING)
    values, urls, paths = DescriptionFeedForm(request.GET).valid(), Urls(request), Paths()
    after, size = values["after"] or 0, values["count"] or OBJECTS_PER_JSON_PAGE
    numbers = descriptions.entries_after(after, size + 1)
    links = {"self": urls.to("object-feed", f"count={size}&after={after}")}
    if len(numbers) > size:
        links["next"] = urls.to("object-feed", f"count={size}&after={numbers[size - 1]}")

    def entry(it: ledger.StoredObject) -> atom.Entry:
        page = request.build_absolute_uri(paths.object(it.identifier))
        title = it.record.name or it.identifier
        return atom.Entry(title, page, page, page, it.recorded, descriptions.as_premis(it))

    remaining = Description.objects.using(sql.alias()).filter(entry__gt=after).count()
    feed = atom.write_feed(
        permalink=urls.to("object-feed"),
        title="Object Entry Feed",
        updated=ledger.last_change()[1],
        links=links,
        counts=(remaining, 1, size),
        entries=map(entry, object_search.read_descriptions(numbers[:size])),
    )
    return xml_response(feed)

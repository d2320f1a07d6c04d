"""An object's page."""

from __future__ import annotations

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse

from ...forms import actions
from ...forms.objects import HistoryForm
from ...forms.parameters import MAX_COUNT, ignored_names
from ...indexes.descriptions import identifiers_of
from ...ledger import sql
from ...models.objects import KnownObject
from ...presentation import Paths, wording
from ...reports import object_search
from ...reports.fixity import FixityReport
from ...reports.object_search import ObjectSearch
from ...search import Search, pagination
from ..links import Query, pager
from ..rendering import past_the_end, render
from ..reports import failure_notes
from . import object_rows
from .checksums import has_checksum_list
from .copy_list import listed_copies
from .histories import Histories
from .reasons import Citations, Reasons
from .timeline import package_checks, timeline

EVENTS_PER_PAGE = 25
#: A package's page lists this many of its files.
FILES_ON_PAGE = 100


def object_page(request: HttpRequest, form: HistoryForm, known: KnownObject) -> HttpResponse:
    """Show an object's description, status, contents and history."""
    days = form.cleaned_data["max_age_days"]
    own, query, report = known.identifier, Query(form), FixityReport(max_age_days=days)
    contents = _contents(known, report, days) if known.is_package else {}
    with_files = Histories([known]).has_contents(known)
    search = Search(order="event_date_time", descending=True)
    search = replace(search, within=own) if with_files else replace(search, object=own)
    try:
        page = pagination.page_of_events(search, form.window(EVENTS_PER_PAGE))
    except pagination.PastTheEnd:
        return past_the_end(request, query.changed())
    page = pagination.renumbered(page, search)
    row, packages, citations = report.row_of(known), object_rows.packages_of(known), Citations()
    described = object_search.descriptions_of([own]).get(own) if known.is_described else None
    names = identifiers_of(sql.alias(), [own]) if described else [own]
    downloaded = {"within" if with_files else "link_object_id": own, "orderby": "event_date_time"}
    failed_checks = package_checks(known, names)
    checked = next((it.identifier for it in packages if it.own_ordinal), None)
    context = {
        "object": known,
        "described": described,
        "packages": object_rows.listed(packages, report, days, only_checked=True),
        "ignored": ignored_names(form),
        "status": wording.status_label(row.status, *row.worst),
        "copies": listed_copies(known, row, packages, report, citations),
        "reasons": Reasons(known, row, report.max_age_days, citations),
        "open_failures": failure_notes.of_object(known),
        "lineage": object_rows.lineage(known),
        "with_files": with_files,
        "timeline": failed_checks + timeline(names, page.items),
        "package_checks": failed_checks,
        "all_package_checks": checked
        and Paths().search(link_object_id=checked, kind="fix", orderby="-event_date_time"),
        "pager": pager(page, query),
        "longer_pages": page.window.size < min(page.total, MAX_COUNT)
        and query.changed(count=MAX_COUNT),
        "download": f"?{urlencode(downloaded)}",
        "has_checksum_list": has_checksum_list(known),
        "record_action": actions.form_path(own),
    }
    return render(request, "object.html", context | contents)


def _contents(package: KnownObject, report: FixityReport, days: int | None) -> dict[str, Any]:
    """Return what a package's page says of its files."""
    paths, own = Paths(), package.identifier
    counts = report.changed(within=own).counts
    if package.own_ordinal:  # The report has a package with checks among its own contents.
        counts[report.judge.status_of(package.standing, package.check_instant)] -= 1
    files = object_rows.listed(ObjectSearch(within=own).find(FILES_ON_PAGE), report, days)
    return {
        "num_files": sum(counts.values()),
        "files": object_rows.by_name(files),
        "all_files": paths.objects(within=own, max_age_days=days),
        "all_events": paths.search(within=own, orderby="-event_date_time"),
        "statuses": [
            (wording.STATUSES[it], total, _query(within=own, status=it, max_age_days=days), False)
            for it, total in counts.items()
        ],
    }


def _query(**parameters: Any) -> str:
    return "?" + urlencode({name: it for name, it in parameters.items() if it is not None})

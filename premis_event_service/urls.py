"""The app's routes. They claim nothing outside ``APP/``, ``event/``, ``agent/`` and ``object/``."""

from __future__ import annotations

from collections.abc import Callable

from django.http import HttpResponseBase
from django.urls import URLPattern, re_path

from .views.adding import imports, recording, uploading
from .views.api import atompub, bulk, formats, ledger, metrics, places
from .views.events import details, event_lists, proving
from .views.front import front_pages
from .views.lists import LISTS
from .views.objects import checksums, object_list
from .views.reports import period, resolving

# An identifier may hold anything, slashes and line breaks too.
_ID = r"(?P<identifier>[\s\S]+)"
_FIND = r"event/find/(?P<linked_identifier>[\s\S]+)"


def _route(pattern: str, view: Callable[..., HttpResponseBase], name: str) -> list[URLPattern]:
    """Make a named route. One that ends in a slash also answers without it, with no redirect."""
    patterns = [re_path(f"^{pattern}$", view, name=name)]
    if pattern.endswith("/"):
        patterns.append(re_path(f"^{pattern[:-1]}$", view))
    return patterns


urlpatterns = [
    # The API.
    *_route("APP/event/", atompub.events, "app-event"),
    *_route(f"APP/event/{_ID}/", atompub.events, "app-event-detail"),
    *_route("APP/", atompub.service, "app"),
    *_route("APP/agent/", atompub.agents, "app-agent"),
    *_route(f"APP/agent/{_ID}/", atompub.agents, "app-agent-detail"),
    *_route("APP/batch/", bulk.batch, "app-batch"),
    *_route("APP/ledger/", ledger.checkpoint, "app-ledger"),
    *_route("APP/places/", places.known_places, "app-places"),
    *_route("APP/metrics/", metrics.metrics, "app-metrics"),
    *_route(r"APP/openapi\.json", formats.api_description, "app-openapi"),
    re_path(f"^{_FIND}//$", formats.find_event, name="find-event"),
    re_path(f"^{_FIND}/(?P<event_type>[^/]*)/$", formats.find_event, name="find-event"),
    re_path(f"^{_FIND}/(?P<event_type>[^/]*)$", formats.find_event),
    re_path(f"^{_FIND}$", formats.find_event),
    # Lists and reports.
    *_route("event/", event_lists.recent_event_list, "event-list"),
    *_route("event/search/", event_lists.event_search, "event-search"),
    *_route(r"event/search\.json", formats.search_json, "event-search-json"),
    *_route(r"event/search\.jsonl", formats.search_jsonl, "event-search-jsonl"),
    *_route(r"event/search\.csv", bulk.search_csv, "event-search-csv"),
    *_route(r"event/search\.premis\.xml", bulk.search_premis, "event-search-premis-xml"),
    *_route("event/lookup/", event_lists.lookup, "event-lookup"),
    *_route("event/proof/", proving.proof_page, "event-proof"),
    *_route("event/overview/", front_pages.overview, "event-overview"),
    *(pattern for views in LISTS for route in views.routes() for pattern in _route(*route)),
    *_route("event/report/", period.report_page, "period-report"),
    *_route(r"event/report\.json", period.report_json, "period-report-json"),
    *_route(r"event/report\.html", period.report_file, "period-report-file"),
    *_route("agent/", details.agent_page, "agent-list"),
    *_route("object/checksums/", checksums.checksum_list, "object-checksums"),
    *_route("object/feed/", object_list.description_feed, "object-feed"),
    # Forms that add events.
    *_route("event/record/", recording.record_page, "event-record"),
    *_route("event/failures/resolve/", resolving.resolve_page, "failure-resolve"),
    *_route("event/failures/undo/", resolving.undo_page, "failure-undo"),
    *_route("event/upload/", uploading.upload_page, "event-upload"),
    *_route("event/imports/(?P<number>[0-9]{1,15})/", imports.import_page, "import-detail"),
    *_route("event/imports/(?P<number>[0-9]{1,15})/undo/", imports.undo_page, "import-undo"),
    # One event or agent. These match any path under event/ or agent/, so they come last.
    *_route(rf"event/{_ID}\.premis\.xml", formats.event_premis, "event-detail-premis-xml"),
    *_route(rf"event/{_ID}\.original\.xml", formats.event_original, "event-detail-original"),
    *_route(rf"event/{_ID}\.original", formats.event_as_received, "event-detail-as-received"),
    *_route(rf"event/{_ID}\.proof\.json", ledger.proof, "event-detail-proof"),
    *_route(rf"event/{_ID}\.json", formats.event_json, "event-detail-json"),
    *_route(f"event/{_ID}/", details.event_page, "event-detail"),
    *_route(rf"agent/{_ID}\.premis\.xml", formats.agent_xml, "agent-detail-premis-xml"),
    *_route(rf"agent/{_ID}\.xml", formats.agent_xml, "agent-detail-xml"),
    *_route(rf"agent/{_ID}\.json", formats.agent_json, "agent-detail-json"),
    *_route(f"agent/{_ID}/", details.agent_page, "agent-detail"),
]

"""The HTML pages, and the fixity report's formats."""

from ..views import details, event_lists, fixity, front, objects
from .routes import IDENTIFIER, route

fixed = [
    *route("event/", event_lists.recent_event_list, "event-list"),
    *route("event/search/", event_lists.event_search, "event-search"),
    *route("event/lookup/", event_lists.lookup, "event-lookup"),
    *route("event/overview/", front.overview, "event-overview"),
    *route("event/fixity/", fixity.report_page, "fixity-report"),
    *route(r"event/fixity\.json", fixity.report_json, "fixity-report-json"),
    *route(r"event/fixity\.csv", fixity.report_csv, "fixity-report-csv"),
    *route("agent/", details.agent_page, "agent-list"),
    *route("object/", objects.object_page, "object-history"),
]
by_identifier = [
    *route(f"event/{IDENTIFIER}/", details.event_page, "event-detail"),
    *route(f"agent/{IDENTIFIER}/", details.agent_page, "agent-detail"),
]

"""AtomPub, and the formats of an event, an agent and a search."""

from django.urls import re_path

from ..views import atompub, formats
from .routes import IDENTIFIER, route

_OBJECT = r"event/find/(?P<linked_identifier>[\s\S]+)"

#: Routes are tried in turn, and scripts ask for these most.
busiest = [
    *route("APP/event/", atompub.events, "app-event"),
    *route(f"APP/event/{IDENTIFIER}/", atompub.events, "app-event-detail"),
    re_path(f"^{_OBJECT}//$", formats.find_event, name="find-event"),
    re_path(f"^{_OBJECT}/(?P<event_type>[^/]*)/$", formats.find_event, name="find-event"),
    re_path(f"^{_OBJECT}/(?P<event_type>[^/]*)$", formats.find_event),
    re_path(f"^{_OBJECT}$", formats.find_event),
]
others = [
    *route("APP/", atompub.service, "app"),
    *route("APP/agent/", atompub.agents, "app-agent"),
    *route(f"APP/agent/{IDENTIFIER}/", atompub.agents, "app-agent-detail"),
    *route(r"event/search\.json", formats.search_json, "event-search-json"),
    *route(rf"event/{IDENTIFIER}\.premis\.xml", formats.event_premis, "event-detail-premis-xml"),
    *route(rf"event/{IDENTIFIER}\.original\.xml", formats.event_original, "event-detail-original"),
    *route(rf"event/{IDENTIFIER}\.json", formats.event_json, "event-detail-json"),
    *route(rf"agent/{IDENTIFIER}\.premis\.xml", formats.agent_xml, "agent-detail-premis-xml"),
    *route(rf"agent/{IDENTIFIER}\.xml", formats.agent_xml, "agent-detail-xml"),
    *route(rf"agent/{IDENTIFIER}\.json", formats.agent_json, "agent-detail-json"),
]

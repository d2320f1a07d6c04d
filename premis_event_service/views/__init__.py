"""The views, under the names that 4.0 gave them."""

from .api.atompub import agents as app_agent
from .api.atompub import events as app_event
from .api.atompub import service as app
from .api.formats import EVENT_SEARCH_PER_PAGE
from .api.formats import agent_json as json_agent
from .api.formats import agent_xml as agentXML
from .api.formats import find_event as findEvent
from .api.formats import search_json as json_event_search
from .events.details import agent_page as humanAgent
from .events.details import event_page as humanEvent
from .events.event_lists import event_search, recent_event_list
from .front.front_pages import overview

__all__ = [
    "EVENT_SEARCH_PER_PAGE",
    "agentXML",
    "app",
    "app_agent",
    "app_event",
    "event_search",
    "findEvent",
    "humanAgent",
    "humanEvent",
    "json_agent",
    "json_event_search",
    "overview",
    "recent_event_list",
]

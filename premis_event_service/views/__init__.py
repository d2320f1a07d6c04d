"""The views, under the names that 4.0 gave them."""

from .atompub import agents as app_agent
from .atompub import events as app_event
from .atompub import service as app
from .details import agent_page as humanAgent
from .details import event_page as humanEvent
from .event_lists import event_search, recent_event_list
from .formats import EVENT_SEARCH_PER_PAGE
from .formats import agent_json as json_agent
from .formats import agent_xml as agentXML
from .formats import find_event as findEvent
from .formats import search_json as json_event_search
from .front import overview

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

from ..views import formats
from .routes import IDENTIFIER, route

fixed: list = []
by_identifier = [
    *route(f"event/{IDENTIFIER}/", formats.event_json, "event-detail"),
    *route(f"agent/{IDENTIFIER}/", formats.agent_json, "agent-detail"),
]

"""Stored events and agents as they are served (``stored``), and as pages word and link them."""

from .paths import Paths, path_builder
from .stored import (
    XML_TYPE,
    LazyModels,
    Urls,
    agent_entry,
    agent_json,
    agent_xml,
    as_models,
    event_entry,
    event_json,
    original_type,
    search_json_entry,
    stored_agents,
)

__all__ = [
    "XML_TYPE",
    "LazyModels",
    "Paths",
    "Urls",
    "agent_entry",
    "agent_json",
    "agent_xml",
    "as_models",
    "event_entry",
    "event_json",
    "original_type",
    "path_builder",
    "search_json_entry",
    "stored_agents",
]

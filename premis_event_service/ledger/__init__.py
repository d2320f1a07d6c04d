"""The ledger: a hash chain of every change, whose latest entry for an event is that event."""

from . import format
from .appending import Draft, Writer, write, writing
from .damage import Damaged
from .entries import Entry
from .finding import (
    entries_by_number,
    find_agent,
    find_agents,
    find_event,
    head,
    history,
    last_change,
    latest_entries,
    read_entries,
    require_intact,
)
from .subjects import SUBJECTS
from .subjects.agent import StoredAgent
from .subjects.description import StoredObject
from .subjects.event import StoredEvent

__all__ = [
    "SUBJECTS",
    "Damaged",
    "Draft",
    "Entry",
    "StoredAgent",
    "StoredEvent",
    "StoredObject",
    "Writer",
    "entries_by_number",
    "find_agent",
    "find_agents",
    "find_event",
    "format",
    "head",
    "history",
    "last_change",
    "latest_entries",
    "read_entries",
    "require_intact",
    "write",
    "writing",
]

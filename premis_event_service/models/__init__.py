"""The tables: 4.0's three models, the ledger, and what is derived from the ledger."""

from .agents import AGENT_TYPE_CHOICES, Agent
from .derived import (
    AgentEvent,
    EventIndex,
    EventTally,
    Facet,
    FixityTally,
    KnownAgent,
    KnownObject,
    ObjectEvent,
)
from .events import Event, EventManager, EventObjectLink, LinkObject
from .ledger import LedgerDictionary, LedgerEntry, LedgerHead

__all__ = [
    "AGENT_TYPE_CHOICES",
    "Agent",
    "AgentEvent",
    "Event",
    "EventIndex",
    "EventManager",
    "EventObjectLink",
    "EventTally",
    "Facet",
    "FixityTally",
    "KnownAgent",
    "KnownObject",
    "LedgerDictionary",
    "LedgerEntry",
    "LedgerHead",
    "LinkObject",
    "ObjectEvent",
]

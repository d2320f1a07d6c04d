"""The tables: 4.0's three models, the ledger, and what is derived from the ledger."""

from .agents import AGENT_TYPE_CHOICES, Agent
from .derived import (
    AgentEvent,
    Block,
    BlockTally,
    EventIndex,
    EventTally,
    Facet,
    FacetTally,
    FixityTally,
    KnownAgent,
    KnownObject,
    ObjectEvent,
)
from .events import Event, EventManager, EventObjectLink, LinkObject
from .harvests import HarvestPoint
from .ledger import LedgerDictionary, LedgerEntry, LedgerHead
from .site import SiteDetails
from .tokens import Token

__all__ = [
    "AGENT_TYPE_CHOICES",
    "Agent",
    "AgentEvent",
    "Block",
    "BlockTally",
    "Event",
    "EventIndex",
    "EventManager",
    "EventObjectLink",
    "EventTally",
    "Facet",
    "FacetTally",
    "FixityTally",
    "HarvestPoint",
    "KnownAgent",
    "KnownObject",
    "LedgerDictionary",
    "LedgerEntry",
    "LedgerHead",
    "LinkObject",
    "ObjectEvent",
    "SiteDetails",
    "Token",
]

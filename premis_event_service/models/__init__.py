"""The tables: 4.0's three models, the ledger, and the indexes that are derived from the ledger."""

from . import failures, imports, indexes, notices, objects, places, tree, words  # noqa: F401
from .agents import AGENT_TYPE_CHOICES, Agent
from .events import Event, EventManager, EventObjectLink, LinkObject
from .harvests import HarvestPoint
from .ledger import LedgerDictionary, LedgerEntry, LedgerHead
from .site import SiteDetails
from .tokens import Token
from .uploads import Upload, UploadPart

__all__ = [
    "AGENT_TYPE_CHOICES",
    "Agent",
    "Event",
    "EventManager",
    "EventObjectLink",
    "HarvestPoint",
    "LedgerDictionary",
    "LedgerEntry",
    "LedgerHead",
    "LinkObject",
    "SiteDetails",
    "Token",
    "Upload",
    "UploadPart",
]

"""The admin. Importing a module registers its models."""

from .agents import AgentAdmin
from .descriptions import DescriptionAdmin
from .events import EventAdmin
from .ledger import LedgerEntryAdmin
from .link_objects import LinkObjectAdmin
from .site import SiteDetailsAdmin
from .tokens import TokenAdmin

__all__ = [
    "AgentAdmin",
    "DescriptionAdmin",
    "EventAdmin",
    "LedgerEntryAdmin",
    "LinkObjectAdmin",
    "SiteDetailsAdmin",
    "TokenAdmin",
]

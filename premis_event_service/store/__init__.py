"""The one way in. Each write changes the ledger, 4.0's tables and the indexes together."""

from .adding import add, identified
from .agents import add_agent, remove_agent, replace_agent
from .events import remove, replace
from .orm import watching

__all__ = [
    "add",
    "add_agent",
    "identified",
    "remove",
    "remove_agent",
    "replace",
    "replace_agent",
    "watching",
]

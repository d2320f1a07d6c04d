"""The admin. Importing a module registers its models."""

from .agents import AgentAdmin
from .events import EventAdmin, LinkObjectAdmin

__all__ = ["AgentAdmin", "EventAdmin", "LinkObjectAdmin"]

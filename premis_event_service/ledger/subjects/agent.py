"""Agents in the ledger."""

from __future__ import annotations

from django.utils.functional import cached_property

from ... import premis
from ...errors import Invalid
from ...records import AgentRecord
from .. import format
from ..entries import Entry


class StoredAgent(Entry):
    """A version of an agent."""

    subject = format.AGENT
    label = "Agent"
    can_be_purged = False  # Its row in 4.0's table would stay.

    @cached_property
    def record(self) -> AgentRecord:
        try:
            return premis.read_agent(self._element())
        except (Invalid, SyntaxError, ValueError):
            raise self.damage() from None

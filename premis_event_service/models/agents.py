"""The agent, on 4.0's table."""

from __future__ import annotations

from django.db import models
from django.urls import reverse

from .fields import IdentifierField
from .recorded import RecordedModel, RecordedQuerySet

#: What the admin offers. Any other type that arrives is kept.
AGENT_TYPE_CHOICES = [
    ("Personal", "Personal"),
    ("Organization", "Organization"),
    ("Event", "Event"),
    ("Software", "Software"),
]


class Agent(RecordedModel):
    """A person, organisation or program that takes part in events."""

    agent_identifier = IdentifierField(
        max_length=255, unique=True, help_text="What events call this agent."
    )
    agent_name = models.CharField(max_length=255, help_text="What pages call this agent.")
    agent_type = models.CharField(max_length=255)
    agent_note = models.TextField(blank=True)

    objects = RecordedQuerySet.as_manager()

    class Meta:
        base_manager_name = "objects"
        ordering = ("agent_name",)

    def __str__(self) -> str:
        return self.agent_name or self.agent_identifier

    def get_absolute_url(self) -> str:
        return reverse("agent-detail", args=[self.agent_identifier])

    def __getitem__(self, field: str) -> str:
        """Hosts' templates and tests read the items of ``agents`` as dicts."""
        if field not in ("id", "agent_identifier", "agent_name", "agent_type", "agent_note"):
            raise KeyError(field)
        return getattr(self, field)

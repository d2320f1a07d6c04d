"""The admin's form for an agent."""

from __future__ import annotations

from typing import Any

from django import forms

from ...models import AGENT_TYPE_CHOICES
from .recorded import RecordedForm


class AgentForm(RecordedForm):
    agent_type = forms.ChoiceField(choices=[("", "---------"), *AGENT_TYPE_CHOICES])

    def prepare_fields(self) -> None:
        """Offer the type with which the agent arrived, too."""
        arrived = self.instance.agent_type
        if arrived and arrived not in dict(AGENT_TYPE_CHOICES):
            field: Any = self.fields["agent_type"]
            field.choices = [*field.choices, (arrived, arrived)]

"""The admin's form for an agent."""

from __future__ import annotations

from typing import Any

from django import forms

from ... import ledger
from ...models import AGENT_TYPE_CHOICES
from ...search import Search, agents_known_as
from .recorded import RecordedForm


class AgentForm(RecordedForm):
    agent_type = forms.ChoiceField(choices=[("", "---------"), *AGENT_TYPE_CHOICES])
    #: The identifier that the user has been warned of. The page sends it back.
    contested = ""

    def prepare_fields(self) -> None:
        """Offer the type with which the agent arrived, too."""
        arrived = self.instance.agent_type
        if arrived and arrived not in dict(AGENT_TYPE_CHOICES):
            field: Any = self.fields["agent_type"]
            field.choices = [*field.choices, (arrived, arrived)]

    def clean_agent_identifier(self) -> str:
        """Refuse an identifier that would take another agent's events, until the user insists."""
        identifier: str = self.cleaned_data["agent_identifier"]
        own = self.instance.agent_identifier
        if ledger.find_agent(identifier):  # It is this agent's already, or is refused as taken.
            return identifier
        owners = [it for it in agents_known_as([identifier]) if it.identifier != own]
        if any(Search(agent=it.identifier).positions(1) for it in owners):
            self.contested = identifier
        if self.contested and self.data.get("_takes_events_of") != identifier:
            names = " and ".join(f"{it.record.name} ({it.identifier})" for it in owners)
            raise forms.ValidationError(
                f"“{identifier}” is a former or further identifier of {names}. This agent would "
                "take every event that uses it. Choose another, or save again to take them."
            )
        return identifier

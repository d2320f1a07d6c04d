"""Agents in the admin."""

from __future__ import annotations

from typing import Any

from django import forms
from django.contrib import admin

from ..models import AGENT_TYPE_CHOICES, Agent
from .recorded import RecordedAdmin, RecordedForm


class AgentForm(RecordedForm):
    agent_type = forms.ChoiceField(choices=[("", "---------"), *AGENT_TYPE_CHOICES])

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["agent_type"]
        arrived = self.instance.agent_type
        if arrived and arrived not in dict(AGENT_TYPE_CHOICES):
            field.choices = [*field.choices, (arrived, arrived)]
        # An agent that arrived without a type or a name can still be given a note.
        for name in ("agent_type", "agent_name"):
            if self.instance.pk and not getattr(self.instance, name):
                self.fields[name].required = False


@admin.register(Agent)
class AgentAdmin(RecordedAdmin):
    form = AgentForm
    fields = ("agent_identifier", "agent_name", "agent_type", "agent_note")
    list_display = ("agent_identifier", "agent_name", "agent_type")
    list_filter = ("agent_type",)
    search_fields = ("agent_identifier", "agent_name", "agent_note")

"""Agents in the admin."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest

from .. import ledger, settings, store
from ..forms.admin.agents import AgentForm
from ..indexes import agent_urls
from ..models import Agent, Event
from ..records import AgentRecord, Link, Term
from ..search import Search
from ..store import columns
from .deleting import events_phrase
from .recorded import RecordedAdmin
from .saving import author_of

_FURTHER = ("other_identifiers", "other_names")


@admin.register(Agent)
class AgentAdmin(RecordedAdmin):
    form = AgentForm
    fields = ("agent_identifier", "agent_name", "agent_type", "agent_note")
    list_display = ("agent_identifier", "agent_name", "agent_type")
    list_filter = ("agent_type",)
    search_fields = ("agent_identifier", "agent_name", "agent_note")
    deletion_note = (
        "The events of a deleted agent stay as they are and go on naming it, but it no longer "
        "has a page. The ledger keeps its versions."
    )

    def other_identifiers(self, agent: Agent) -> str:
        record = _record_of(agent)
        return "\n".join(link.value for link in record.identifiers[1:]) if record else ""

    def other_names(self, agent: Agent) -> str:
        record = _record_of(agent)
        return "\n".join(name.value for name in record.names[1:]) if record else ""

    def get_readonly_fields(self, request: HttpRequest, obj: Agent | None = None) -> list[str]:
        further = [name for name in _FURTHER if obj and getattr(self, name)(obj)]
        return [*super().get_readonly_fields(request, obj), *further]

    def get_fields(self, request: HttpRequest, obj: Agent | None = None) -> Any:
        further = [name for name in self.get_readonly_fields(request, obj) if name in _FURTHER]
        return [*super().get_fields(request, obj), *further]

    def describe(self, rows: list[Any]) -> list[str]:
        lines = []
        for agent in rows:
            names = " / ".join(dict.fromkeys((str(agent), agent.agent_identifier)))
            lines.append(
                f"{names}, named by {events_phrase(_count_events(agent.agent_identifier))}"
            )
        return lines

    def save_model(self, request: HttpRequest, obj: Agent, form: Any, change: bool) -> None:
        """Keep a former name or identifier as a further one, as events go on using it."""
        renamed = change and {"agent_name", "agent_identifier"}.intersection(form.changed_data)
        former = form.initial.get("agent_identifier", obj.agent_identifier)
        old = ledger.find_agent(former) if renamed else None
        had = _count_events(old.identifier) if old else 0
        if old is None or not had:
            super().save_model(request, obj, form, change)
            return
        edited = [name for name in columns.AGENT_TEXTS if name in form.changed_data]
        edits = {name: getattr(obj, name) for name in edited if name != "agent_identifier"}
        record = columns.change_agent(old.record, edits)
        if "agent_name" in edits:
            record = record._replace(names=_with_former_name(record, old.record))
        if obj.agent_identifier != old.identifier:
            record = record._replace(
                identifiers=_with_former_identifier(record, obj.agent_identifier)
            )
        store.replace_agent(old.identifier, record, old.original, by=author_of(request))
        super().save_model(request, obj, form, change)  # Only this can change the identifier.
        if obj.agent_identifier != old.identifier:
            report = partial(self._report_move, request, former, obj, had)
            self.once_recorded(request, report)

    def _report_move(self, request: HttpRequest, former: str, agent: Agent, had: int) -> None:
        said = (
            f"The agent’s page has a new address. “{former}” stays as a further identifier, "
            "because events use it."
        )
        if (lost := had - _count_events(agent.agent_identifier)) > 0:
            said += (
                f" But the agent has lost {events_phrase(lost)}, in which it is named by the old "
                "address. To get them back, change the identifier back."
            )
        self.message_user(request, said, messages.WARNING)


def _record_of(agent: Agent) -> AgentRecord | None:
    with suppress(ledger.Damaged):
        stored = ledger.find_agent(agent.agent_identifier)
        return stored.record if stored else None
    return None


def _count_events(identifier: str) -> int:
    return Search(agent=identifier).count()


def _with_former_name(new: AgentRecord, old: AgentRecord) -> tuple[Term, ...]:
    """Return the new name, and then all the others that the agent has had."""
    return (new.names[0], *(name for name in old.names if name.value != new.name))


def _with_former_identifier(record: AgentRecord, new: str) -> tuple[Link, ...]:
    """Return the identifiers with a copy of the first, which is about to become ``new``.

    Events may also name the agent by the address of its page, which changes with the identifier.
    """
    first, *others = record.identifiers
    events = Search(agent=first.value).narrow(Event.objects.order_by())
    used = events.values_list("linking_agent_identifier_value", flat=True).distinct()
    pages = sorted(value for value in used if agent_urls.agent_of_page(value) == first.value)
    others += [first, *(Link(Term(settings.LINK_AGENT_ID_TYPE_XML), page) for page in pages)]
    further = (link for link in others if (link.type, link.value) != (first.type, new))
    return (first, *dict.fromkeys(further))

"""The form "Record an action", and the event that it amounts to."""

from __future__ import annotations

import json
import uuid
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.urls import reverse

from .. import settings, vocabulary
from ..common import identifiers
from ..documents.links import bare_link
from ..ledger import sql
from ..models import LinkObject
from ..premis.copies import copy_extension
from ..records import MAX_VALUE_LENGTH, NOT_IN_XML, Detail, EventRecord, Link, Outcome, Term
from ..reports import object_search
from ..reports.fixity import FixityReport
from ..search.menus import Choices
from ..store.recording import Arrival
from .labelled import LabelledForm, TextField

LONGEST_NOTE = 10_000

_USER_TYPE, _USER_ROLES = Term("username"), (Term("implementer"),)


def form_path(object_identifier: str) -> str:
    """Return the path of a new form. Its ticket is in the path, so that Back keeps that."""
    query = urlencode({"object": object_identifier, "ticket": uuid.uuid4().hex}, safe="/:")
    return f"{reverse('event-record')}?{query}"


def _types() -> Choices:
    kinds = dict(sorted(vocabulary.KINDS.items(), key=lambda kind: kind[1]))
    return _pick_list("EVENT_TYPE_CHOICES", kinds, settings.vocabulary().kind)


def _outcomes() -> Choices:
    results = {result: result for result in ("success", "warning", "failure", "unknown")}
    return _pick_list("EVENT_OUTCOME_CHOICES", results, _result_of)


def _result_of(outcome: Term) -> str:
    return settings.vocabulary().result([outcome])


def _pick_list(
    setting: str, usual: Mapping[str, str], meaning_of: Callable[[Term], str | None]
) -> Choices:
    """Offer the site's own spellings, and then the usual one of each meaning that those lack."""
    choices = getattr(settings, setting) if settings.is_set(setting) else ()
    own = [(value, str(label)) for value, label in choices if value]
    offered = {meaning_of(Term(value)) for value, _ in own}
    others = [(name, name.capitalize()) for key, name in usual.items() if key not in offered]
    return [("", "Choose…"), *own, *others]


class ActionForm(LabelledForm):
    """What a user did to an object. ``query`` may name the ``object`` and the ``ticket``."""

    #: Tells a form that is submitted again from a new one with the same answers.
    ticket = forms.UUIDField(widget=forms.HiddenInput)
    object = TextField(
        required=True, help_text="Its whole identifier. One that is not known makes a new object."
    )
    type = forms.ChoiceField(label="Action", choices=_types)
    outcome = forms.ChoiceField(choices=_outcomes)
    date = forms.DateField(
        input_formats=["%Y-%m-%d"],
        widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"),
        error_messages={"invalid": "Write a real date as in 2025-04-03."},
    )
    time = forms.TimeField(required=False, widget=forms.TimeInput({"type": "time"}, "%H:%M"))
    copy = TextField(
        widget=forms.TextInput({"list": "pes-copies"}),
        help_text="The stored copy that it was done to, such as offsite.",
    )
    note = TextField(max_length=LONGEST_NOTE, widget=forms.Textarea({"rows": 4}))

    def __init__(self, data: Any, query: Mapping[str, Any], user: Any) -> None:
        self.user, self.now = user, datetime.now(settings.site_zone())
        initial = {
            "object": query.get("object") or query.get("id", ""),
            "ticket": identifiers.as_uuid(query.get("ticket", "")) or uuid.uuid4().hex,
            "date": self.now.date(),
        }
        super().__init__(data, initial=initial)
        warning = "A check with no time does not clear a failure of the same day."
        self.fields["time"].help_text = f"In {self.now.tzinfo}. {warning}"
        named = (self["object"].value() or "").strip()
        self.known = object_search.find(named) if named and not NOT_IN_XML.search(named) else None

    def copies(self) -> list[str]:
        """List the copies that the object is known to have."""
        copies = FixityReport().row_of(self.known).copies if self.known else ()
        return [copy.name for copy in copies if copy.name]

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if day := values.get("date"):
            # A day's grace, for a colleague in a zone that is ahead of the site's.
            if (day - self.now.date()).days > 1:
                self.add_error("date", "It is in the future. Record an action once it is done.")
            elif day.year < 1900:
                self.add_error("date", "It is before 1900. Write the year with its century.")
        return values

    def arrival(self) -> Arrival:
        """Return the event of this valid form, with the answers as its original."""
        values, agent = self.cleaned_data, agent_link(self.user)
        answers = {
            "type": values["type"],
            "date_time": self._date_time(),
            "outcome": values["outcome"],
            "note": values["note"].replace("\r\n", "\n"),
            "copy": values["copy"],
            "object": self.known.identifier if self.known else values["object"],
            "agent": agent.value,
        }
        original = json.dumps({k: it for k, it in answers.items() if it}, ensure_ascii=False)
        identifier = uuid.uuid5(values["ticket"], original).hex
        note = Detail(answers["note"], (copy_extension(answers["copy"]),) if values["copy"] else ())
        record = EventRecord(
            identifier=Link(Term(settings.EVENT_ID_TYPE_XML), identifier),
            type=Term(answers["type"]),
            date_time=answers["date_time"],
            outcomes=(Outcome(Term(answers["outcome"]), (note,) if any(note) else ()),),
            agents=(agent,),
            objects=(_object_link(answers["object"]),),
        )
        return Arrival(record, original.encode())

    def _date_time(self) -> str:
        day, time = self.cleaned_data["date"], self.cleaned_data["time"]
        if time is None:
            return str(day.isoformat())
        return datetime.combine(day, time, settings.site_zone()).isoformat()


def agent_link(user: Any) -> Link:
    """Link to a user as the agent of an event."""
    name = _as_value(user.get_full_name() if hasattr(user, "get_full_name") else "")
    return Link(_USER_TYPE, _as_value(user.get_username()), _USER_ROLES, name=name)


def is_a_users_link(link: Link) -> bool:
    """Say whether a link to an agent is as ``agent_link`` makes it."""
    return (link.type, link.roles) == (_USER_TYPE, _USER_ROLES)


def _object_link(identifier: str) -> Link:
    """Link to an object, under the type of identifier that its earlier events gave it."""
    rows = LinkObject.objects.using(sql.alias()).filter(object_identifier=identifier)
    known_type = rows.values_list("object_type", flat=True).first()
    return Link(Term(known_type), identifier) if known_type else bare_link(identifier)


def _as_value(text: str) -> str:
    return NOT_IN_XML.sub("", text).strip()[:MAX_VALUE_LENGTH]

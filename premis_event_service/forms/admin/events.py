"""The admin's form for an event, and the record that its edits amount to."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone

from ... import ledger
from ...common import identifiers
from ...ledger import StoredEvent
from ...records import MAX_VALUE_LENGTH, NO_TERM, EventRecord, Link
from ...store import columns
from . import object_links
from .event_dates import EventDateField, date_and_time
from .recorded import RecordedForm


class EventForm(RecordedForm):
    """Takes the date and the links from the ledger: the row holds only a part of them."""

    event_date_time = EventDateField(
        label="Date and time",
        help_text="With no time, the date may be a day, a month (2017-05), a year, "
        "a period (2017/2019) or OPEN.",
    )
    event_identifier = forms.CharField(
        required=False, max_length=64, help_text="A UUID. Leave it empty to get a new one."
    )
    linked_objects = forms.CharField(
        required=False,
        widget=forms.Textarea({"rows": 3}),
        help_text="One identifier a line. A line that you correct keeps its type and roles.",
    )

    describes = {
        "linking_agent_identifier_type": "linking_agent_identifier_value",
        "linking_agent_role": "linking_agent_identifier_value",
    }

    #: The event's current version. None for a new event, and for a row that the ledger lacks.
    stored: StoredEvent | None = None
    #: The ``eventDateTime`` that the user typed, if they edited it.
    new_date = ""

    def prepare_fields(self) -> None:
        if "event_type" in self.fields:
            self.fields["event_type"].required = True
        if not self.instance.pk:
            return
        self.fields.pop("event_identifier", None)
        with suppress(ledger.Damaged):
            if stored := ledger.find_event(self.instance.event_identifier):
                lines = object_links.identifiers_of(stored.record.objects)
                self.initial["linked_objects"] = "\n".join(lines)
                self.initial["event_date_time"] = date_and_time(stored)
                self.stored = stored
                return
        self.initial["linked_objects"] = self.instance.link_objects_string()
        self.initial["event_date_time"] = [getattr(self.instance, "shown_date", ""), ""]
        for name in self.fields.keys() & {"linked_objects", "event_date_time"}:
            self.fields[name].disabled = True
            self.fields[
                name
            ].help_text = "The ledger has no readable entry for this row: run verify."

    def clean_event_identifier(self) -> str:
        identifier: str = self.cleaned_data["event_identifier"]
        if identifier and not identifiers.as_uuid(identifier):
            raise ValidationError("This is not a UUID. Leave it empty to get a new one.")
        if identifier and (stored := ledger.find_event(identifier)):
            raise ValidationError(f"An event with id='{stored.identifier}' exists.")
        return identifier

    def clean_event_date_time(self) -> Any:
        """Keep the typed date for the store, and give the model a time to validate."""
        self.new_date = self.cleaned_data["event_date_time"]
        return timezone.now()

    def clean_linked_objects(self) -> str:
        text: str = self.cleaned_data["linked_objects"]
        if any(len(line) > MAX_VALUE_LENGTH for line in object_links.split_lines(text)):
            raise ValidationError(f"An identifier has at most {MAX_VALUE_LENGTH} characters.")
        return text

    def edited_record(self) -> EventRecord:
        """Return the whole event, with the edits of this valid form."""
        record = self.stored.record if self.stored else EventRecord(Link(), NO_TERM, "")
        texts = {name: getattr(self.instance, name) for name in columns.EVENT_TEXTS}
        record = columns.change_event(record, texts)
        if "linked_objects" in self.cleaned_data:
            lines = object_links.split_lines(columns.as_text(self.cleaned_data["linked_objects"]))
            record = record._replace(objects=object_links.relink(record.objects, lines))
        return record._replace(date_time=self.new_date or record.date_time)

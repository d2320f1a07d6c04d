"""Events and their objects in the admin."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from typing import Any

from django import forms
from django.conf import settings as host
from django.contrib import admin
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.contrib.admin.widgets import AdminSplitDateTime
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from .. import identifiers, instants, ledger, vocabulary
from ..models import Event, EventObjectLink, LinkObject
from ..records import MAX_VALUE_LENGTH
from ..search import Search, menus
from ..store import columns
from .paging import SearchPaginator, search_of
from .recorded import RecordedAdmin, RecordedForm


class WallClockField(forms.SplitDateTimeField):
    """Django's own field refuses a time in the hour that repeats, even one that is not edited."""

    def compress(self, data_list: Any) -> datetime | None:
        if not (host.USE_TZ and data_list and None not in data_list):
            return super().compress(data_list)
        zone = timezone.get_current_timezone()
        return instants.to_datetime(
            instants.from_datetime(datetime.combine(*data_list), zone), zone
        )


class EventForm(RecordedForm):
    event_date_time = WallClockField(widget=AdminSplitDateTime, label="Date and time")
    event_identifier = forms.CharField(
        required=False, max_length=64, help_text="A UUID. Leave it empty to get a new one."
    )
    linked_objects = forms.CharField(
        required=False, widget=forms.Textarea({"rows": 3}), help_text="One identifier a line."
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["linked_objects"] = self.instance.link_objects_string()
        if self.instance.pk:
            self.fields.pop("event_identifier", None)

    def clean_event_identifier(self) -> str:
        identifier: str = self.cleaned_data["event_identifier"]
        if identifier and not identifiers.as_uuid(identifier):
            raise ValidationError("This is not a UUID. Leave it empty to get a new one.")
        if identifier and (stored := ledger.find_event(identifier)):
            raise ValidationError(f"An event with id='{stored.identifier}' exists.")
        return identifier

    def clean_linked_objects(self) -> str:
        text: str = self.cleaned_data["linked_objects"]
        if any(len(name) > MAX_VALUE_LENGTH for name in _lines(text)):
            raise ValidationError(f"An identifier has at most {MAX_VALUE_LENGTH} characters.")
        return text


class _SearchFilter(admin.SimpleListFilter):
    """Filters as the search page does, by the meaning behind the spellings."""

    parameter_name: str

    def queryset(self, request: HttpRequest, queryset: QuerySet[Event]) -> QuerySet[Event]:
        chosen: dict[str, Any] = {self.parameter_name: self.value()}
        return replace(Search(), **chosen).narrow(queryset) if self.value() else queryset


class KindFilter(_SearchFilter):
    title = parameter_name = "kind"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        in_use = dict(menus.kinds())
        kinds = [(code, label.capitalize()) for code, label in vocabulary.KINDS.items()]
        return [kind for kind in kinds if kind[0] in in_use or kind[0] == self.value()]


class ResultFilter(_SearchFilter):
    title = parameter_name = "result"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(result, result.capitalize()) for result in vocabulary.RESULTS]


@admin.register(Event)
class EventAdmin(RecordedAdmin):
    form = EventForm
    list_display = ("event_identifier", "type", "outcome", "event_date_time", "event_added")
    list_filter = (KindFilter, ResultFilter, "event_date_time")
    ordering = ("-ordinal",)
    search_fields = ("event_type", "event_outcome", "event_detail", "event_outcome_detail")
    search_help_text = (
        "The whole identifier of an event, an object or an agent, "
        "or words from a type, an outcome, a detail or a note."
    )
    show_full_result_count = False
    list_per_page = 25  # Django takes longer over a row than the store does over a page of them.
    fieldsets = (
        (
            None,
            {
                "description": "This form shows an event's first detail, outcome, note and agent. "
                "Saving it keeps the others, and the ledger keeps the version before.",
                "fields": (
                    *columns.EVENT_TEXTS[:3],
                    "event_date_time",
                    "event_detail",
                    "linked_objects",
                ),
            },
        ),
        ("Outcome", {"fields": ("event_outcome", "event_outcome_detail")}),
        ("Agent", {"fields": columns.EVENT_TEXTS[-3:]}),
    )

    @admin.display(description=mark_safe('<input type="checkbox" id="action-toggle">'))
    def action_checkbox(self, event: Event) -> SafeString:
        """Django's own renders a template for each row."""
        return format_html(
            '<input type="checkbox" name="{}" value="{}" class="action-select" '
            'aria-label="Select {}">',
            ACTION_CHECKBOX_NAME,
            str(event.pk),
            event.event_identifier,
        )

    @admin.display(ordering="event_type")
    def type(self, event: Event) -> str:
        return vocabulary.label(event.event_type)

    @admin.display(description="first outcome", ordering="event_outcome")
    def outcome(self, event: Event) -> str:
        return vocabulary.label(event.event_outcome)

    def linked_objects(self, event: Event) -> str:
        """What a user who may only view events sees in place of the form's field."""
        return event.link_objects_string()

    def get_paginator(
        self, request: HttpRequest, queryset: Any, per_page: int, *args: Any, **kwargs: Any
    ) -> Any:
        # A host's subclass may show some users only some events.
        search = None if self.get_queryset(request).query.where else search_of(request, queryset)
        if search is None:
            return super().get_paginator(request, queryset, per_page, *args, **kwargs)
        return SearchPaginator(search, self.get_queryset(request), per_page)

    def get_readonly_fields(self, request: HttpRequest, obj: Event | None = None) -> list[str]:
        return ["event_identifier"] if obj else []

    def matching(self, request: HttpRequest, queryset: Any, term: str) -> tuple[Any, bool]:
        if term and "\0" not in term:
            for search in (Search(identifier=term), Search(object=term), Search(agent=term)):
                if search.positions(1):
                    return search.narrow(queryset), False
        return super().matching(request, queryset, term)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        before, after = (
            set(_lines(form.initial["linked_objects"])),
            set(_lines(form.cleaned_data["linked_objects"])),
        )
        for name in sorted(after - before):
            linked = LinkObject.objects.filter(pk=name).first()
            if linked is None or linked.pk != name:
                linked = LinkObject.objects.create(object_identifier=name, object_type="local")
            form.instance.linking_objects.add(linked)
        EventObjectLink.objects.filter(event=form.instance, linkobject__in=before - after).delete()


@admin.register(LinkObject)
class LinkObjectAdmin(RecordedAdmin):
    list_display = ("object_identifier", "object_type")
    search_fields = ("^object_identifier",)
    ordering = ("object_identifier",)
    show_full_result_count = False

    def get_readonly_fields(self, request: HttpRequest, obj: LinkObject | None = None) -> list[str]:
        return ["object_identifier"] if obj else []


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.split("\n") if line.strip()]

"""Events in the admin."""

from __future__ import annotations

from typing import Any

from django.contrib import admin
from django.contrib.admin.views.main import ChangeList
from django.db import router
from django.db.models import QuerySet
from django.db.models.signals import post_save
from django.http import HttpRequest
from django.utils.html import format_html

from .. import store, vocabulary
from ..forms.admin.event_dates import TIME_COLUMNS, load_times
from ..forms.admin.events import EventForm
from ..ledger import Damaged
from ..models import Event
from ..search import Search
from .event_filters import DateFilter, KindFilter, ResultFilter
from .paging import SearchPaginator, search_of
from .recorded import RecordedAdmin
from .saving import author_of

_LONG_COLUMNS = ("event_detail", "event_outcome_detail")
_SEARCHED = ("event_type", "event_outcome", *_LONG_COLUMNS)
_AGENT_COLUMNS = (
    "linking_agent_identifier_type",
    "linking_agent_identifier_value",
    "linking_agent_role",
)
_ONE_LINE = '<span class="nowrap">{}</span>'


class EventList(ChangeList):
    """A page of events, with their dates."""

    def get_results(self, request: HttpRequest) -> None:
        super().get_results(request)
        load_times(list(self.result_list))


@admin.register(Event)
class EventAdmin(RecordedAdmin):
    form = EventForm
    list_display = ("event_identifier", "type", "outcome", "date", "added")
    list_filter = (KindFilter, ResultFilter, DateFilter)
    ordering = ("-ordinal",)
    search_fields = _SEARCHED
    search_help_text = (
        "The whole identifier of an event, an object or an agent, "
        "or words from a type, an outcome, a detail or a note."
    )
    show_full_result_count = False
    list_per_page = 25  # Django takes longer over a row than the store does over a page of them.
    deletion_note = (
        "A deleted event leaves the pages, the API and the fixity report. Its objects and agents "
        "stay. The ledger keeps its versions, which only the command purge erases."
    )
    fieldsets = (
        (
            None,
            {
                "description": "This form shows an event's first detail, outcome, note and agent. "
                "Saving it keeps the others, and the ledger keeps the version before.",
                "fields": (
                    "event_identifier",
                    "event_identifier_type",
                    "event_type",
                    "event_date_time",
                    "event_detail",
                    "linked_objects",
                ),
            },
        ),
        ("Outcome", {"fields": ("event_outcome", "event_outcome_detail")}),
        ("Agent", {"fields": _AGENT_COLUMNS}),
    )

    @admin.display(ordering="event_type")
    def type(self, event: Event) -> str:
        return vocabulary.label(event.event_type)

    @admin.display(description="first outcome", ordering="event_outcome")
    def outcome(self, event: Event) -> str:
        return vocabulary.label(event.event_outcome)

    @admin.display(ordering="event_date_time")
    def date(self, event: Any) -> str:
        return format_html(_ONE_LINE, event.shown_date)

    @admin.display(ordering="event_added")
    def added(self, event: Any) -> str:
        return format_html(_ONE_LINE, event.shown_added)

    def linked_objects(self, event: Event) -> str:
        """Return what a user who may only view events sees in place of the form's field."""
        return event.link_objects_string()

    def describe(self, rows: list[Any]) -> list[str]:
        load_times(rows)
        return [
            ", ".join(filter(None, (self.type(row), row.shown_date, self.outcome(row), str(row))))
            for row in rows
        ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Event]:
        """Defer the columns that may be huge, and the times, which ``load_times`` reads."""
        return super().get_queryset(request).defer(*_LONG_COLUMNS, *TIME_COLUMNS)

    def get_object(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Event | None:
        if event := super().get_object(request, *args, **kwargs):
            load_times([event])
        return event

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> Any:
        return EventList

    def get_paginator(
        self, request: HttpRequest, queryset: Any, per_page: int, *args: Any, **kwargs: Any
    ) -> Any:
        # A host's subclass may show some users only some events.
        search = None if self.get_queryset(request).query.where else search_of(request, queryset)
        if search is None:
            return super().get_paginator(request, queryset, per_page, *args, **kwargs)
        return SearchPaginator(search, self.get_queryset(request), per_page)

    def get_fieldsets(self, request: HttpRequest, obj: Event | None = None) -> Any:
        """Show a user who may only view an event its date, and not the column."""
        fieldsets: Any = super().get_fieldsets(request, obj)
        if obj is None or self.has_change_permission(request, obj):
            return fieldsets
        return [
            (title, {"fields": ["date" if f == "event_date_time" else f for f in part["fields"]]})
            for title, part in fieldsets
        ]

    def get_readonly_fields(self, request: HttpRequest, obj: Event | None = None) -> list[str]:
        return ["event_identifier"] if obj else []

    def matching(self, request: HttpRequest, queryset: Any, term: str) -> tuple[Any, bool]:
        if term and "\0" not in term:
            for search in (Search(identifier=term), Search(object=term), Search(agent=term)):
                if search.positions(1):
                    return search.narrow(queryset), False
        if term and tuple(self.get_search_fields(request)) == _SEARCHED:
            return Search(q=term).narrow(queryset), False
        return super().matching(request, queryset, term)  # A host has fields of its own.

    def save_model(self, request: HttpRequest, obj: Event, form: Any, change: bool) -> None:
        """Store the whole record: a row can hold neither a partial date nor a link's roles."""
        if getattr(obj, "has_junk_time", False):
            raise Damaged.row("event", obj.event_identifier, "a time in its row cannot be read")
        if not isinstance(form, EventForm) or (change and form.stored is None):
            super().save_model(request, obj, form, change)
            return
        record, by = form.edited_record(), author_of(request)
        if form.stored is None:
            obj.pk = store.add(record, by=by).ordinal
        elif form.has_changed() and record != form.stored.record:
            store.replace(form.stored.identifier, record, form.stored.original, by=by)
        else:
            return
        using = router.db_for_write(Event)
        obj.refresh_from_db(using)
        post_save.send(
            type(obj), instance=obj, created=not change, raw=False, using=using, update_fields=None
        )

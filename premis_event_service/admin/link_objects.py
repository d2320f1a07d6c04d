"""The objects that events are about, in the admin."""

from __future__ import annotations

from typing import Any

from django.contrib import admin
from django.contrib.admin.views.main import ChangeList
from django.db.models import Count
from django.http import HttpRequest

from ..models import EventObjectLink, LinkObject
from ..search.object_lookups import object_names
from .deleting import events_phrase
from .recorded import RecordedAdmin


class ObjectList(ChangeList):
    """A page of objects, with the names that their descriptions give them."""

    def get_results(self, request: HttpRequest) -> None:
        super().get_results(request)
        names = object_names([row.pk for row in self.result_list])
        for row in self.result_list:
            row.described_name = names.get(row.pk, "")


@admin.register(LinkObject)
class LinkObjectAdmin(RecordedAdmin):
    list_display = ("object_identifier", "name", "object_type")
    search_fields = ("^object_identifier",)
    ordering = ("object_identifier",)
    show_full_result_count = False
    deletion_note = (
        "The events of a deleted object stay, but each gets a new version without its link to "
        "that object. Its description stays, until the command purge erases it."
    )

    def name(self, row: LinkObject) -> str:
        return getattr(row, "described_name", "")

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> Any:
        return ObjectList

    def get_readonly_fields(self, request: HttpRequest, obj: LinkObject | None = None) -> list[str]:
        return ["object_identifier"] if obj else []

    def describe(self, rows: list[Any]) -> list[str]:
        links = EventObjectLink.objects.filter(linkobject__in=rows)
        counts = dict(links.values_list("linkobject").annotate(Count("pk")))
        return [f"{row}, linked to {events_phrase(counts.get(row.pk, 0))}" for row in rows]

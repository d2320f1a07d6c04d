"""The ledger in the admin, to be read only."""

from __future__ import annotations

import json
import zlib
from typing import Any

from django.contrib import admin
from django.contrib.admin.views.main import ALL_VAR, ORDER_VAR, PAGE_VAR
from django.core.paginator import Paginator
from django.db.models import Max, QuerySet
from django.http import HttpRequest
from django.utils.functional import cached_property
from django.utils.html import format_html

from ..ledger import SUBJECTS, format
from ..models import LedgerEntry
from ..presentation.wording import shown_time


class _ActionFilter(admin.SimpleListFilter):
    title = parameter_name = "action"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        actions = (format.ADD, format.REPLACE, *format.ENDINGS, format.ADOPT, format.UNRECORDED)
        return [(action, action.capitalize()) for action in actions]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        action = (self.value() or "").replace("\0", "?")
        return queryset.filter(action=action) if action else queryset


class _NumberedPaginator(Paginator):
    """Uses the last entry's number as the total, to avoid counting the whole ledger."""

    @cached_property
    def count(self) -> int:
        return int(LedgerEntry.objects.aggregate(last=Max("number"))["last"] or 0)


@admin.register(LedgerEntry)
class LedgerEntryAdmin(admin.ModelAdmin):
    list_display = ("number", "when", "action", "subject", "identifier", "author")
    list_filter = (_ActionFilter,)
    ordering = ("-number",)
    sortable_by = ("number",)
    search_fields = ("identifier",)
    search_help_text = "The whole identifier of an event, or of anything else in the ledger."
    show_full_result_count = False
    fields = readonly_fields = (*list_display, "entry_hash", "facts", "premis", "original")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_queryset(self, request: HttpRequest) -> QuerySet[LedgerEntry]:
        return super().get_queryset(request).defer("payload")

    def get_paginator(
        self, request: HttpRequest, queryset: Any, per_page: int, *args: Any, **kwargs: Any
    ) -> Paginator:
        is_whole = request.GET.keys() <= {ALL_VAR, ORDER_VAR, PAGE_VAR}
        return (_NumberedPaginator if is_whole else Paginator)(queryset, per_page, *args, **kwargs)

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        if term := search_term.strip():
            lookups = [
                format.lookup(name, written)
                for name, subject in SUBJECTS.items()
                for written in subject.ways_to_write(term)
            ]
            queryset = queryset.filter(lookup__in=lookups)
        return queryset, False

    def when(self, entry: LedgerEntry) -> str:
        return shown_time(entry.recorded)

    @admin.display(description="hash")
    def entry_hash(self, entry: LedgerEntry) -> str:
        return bytes(entry.hash).hex()

    def facts(self, entry: LedgerEntry) -> str:
        return _part(entry, 0)

    @admin.display(description="PREMIS as understood")
    def premis(self, entry: LedgerEntry) -> str:
        return _part(entry, 1)

    @admin.display(description="As received")
    def original(self, entry: LedgerEntry) -> str:
        return _part(entry, 2)


def _part(entry: LedgerEntry, position: int) -> str:
    if entry.payload is None:
        return "Erased."
    try:
        text = format.decompress(bytes(entry.payload), entry.format).split(b"\0", 2)[position]
        shown = text.decode() if position else json.dumps(json.loads(text), ensure_ascii=False)
    except (zlib.error, ValueError, LookupError, TypeError):
        return "Unreadable: run the command verify."
    # A text area wraps and scrolls with no style of ours, which a strict policy would refuse.
    area = '<textarea readonly cols="55" rows="{}" aria-label="{}">{}</textarea>'
    label = ("Facts", "PREMIS as understood", "As received")[position]
    return format_html(area, 14 if position else 3, label, shown) if shown else "None."

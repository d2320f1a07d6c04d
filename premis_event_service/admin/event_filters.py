"""The filters beside the admin's list of events."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from .. import dates, settings, vocabulary
from ..models import Event
from ..search import Search, menus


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
        return [(code, label) for code, label in kinds if code in in_use or code == self.value()]


class ResultFilter(_SearchFilter):
    title = parameter_name = "result"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(result, result.capitalize()) for result in vocabulary.RESULTS]


class DateFilter(admin.SimpleListFilter):
    """Filters by the event's own date. Django's would count an undated event by its arrival."""

    title = parameter_name = "date"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [
            ("today", "Today"),
            ("week", "Past 7 days"),
            ("month", "This month"),
            ("year", "This year"),
        ]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Event]) -> QuerySet[Event]:
        if not self.value():
            return queryset
        zone = settings.site_zone()
        today = datetime.now(zone).date()
        periods = {
            "today": (f"{today}",),
            "week": (f"{today - timedelta(days=7)}", f"{today}"),
            "month": (f"{today:%Y-%m}",),
            "year": (f"{today:%Y}",),
        }
        if (period := periods.get(self.value() or "")) is None:
            return queryset.none()
        start, _ = dates.read_period(period[0], zone)
        _, end = dates.read_period(period[-1], zone)
        return Search(start=start, end=end).narrow(queryset)

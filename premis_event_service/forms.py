"""The parameters of a search, for every route and format that lists events."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError

from . import dates, settings, vocabulary, widgets
from .errors import Invalid, quoted
from .pagination import Cursor, Window
from .records import Term
from .search import ORDERS, Search

MAX_COUNT = 1000
_LARGEST = 2**53
# What Python makes of a command line's bytes that are not in its encoding.
_NOT_UNICODE = re.compile("[\ud800-\udfff]")


class ParameterForm(forms.Form):
    """Query parameters, some of which have a second name. Errors use the name that was sent."""

    #: The field that each second name stands for.
    ALIASES: Mapping[str, str] = {}

    def __init__(self, data: Mapping[str, Any] | None = None, *args: Any, **kwargs: Any) -> None:
        self.sent_as: dict[str, str] = {}
        self._conflicts: set[str] = set()
        super().__init__(None if data is None else self._by_field(data), *args, **kwargs)

    def _by_field(self, data: Mapping[str, Any]) -> dict[str, str]:
        values: dict[str, str] = {}
        for name in data:
            field = self.ALIASES.get(name, name)
            for value in data.getlist(name) if hasattr(data, "getlist") else [data[name]]:
                if isinstance(value, datetime):
                    value = value.isoformat(timespec="microseconds")
                if text := "" if value is None else str(value).strip():
                    self.sent_as.setdefault(field, name)
                    if values.setdefault(field, text) != text:
                        self._conflicts.add(field)
        return values

    def clean(self) -> dict[str, Any] | None:
        for field in sorted(self._conflicts & self.fields.keys()):
            self.add_error(field, "It is given more than once, with different values.")
        for field in self.fields.keys() & self.data.keys():
            if _NOT_UNICODE.search(self.data[field]):
                self.add_error(field, "It has bytes that are not valid text.")
        return super().clean()

    def valid(self) -> dict[str, Any]:
        """The cleaned values. Raises ``Invalid``, naming each parameter that is wrong."""
        if not self.is_valid():
            raise Invalid("\n".join(self.problems()))
        return self.cleaned_data

    def problems(self) -> list[str]:
        """A sentence for each parameter that is wrong."""
        return [
            f"{self.sent_as.get(field, field)}: {' '.join(map(str, errors))}"
            for field, errors in self.errors.items()
        ]


class PagingForm(ParameterForm):
    """``start``, ``count`` and ``page``."""

    start = forms.IntegerField(required=False, min_value=1, max_value=_LARGEST)
    count = forms.IntegerField(required=False, min_value=1, max_value=MAX_COUNT)
    page = forms.IntegerField(required=False, min_value=1, max_value=_LARGEST)
    cursor = forms.CharField(required=False, widget=forms.HiddenInput)

    def clean_cursor(self) -> Cursor | None:
        try:
            return Cursor.decode(text) if (text := self.cleaned_data["cursor"]) else None
        except Invalid as refusal:
            raise ValidationError(refusal.reason) from None

    def window(self, default_size: int) -> Window:
        values = self.valid()
        size = values["count"] or default_size
        return Window(size, values["start"], values["page"], values["cursor"])


class Period(NamedTuple):
    """The first and the last instant of a date. As a string it can be searched for again."""

    first: int
    last: int
    text: str

    def __str__(self) -> str:
        return self.text


class PeriodField(forms.CharField):
    """A whole or partial date."""

    widget = widgets.PeriodInput

    def clean(self, value: Any) -> Period | None:
        text = super().clean(value)
        try:
            return Period(*dates.read_period(text, settings.site_zone()), text) if text else None
        except Invalid as refusal:
            raise ValidationError(refusal.reason) from None


class EventSearchForm(PagingForm):
    """Every filter and order of a list of events."""

    ALIASES = {
        "type": "event_type",
        "outcome": "event_outcome",
        "link_object_id": "linked_object_id",
        "sort_by": "orderby",
    }
    FILTERS = (
        *("kind", "result", "start_date", "end_date", "added_since"),
        *("linked_object_id", "agent", "identifier", "event_type", "event_outcome"),
    )

    event_type = forms.CharField(
        required=False, label="Stored type", widget=widgets.LazySelect(widgets.types)
    )
    event_outcome = forms.CharField(
        required=False, label="Stored outcome", widget=widgets.LazySelect(widgets.outcomes)
    )
    start_date = PeriodField(required=False, label="From")
    end_date = PeriodField(required=False, label="To")
    linked_object_id = forms.CharField(required=False, label="Object", widget=widgets.TextInput)
    agent = forms.CharField(required=False, widget=widgets.TextInput)
    identifier = forms.CharField(required=False, label="Event", widget=widgets.TextInput)
    added_since = PeriodField(required=False)
    kind = forms.CharField(required=False, widget=widgets.LazySelect(widgets.kinds))
    result = forms.CharField(required=False, widget=widgets.LazySelect(widgets.results))
    min_ordinal = forms.IntegerField(
        required=False, min_value=0, max_value=_LARGEST, widget=forms.HiddenInput
    )
    orderby = forms.CharField(required=False, widget=forms.HiddenInput)
    orderdir = forms.CharField(required=False, widget=forms.HiddenInput)

    def filters(self) -> list[forms.BoundField]:
        """The fields that a page draws. Its menus share one look at the store."""
        in_use = cache(widgets.spellings_in_use)
        for field in self.fields.values():
            if isinstance(field.widget, widgets.LazySelect):
                field.widget.in_use = in_use
        return [self[name] for name in self.FILTERS]

    def is_filtered(self) -> bool:
        return any(name in self.data for name in (*self.FILTERS, "min_ordinal"))

    def carried(self) -> list[tuple[str, str]]:
        """The good parameters that a page has no field for, and keeps when its form is sent."""
        names = ("count", "orderby", "orderdir", "min_ordinal")
        return [(n, self.data[n]) for n in names if n in self.data and n not in self.errors]

    def clean_kind(self) -> str:
        text = self.cleaned_data["kind"]
        kind = settings.vocabulary().kind(Term(text))
        if text and not kind:
            raise ValidationError(
                f"{quoted(text)} is not a Library of Congress event type. "
                "Give a code or a label, such as fix or fixity check."
            )
        return kind or ""

    def clean_result(self) -> str:
        return _one_of(self.cleaned_data["result"].lower(), vocabulary.RESULTS)

    def clean_orderdir(self) -> str:
        return _one_of(self.cleaned_data["orderdir"].lower(), ("ascending", "descending"))

    def clean_orderby(self) -> str:
        text = self.cleaned_data["orderby"]
        sign, name = ("-", text[1:]) if text.startswith("-") and text != "-" else ("", text)
        return sign + _one_of("event_date_time" if name == "event_date" else name, ORDERS)

    def search(self, default_order: str = "-ordinal") -> Search:
        """The search that the parameters describe. Raises ``Invalid`` if any is wrong."""
        values = self.valid()
        order = values["orderby"] or default_order
        descending = order.startswith("-")
        if values["orderdir"] and not values["orderby"].startswith("-"):
            descending = values["orderdir"] == "descending"
        return Search(
            start=values["start_date"] and values["start_date"].first,
            end=values["end_date"] and values["end_date"].last,
            type=values["event_type"],
            outcome=values["event_outcome"],
            kind=values["kind"],
            result=values["result"],
            object=values["linked_object_id"],
            agent=values["agent"],
            identifier=values["identifier"],
            added_since=values["added_since"] and values["added_since"].first,
            max_ordinal=values["min_ordinal"],
            order=order.lstrip("-"),
            descending=descending,
        )


def search_for(**parameters: Any) -> Search:
    """A search from Python values. Unlike a query string, it may not name an unknown parameter."""
    unknown = parameters.keys() - {*EventSearchForm.base_fields, *EventSearchForm.ALIASES}
    if unknown:
        raise TypeError(f"Unknown search parameters: {', '.join(sorted(unknown))}")
    return EventSearchForm(parameters).search()


def _one_of(value: str, allowed: Iterable[str]) -> str:
    if value and value not in allowed:
        raise ValidationError(f"{quoted(value)} is not one of {', '.join(allowed)}.")
    return value

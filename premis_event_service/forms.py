"""The parameters of a search, for every route and format that lists events."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from . import dates, settings, vocabulary
from .errors import Invalid, quoted
from .models import EventTally
from .pagination import Cursor, Window
from .records import Term
from .search import ORDERS, Search, names
from .spellings import Spelling

MAX_COUNT = 1000
_LARGEST = 2**53

Choices = list[tuple[str, str]]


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
        return super().clean()

    def valid(self) -> dict[str, Any]:
        """The cleaned values. Raises ``Invalid``, naming each parameter that is wrong."""
        if not self.is_valid():
            raise Invalid(
                "\n".join(
                    f"{self.sent_as.get(field, field)}: {' '.join(map(str, errors))}"
                    for field, errors in self.errors.items()
                )
            )
        return self.cleaned_data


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


class PeriodField(forms.CharField):
    """A whole or partial date. It cleans to the first and the last instant that it covers."""

    def clean(self, value: Any) -> tuple[int, int] | None:
        text = super().clean(value)
        try:
            return dates.read_period(text, settings.site_zone()) if text else None
        except Invalid as refusal:
            raise ValidationError(refusal.reason) from None


class _LazySelect(forms.Select):
    """Asks for its choices only when it is drawn, and always offers the value that was sent."""

    def __init__(self, offer: Any) -> None:
        super().__init__()
        self.offer = offer

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        choices = self.offer()
        if value and value not in dict(choices):
            choices.append((value, value))
        self.choices = choices
        return super().get_context(name, value, attrs)


def spellings_in_use() -> list[Spelling]:
    tallies = EventTally.objects.filter(agent=EventTally.ANY_AGENT)
    in_use = set(tallies.values_list("facet", flat=True).distinct())
    return [spelling for number, spelling in names.facets().items() if number in in_use]


def type_choices() -> Choices:
    if settings.is_set("EVENT_TYPE_CHOICES"):
        return list(settings.EVENT_TYPE_CHOICES)
    return _offered(spelling.type.value for spelling in spellings_in_use())


def outcome_choices() -> Choices:
    if settings.is_set("EVENT_OUTCOME_CHOICES"):
        return list(settings.EVENT_OUTCOME_CHOICES)
    return _offered(term.value for spelling in spellings_in_use() for term in spelling.outcomes)


def _offered(values: Iterable[str]) -> Choices:
    """Stored values as choices that match just themselves. Two with one label show their values."""
    by_label: dict[str, list[str]] = {}
    for value in sorted(set(values) - {""}):
        by_label.setdefault(vocabulary.label(value), []).append(value)
    choices = [
        (
            value if vocabulary.is_uri(value) else f'"{value}"',
            label if len(alike) == 1 else f"{label} ({value})",
        )
        for label, alike in sorted(by_label.items())
        for value in alike
    ]
    return [("", "Any"), *choices]


class EventSearchForm(PagingForm):
    """Every filter and order of a list of events."""

    ALIASES = {
        "type": "event_type",
        "outcome": "event_outcome",
        "link_object_id": "linked_object_id",
        "sort_by": "orderby",
    }

    event_type = forms.CharField(required=False, label="Type", widget=_LazySelect(type_choices))
    event_outcome = forms.CharField(
        required=False, label="Outcome", widget=_LazySelect(outcome_choices)
    )
    start_date = PeriodField(required=False, label="From")
    end_date = PeriodField(required=False, label="To")
    linked_object_id = forms.CharField(required=False, label="Object")
    agent = forms.CharField(required=False)
    identifier = forms.CharField(required=False, label="Event")
    added_since = PeriodField(required=False)
    kind = forms.CharField(required=False)
    result = forms.CharField(required=False)
    min_ordinal = forms.IntegerField(
        required=False, min_value=0, max_value=_LARGEST, widget=forms.HiddenInput
    )
    orderby = forms.CharField(required=False, widget=forms.HiddenInput)
    orderdir = forms.CharField(required=False, widget=forms.HiddenInput)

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
            start=values["start_date"] and values["start_date"][0],
            end=values["end_date"] and values["end_date"][1],
            type=values["event_type"],
            outcome=values["event_outcome"],
            kind=values["kind"],
            result=values["result"],
            object=values["linked_object_id"],
            agent=values["agent"],
            identifier=values["identifier"],
            added_since=values["added_since"] and values["added_since"][0],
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

"""The form of filters above a list of events, and what a page says of it."""

from __future__ import annotations

from typing import Any, NamedTuple

from django import forms

from .. import instants, settings
from ..forms import EventSearchForm
from .links import Query

_FIRST_FOUR_DIGIT_YEAR = 1000


class FilterPageForm(EventSearchForm):
    """The search form on a page, where people type and the fields have labels."""

    whole_year = forms.IntegerField(
        required=False,
        min_value=_FIRST_FOUR_DIGIT_YEAR,
        max_value=9999,
        error_messages=dict.fromkeys(
            ("invalid", "min_value", "max_value"), "Write a year with four digits, as in 2024."
        ),
    )

    def clean(self) -> dict[str, Any] | None:
        super().clean()
        start, end = self.cleaned_data.get("start_date"), self.cleaned_data.get("end_date")
        if start and end and start.first > end.last and "whole_year" not in self.data:
            to = self["end_date"].label
            self.add_error("start_date", f"{start} is later than {to}, {end}.{_year_advice(end)}")
        return self.cleaned_data

    def problems(self) -> list[str]:
        """Return a sentence for each wrong value, which names its field as the page labels it."""
        return [
            f"{self._name_of(name)}: {' '.join(map(str, errors))}"
            for name, errors in self.errors.items()
        ]

    def _name_of(self, name: str) -> str:
        """Give a field's label, and its name in the address too where that differs."""
        sent = self.sent_as.get(name, name)
        if name != "whole_year" and name not in {field.name for field in self.filters()}:
            return sent
        label = str(self[name].label)
        return label if label.lower() == sent.replace("_", " ") else f"{label} ({sent})"


class FilterAlone(NamedTuple):
    """One filter of a search that found nothing, and how many events it matches by itself."""

    label: str
    value: str
    total: int
    advice: str
    #: The same search without this filter.
    without: str


def filters_alone(form: EventSearchForm, query: Query) -> list[FilterAlone]:
    """Try each filter of a search that found nothing by itself, to show which is to blame."""
    labels = {field.name: str(field.label) for field in form.filters()}
    labels["min_ordinal"] = "min_ordinal"
    sent = {name: query.sent[name] for name in labels if name in query.sent}
    found = []
    for name, value in sent.items():
        total = EventSearchForm({name: value}).search().count() if len(sent) > 1 else 0
        advice = "" if total else _advice(name, form.cleaned_data[name])
        found.append(FilterAlone(labels[name], value, total, advice, query.changed(**{name: None})))
    return sorted(found, key=lambda alone: alone.total > 0)


def _advice(name: str, value: Any) -> str:
    if name == "q":
        return "An event must have every word, whole. An object's name is none of its words."
    if name in ("linked_object_id", "within", "agent", "identifier"):
        return "An identifier must be whole, in its own letter case."
    return _year_advice(value).strip() if name == "end_date" else ""


def _year_advice(period: Any) -> str:
    """Explain a year such as 0024, which is what a browser's date picker makes of "24"."""
    year = instants.to_datetime(period.first, settings.site_zone()).year
    if year >= _FIRST_FOUR_DIGIT_YEAR:
        return ""
    return f" That is in the year {year}: write all four digits of a year."

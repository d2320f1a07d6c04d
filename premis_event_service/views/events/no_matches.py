"""Which filter emptied a search for events."""

from __future__ import annotations

from typing import Any, NamedTuple

from ...forms import EventSearchForm
from ...forms.event_filters import year_advice
from ..links import Query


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
    return year_advice(value).strip() if name == "end_date" else ""

"""The parameters of a search, for every route and format that lists events."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from django import forms

from ..presentation.wording import Words
from ..search import FILTERS, ORDERS, Search
from ..search.fields import one_of
from ..vocabulary.spellings import Spelling
from .parameters import PagingForm

#: The orders that can go by a page's labels, each with the value of ``orderby`` that asks for that.
BY_LABEL = {"event_type": "type_label", "event_outcome": "outcome_label"}
#: Every value of ``orderby``.
ORDER_NAMES = (*ORDERS, *BY_LABEL.values())

#: A form with a field for each row of ``FILTERS``.
_FilterFields: Any = type(
    "_FilterFields", (PagingForm,), {it.field_name: it.field for it in FILTERS}
)


class EventSearchForm(_FilterFields):
    """Every filter and order of a list of events."""

    ALIASES = {name: it.field_name for it in FILTERS for name in it.names} | {"sort_by": "orderby"}

    orderby = forms.CharField(required=False, widget=forms.HiddenInput)
    orderdir = forms.CharField(required=False, widget=forms.HiddenInput)

    def filters(self) -> list[forms.BoundField]:
        """Return the fields that a page draws."""
        return [self[it.field_name] for it in FILTERS if not it.field.widget.is_hidden]

    def is_filtered(self) -> bool:
        return any(it.field_name in self.data for it in FILTERS)

    def carried(self) -> list[tuple[str, str]]:
        """Return the good parameters that a page has no field for, but must send again."""
        hidden = [it.field_name for it in FILTERS if it.field.widget.is_hidden]
        names = ("count", "orderby", "orderdir", *hidden)
        return [(n, self.data[n]) for n in names if n in self.data and n not in self.errors]

    def clean_orderdir(self) -> str:
        return one_of(self.cleaned_data["orderdir"].lower(), ("ascending", "descending"))

    def clean_orderby(self) -> str:
        text = self.cleaned_data["orderby"]
        sign, name = ("-", text[1:]) if text.startswith("-") and text != "-" else ("", text)
        return sign + one_of("event_date_time" if name == "event_date" else name, ORDER_NAMES)

    def search(self, default_order: str = "-ordinal") -> Search:
        """Return the search that the parameters describe. Raises ``Invalid`` if any is wrong."""
        values = self.valid()
        order = values["orderby"] or default_order
        descending = order.startswith("-")
        if values["orderdir"] and not values["orderby"].startswith("-"):
            descending = values["orderdir"] == "descending"
        given = [it for it in FILTERS if values[it.field_name] not in (None, "")]
        filters = {it.attribute: it.convert(values[it.field_name]) for it in given}
        name = order.lstrip("-")
        column = next((it for it in BY_LABEL if BY_LABEL[it] == name), name)
        search = Search(**filters, order=column, descending=descending)
        return search if column == name else in_order_of_labels(search)


def in_order_of_labels(search: Search) -> Search:
    """Make an order by type or by outcome go by what the page shows, not by the stored values."""
    words = Words()

    def by_type(spelling: Spelling) -> str:
        return words.type(spelling.type).casefold()

    def by_outcome(spelling: Spelling) -> str:
        worst_first = words.outcomes(spelling.outcomes, spelling.type)
        return worst_first[0]["label"].casefold() if worst_first else ""

    keys = {"event_type": by_type, "event_outcome": by_outcome}
    return replace(search, sort_key=keys.get(search.order))


def search_for(**parameters: Any) -> Search:
    """Return a search from Python values. Unlike in a query string, unknown names are refused."""
    unknown = parameters.keys() - {*EventSearchForm.base_fields, *EventSearchForm.ALIASES}
    if unknown:
        raise TypeError(f"Unknown search parameters: {', '.join(sorted(unknown))}")
    return EventSearchForm(parameters).search()

"""The form of filters above a list of events."""

from __future__ import annotations

from typing import Any, NamedTuple

from django import forms

from .. import settings
from ..common import instants
from ..search import menus
from ..search.lookups import Lookups
from .event_search import EventSearchForm

_FIRST_FOUR_DIGIT_YEAR = 1000


class Control(NamedTuple):
    """A field as ``_filter_fields.html`` draws it: a menu if it has options, or else an input."""

    name: str
    label: str
    attributes: tuple[tuple[str, str], ...]
    #: Each option's value and label, and whether it is selected.
    options: tuple[tuple[str, str, bool], ...]
    error: str


class FilterPageForm(EventSearchForm):
    """The search form on a page, where people type and the fields have labels."""

    #: The look-ups of the page's search, if it has made them. The menus need the same.
    lookups: Lookups | None = None

    whole_year = forms.IntegerField(
        required=False,
        widget=forms.NumberInput({"placeholder": "Sets From and To"}),
        min_value=_FIRST_FOUR_DIGIT_YEAR,
        max_value=9999,
        error_messages=dict.fromkeys(
            ("invalid", "min_value", "max_value"), "Write a year with four digits, as in 2024."
        ),
    )

    def controls(self) -> tuple[Control, ...]:
        """Describe the visible fields in plain values, so that a page can reuse their HTML."""
        lookups = self.lookups or Lookups()
        self.fields["kind"].widget.get_choices = lambda: menus.kinds_or_none(lookups)
        self.fields["event_type"].widget.get_choices = lambda: menus.types(lookups)
        self.fields["event_outcome"].widget.get_choices = lambda: menus.outcomes(lookups)
        names = [field.name for field in self.filters()]
        names.insert(names.index("end_date") + 1, "whole_year")
        return tuple(map(self._control, names))

    def _control(self, name: str) -> Control:
        value = self.data.get(name, "")
        widget = self.fields[name].widget.get_context(name, value, None)["widget"]
        options = tuple(widget.get("options", ()))
        attributes = {} if options else {"type": widget["type"], "value": value}
        attributes |= {key: str(text) for key, text in widget["attrs"].items()}
        error = " ".join(map(str, self.errors.get(name, ())))
        return Control(name, str(self[name].label), tuple(attributes.items()), options, error)

    def clean(self) -> dict[str, Any] | None:
        super().clean()
        start, end = self.cleaned_data.get("start_date"), self.cleaned_data.get("end_date")
        if start and end and start.first > end.last and "whole_year" not in self.data:
            to = self["end_date"].label
            self.add_error("start_date", f"{start} is later than {to}, {end}.{year_advice(end)}")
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


def year_advice(period: Any) -> str:
    """Explain a year such as 0024, which is what a browser's date picker makes of "24"."""
    year = instants.to_datetime(period.first, settings.site_zone()).year
    if year >= _FIRST_FOUR_DIGIT_YEAR:
        return ""
    return f" That is in the year {year}: write all four digits of a year."

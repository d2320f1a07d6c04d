"""The forms that come from a table of filters: a list's, and the period report's."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from typing import Any, Generic, TypeVar

from django import forms

from ..errors import Invalid
from ..reports.filters import Filter
from ..reports.listing import Cursor, Listing
from ..search.pagination import Window
from .parameters import PagingForm, ParameterForm

_Listing = TypeVar("_Listing", bound=Listing[Any])

_PAGING = tuple(
    Filter(name, PagingForm.base_fields[name], meaning)
    for name, meaning in (
        ("count", "how many rows are wanted"),
        ("page", "the page of `count` rows, from 1"),
        ("start", "the number of the first row, from 1"),
    )
)


class FilterForm(ParameterForm):
    """A form with a field for each filter."""

    def __init__(self, table: Iterable[Filter], data: Mapping[str, Any]) -> None:
        self.table = tuple(table)
        self.ALIASES = {alias: it.name for it in self.table for alias in it.aliases}
        super().__init__(data)
        self.fields.update({it.name: copy.deepcopy(it.field) for it in self.table})

    def filters(self) -> list[forms.BoundField]:
        """Return the fields that a page draws."""
        with_rare = any(it.is_rare and it.name in self.data for it in self.table)
        drawn = [it for it in self.table if (with_rare or not it.is_rare) and it not in _PAGING]
        return [self[it.name] for it in drawn if not it.field.widget.is_hidden]

    def check_period(self) -> None:
        """Add an error if the period starts after its end."""
        start, end = self.cleaned_data.get("start_date"), self.cleaned_data.get("end_date")
        if start and end and start.first > end.last:
            self.add_error("start_date", f"{start} is later than the end, {end}.")

    def is_valid_on_a_page(self) -> bool:
        """Validate as a page does: a start after the end is an error, and errors go by label."""
        self.sent_as |= {field.name: str(field.label) for field in self.filters() if field.errors}
        if self.is_valid():
            self.check_period()
            self.sent_as |= {name: str(self[name].label) for name in self.errors}
        return self.is_valid()


class ListForm(FilterForm, Generic[_Listing]):
    """The filters of a list, and the page of it that is asked for."""

    def __init__(self, kind: type[_Listing], data: Mapping[str, Any]) -> None:
        self.kind = kind
        cursor = Filter(
            name=kind.cursor_name,
            field=forms.CharField(required=False, widget=forms.HiddenInput),
            help="where to go on, as a link to the next page gives it",
        )
        super().__init__((*kind.filters, *_PAGING, cursor), data)

    def clean(self) -> dict[str, Any] | None:
        if self.kind.refuses_backward_period:
            self.check_period()
        if text := self.cleaned_data.get(self.kind.cursor_name):
            try:
                self.kind().read_cursor(text)
            except Invalid as refusal:
                self.add_error(self.kind.cursor_name, refusal.reason)
        return super().clean()

    def is_filtered(self) -> bool:
        """Say whether any filter was sent, apart from those that always have a value."""
        return any(
            it.name in self.data for it in self.kind.filters if it.name not in self.kind.defaults
        )

    def carried(self) -> list[tuple[str, str]]:
        """Return the good parameters that the page has no field for, but must send again."""
        names = [*(it.name for it in self.kind.filters if it.field.widget.is_hidden), "count"]
        return [(n, self.data[n]) for n in names if n in self.data and n not in self.errors]

    def listing(self) -> _Listing:
        """Return the list that the parameters describe. Raises ``Invalid`` if any is wrong."""
        values = self.valid()
        return self.kind(**{it.name: values[it.name] for it in self.kind.filters})

    def window(self, listing: _Listing, default_size: int) -> tuple[int, Cursor]:
        """Return the size of the page, and where it begins. Raises ``PastTheEnd``."""
        values = self.valid()
        window = Window(values["count"] or default_size, values["start"], values["page"])
        if text := values[self.kind.cursor_name]:
            return window.size, listing.read_cursor(text)
        if window.page:
            window.check(listing.total)
        return window.size, Cursor(window.offset)

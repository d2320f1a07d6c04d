"""The parameters of the list of failures."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError

from ..reports import failures
from ..reports.failures import FailurePosition, FailureRow, FailureSearch
from ..search.fields import Box, KindField, one_of
from ..search.filters import LARGEST_NUMBER
from .pages import PeriodForm
from .parameters import MAX_COUNT

STATE_CHOICES = (*failures.STATES, failures.ALL)

_CURSOR = re.compile(r"(-?\d{1,18})_(\d{1,18})_(\d{1,18})", re.ASCII)


class FailureCursor(NamedTuple):
    """The row before a page, and how many rows that makes."""

    place: FailurePosition
    passed: int

    def encode(self) -> str:
        return "_".join(map(str, (*self.place, self.passed)))


class StateField(forms.CharField):
    """A failure's state, or "all". With none, it is "open"."""

    def clean(self, value: Any) -> str:
        return one_of(super().clean(value).lower(), STATE_CHOICES) or failures.OPEN


class FailuresForm(PeriodForm):
    """The filters of the list, which have the names that they have in a search of events."""

    ALIASES = {"link_object_id": "object", "linked_object_id": "object"}

    state = StateField(required=False)
    kind = KindField(required=False)
    within = forms.CharField(required=False, widget=Box)
    object = forms.CharField(required=False)
    identifier = forms.CharField(required=False)
    min_ordinal = forms.IntegerField(required=False, min_value=0, max_value=LARGEST_NUMBER)
    count = forms.IntegerField(required=False, min_value=1, max_value=MAX_COUNT)
    cursor = forms.CharField(required=False)

    def filters(self) -> list[forms.BoundField]:
        """Return the fields that the page draws."""
        return [self[name] for name in ("kind", "within", "start_date", "end_date")]

    def carried(self) -> list[tuple[str, str]]:
        """Return the good parameters that the page has no field for, but must send again."""
        names = ("state", "object", "identifier", "min_ordinal", "count")
        return [(n, self.data[n]) for n in names if n in self.data and n not in self.errors]

    def clean_cursor(self) -> FailureCursor | None:
        if not self.cleaned_data["cursor"]:
            return None
        match = _CURSOR.fullmatch(self.cleaned_data["cursor"])
        if match is None:
            raise ValidationError("This is not a cursor from one of the list's links.")
        instant, ordinal, passed = map(int, match.groups())
        return FailureCursor(FailurePosition(instant, ordinal), passed)

    def search(self) -> FailureSearch:
        """Return the search that the parameters describe. Raises ``Invalid`` if any is wrong."""
        values = self.valid()
        return FailureSearch(
            **{name: values[name] for name in ("state", "kind", "within", "object", "identifier")},
            **self.period(),
            max_ordinal=values["min_ordinal"],
        )

    def page(
        self, search: FailureSearch, default_size: int, most_objects: int | None = None
    ) -> tuple[list[FailureRow], FailureCursor | None]:
        """Return the rows that are asked for, and the next page's cursor if there is one."""
        values = self.valid()
        size, cursor = values["count"] or default_size, values["cursor"]
        found = search.positions(size + 1, cursor and cursor.place)
        rows = list(failures.failure_rows([it.ordinal for it in found[:size]], most_objects))
        passed = size + (cursor.passed if cursor else 0)
        return rows, FailureCursor(found[size - 1], passed) if len(found) > size else None

"""The parameters of the report for a period."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from ..errors import quoted
from ..reports import object_search
from ..reports.filters import END_DATE, START_DATE, Filter
from ..reports.period import PeriodReport
from ..search.fields import Box
from .lists import FilterForm

REPORT_FILTERS = (
    START_DATE,
    END_DATE,
    Filter(
        name="within",
        field=forms.CharField(required=False, label="Package or collection", widget=Box),
        help="report only on this package or collection",
        metavar="ID",
    ),
)


class ReportForm(FilterForm):
    """A period and a package. A mistake in either is an error, never an empty report."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        super().__init__(REPORT_FILTERS, data)

    def clean_within(self) -> str:
        text = self.cleaned_data["within"]
        known = text and object_search.find(text)
        if text and not known:
            raise ValidationError(f"No object has the identifier {quoted(text)}.")
        return known.identifier if known else ""

    def clean(self) -> dict[str, Any] | None:
        self.check_period()
        return super().clean()

    def report(self) -> PeriodReport:
        """Return the report that the parameters describe. Raises ``Invalid`` if any is wrong."""
        return PeriodReport(**self.valid())

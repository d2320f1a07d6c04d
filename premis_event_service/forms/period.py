"""The parameters of the report for a period."""

from __future__ import annotations

from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from ..errors import quoted
from ..reports import object_search
from ..reports.period import PeriodReport
from ..search.fields import Box
from .pages import PeriodForm


class ReportForm(PeriodForm):
    """A period and a package. A slip in either is an error, never an empty report."""

    within = forms.CharField(required=False, label="Package or collection", widget=Box)

    def clean_within(self) -> str:
        text = self.cleaned_data["within"]
        known = text and object_search.find(text)
        if text and not known:
            raise ValidationError(f"No object has the identifier {quoted(text)}.")
        return known.identifier if known else ""

    def clean(self) -> dict[str, Any] | None:
        self.check_order()
        return super().clean()

    def report(self) -> PeriodReport:
        """Return the report that the parameters describe. Raises ``Invalid`` if any is wrong."""
        return PeriodReport(**self.valid())

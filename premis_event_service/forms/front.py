"""The parameters of the front page, and of the box at the top of every page."""

from __future__ import annotations

from django import forms

from ..search.fields import WordsField
from .parameters import ParameterForm


class LookupForm(ParameterForm):
    """What was typed into the box at the top of every page."""

    q = WordsField(required=False)


class OverviewForm(ParameterForm):
    """The last month of the front page's chart."""

    until = forms.DateField(
        required=False,
        input_formats=["%Y-%m"],
        error_messages={"invalid": "Write a month as in 2017-05."},
    )

    def last_month(self) -> int | None:
        until = self.valid()["until"]
        return until.year * 12 + until.month - 1 if until else None

"""The parameters of an object's history, and of the feed of descriptions."""

from __future__ import annotations

from django import forms

from ..reports.fixity import DaysField
from ..search.filters import LARGEST_NUMBER
from .parameters import MAX_COUNT, PagingForm, ParameterForm


class HistoryForm(PagingForm):
    """A page of one object's history."""

    id = forms.CharField(required=False)
    max_age_days = DaysField()


class DescriptionFeedForm(ParameterForm):
    """A page of the descriptions that have changed after a ledger entry."""

    after = forms.IntegerField(required=False, min_value=0, max_value=LARGEST_NUMBER)
    count = forms.IntegerField(required=False, min_value=1, max_value=MAX_COUNT)

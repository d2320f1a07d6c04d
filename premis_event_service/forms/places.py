"""The parameters of the list of places, and of an object's checksum list."""

from __future__ import annotations

from django import forms

from ..records import MAX_VALUE_LENGTH
from .parameters import MAX_COUNT, ParameterForm


class PlacesForm(ParameterForm):
    copy = forms.CharField(required=False, help_text="the copy; by default, the one with no name")
    every_copy = forms.BooleanField(required=False, help_text="give the places of all copies")
    after = forms.CharField(required=False, help_text="the last object of the page before")
    count = forms.IntegerField(
        required=False, min_value=1, max_value=MAX_COUNT, help_text="how many objects a page has"
    )


class ChecksumsForm(ParameterForm):
    id = forms.CharField(max_length=MAX_VALUE_LENGTH)

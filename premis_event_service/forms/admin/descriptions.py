"""The admin's form for an object's description."""

from __future__ import annotations

from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from ...records import MAX_NAME_LENGTH, NOT_IN_XML
from ...reports import object_search
from .recorded import RecordedForm


class DescriptionForm(RecordedForm):
    name = forms.CharField(
        required=False, max_length=MAX_NAME_LENGTH, widget=forms.TextInput({"size": 80})
    )

    def clean(self) -> dict[str, Any]:
        for name, value in list(super().clean().items()):
            if isinstance(value, str) and NOT_IN_XML.search(value):
                self.add_error(name, "It has a character that XML cannot hold.")
        return self.cleaned_data

    def clean_identifier(self) -> str:
        identifier: str = self.cleaned_data["identifier"]
        known = object_search.find(identifier)
        if known is None:
            raise ValidationError("No event or description names an object by this identifier.")
        return known.identifier

"""A base for the forms that people fill in, whose fields ``_field.html`` draws."""

from __future__ import annotations

from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from ..records import MAX_VALUE_LENGTH, NOT_IN_XML


class TextField(forms.CharField):
    """Optional text that PREMIS can hold."""

    def __init__(self, max_length: int | None = MAX_VALUE_LENGTH, **options: Any) -> None:
        super().__init__(max_length=max_length, **{"required": False, **options})

    def validate(self, value: str) -> None:
        super().validate(value)
        if found := NOT_IN_XML.search(value):
            raise ValidationError(f"It has the character U+{ord(found[0]):04X}. Remove that.")


class LabelledForm(forms.Form):
    """A form whose errors are named by their fields' labels."""

    def problems(self) -> list[str]:
        """Return a sentence for each error."""
        return [
            f"{self[name].label}: {error}" if name in self.fields else str(error)
            for name, errors in self.errors.items()
            for error in errors
        ]

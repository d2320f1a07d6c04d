"""The base of the forms that read a query string, and the parameters of paging."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from ..errors import Invalid
from ..search.filters import LARGEST_NUMBER
from ..search.pagination import Cursor, Window

MAX_COUNT = 1000
# What Python makes of a command line's bytes that are not in its encoding.
_NOT_UNICODE = re.compile("[\ud800-\udfff]")


class ParameterForm(forms.Form):
    """Query parameters, some of which have a second name. Errors use the name that was sent."""

    #: The field that each second name stands for.
    ALIASES: Mapping[str, str] = {}

    def __init__(self, data: Mapping[str, Any] | None = None, *args: Any, **kwargs: Any) -> None:
        self.sent_as: dict[str, str] = {}
        self._conflicts: set[str] = set()
        super().__init__(None if data is None else self._by_field(data), *args, **kwargs)

    def _by_field(self, data: Mapping[str, Any]) -> dict[str, str]:
        values: dict[str, str] = {}
        for name in data:
            field = self.ALIASES.get(name, name)
            for value in data.getlist(name) if hasattr(data, "getlist") else [data[name]]:
                if isinstance(value, datetime):
                    value = value.isoformat(timespec="microseconds")
                if text := "" if value is None else str(value).strip():
                    self.sent_as.setdefault(field, name)
                    if values.setdefault(field, text) != text:
                        self._conflicts.add(field)
        return values

    def clean(self) -> dict[str, Any] | None:
        for field in sorted(self._conflicts & self.fields.keys()):
            self.add_error(field, "It is given more than once, with different values.")
        for field in self.fields.keys() & self.data.keys():
            if _NOT_UNICODE.search(self.data[field]):
                self.add_error(field, "It has bytes that are not valid text.")
        return super().clean()

    def valid(self) -> dict[str, Any]:
        """Return the cleaned values. Raises ``Invalid``, naming each parameter that is wrong."""
        if not self.is_valid():
            raise Invalid("\n".join(self.problems()))
        return self.cleaned_data

    def problems(self) -> list[str]:
        """Return a sentence for each parameter that is wrong."""
        return [
            f"{self.sent_as.get(field, field)}: {' '.join(map(str, errors))}"
            for field, errors in self.errors.items()
        ]


class PagingForm(ParameterForm):
    """``start``, ``count`` and ``page``."""

    start = forms.IntegerField(required=False, min_value=1, max_value=LARGEST_NUMBER)
    count = forms.IntegerField(required=False, min_value=1, max_value=MAX_COUNT)
    page = forms.IntegerField(required=False, min_value=1, max_value=LARGEST_NUMBER)
    cursor = forms.CharField(required=False, widget=forms.HiddenInput)

    def clean_cursor(self) -> Cursor | None:
        try:
            return Cursor.decode(text) if (text := self.cleaned_data["cursor"]) else None
        except Invalid as refusal:
            raise ValidationError(refusal.reason) from None

    def window(self, default_size: int) -> Window:
        values = self.valid()
        size = values["count"] or default_size
        return Window(size, values["start"], values["page"], values["cursor"])


def ignored_names(form: ParameterForm) -> list[str]:
    """List the parameters that a form was sent and has no field for."""
    return [name for field, name in form.sent_as.items() if field not in form.fields]

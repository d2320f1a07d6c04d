"""The base of the admin's forms for what the ledger records."""

from __future__ import annotations

from typing import Any

from ...errors import Invalid
from ...store import mysql_limits
from .merging import MergingForm


class RecordedForm(MergingForm):
    """Refuses a text that the database cannot hold."""

    def clean(self) -> dict[str, Any]:
        super().clean()
        for name, value in list(self.cleaned_data.items()):
            if isinstance(value, str):
                self.cleaned_data[name] = value.replace("\r\n", "\n")
                try:
                    mysql_limits.check_texts(None, [value])
                except Invalid as refusal:
                    self.add_error(name, refusal.reason)
        return self.cleaned_data

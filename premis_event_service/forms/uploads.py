"""The upload page's forms: the file, and ``import``'s options as boxes."""

from __future__ import annotations

import re
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.http import QueryDict
from django.utils.text import capfirst

from ..documents import Options
from ..documents.options import FIELDS, REPEATABLE_FIELDS
from ..importing.options import options_from
from ..sources import FORMATS
from .labelled import LabelledForm, TextField

FIELD_LABELS = {name: name.capitalize() for name in FIELDS} | {
    "identifier": "Event’s identifier",
    "type": "Action",
    "date_time": "Date",
}

#: An option as a refusal gives it, such as ``--date-order`` or ``--set type=``.
_FLAG = re.compile(r"--(?:(column|set) ['\"]?(\w+)=|([a-z-]+))")


class FileForm(LabelledForm):
    file = forms.FileField(
        error_messages={"required": "Choose a file.", "empty": "The file is empty."}
    )


class OptionsForm(LabelledForm):
    """Each field is named as its option is, or as in ``column_type`` and ``set_type``."""

    date_order = forms.ChoiceField(
        required=False,
        label="Order of dates",
        choices=[("", "As the dates show"), ("dmy", "Day first"), ("mdy", "Month first")],
    )
    within = TextField(label="Package", help_text="The package or collection of the objects.")
    object = TextField(label="Default object", help_text="For events that name none.")
    copy = TextField(label="Stored copy", help_text="For events that name none.")
    strip_prefix = TextField(
        max_length=None, label="Folder to remove", help_text="From the start of a report’s paths."
    )
    qualify = forms.BooleanField(
        required=False, help_text="Put the package’s identifier before those of its objects."
    )

    def __init__(self, data: QueryDict | None = None) -> None:
        super().__init__(data)
        formats = [("", "As the content shows")]
        formats += [(format.name, capfirst(format.label)) for format in FORMATS]
        # These two cannot be attributes: "prefix" is Django's own, and "from" is Python's.
        self.fields["prefix"] = TextField(help_text="To put before local objects and agents.")
        self.fields["from"] = forms.ChoiceField(required=False, label="Format", choices=formats)
        self._plain = list(self.fields)
        for name, label in FIELD_LABELS.items():
            headers = forms.TextInput({"list": "pes-headers"})
            self.fields[f"column_{name}"] = TextField(label=f"{label}: column", widget=headers)
            self.fields[f"set_{name}"] = TextField(max_length=None, label=f"{label}: if empty")

    def plain_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self._plain]

    def column_fields(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        """Pair the box for each field's column with the box for its value."""
        return [(self[f"column_{name}"], self[f"set_{name}"]) for name in FIELDS]

    def given(self) -> dict[str, Any]:
        """Return the boxes that are filled in, as they were sent."""
        return {name: self.data[name] for name in self.fields if self.data.get(name)}

    def options(self) -> Options:
        """Return the options of this valid form. Raises ``Invalid`` if they do not go together."""
        values = self.cleaned_data
        pairs = [(name, values[name]) for name in self._plain if values[name]]
        for name in FIELDS:
            headers = values[f"column_{name}"]
            several = headers.split("|") if name in REPEATABLE_FIELDS else [headers]
            pairs += [("column", f"{name}={header}") for header in several if header.strip()]
            if value := values[f"set_{name}"]:
                pairs.append(("set", f"{name}={value}"))
        return options_from(QueryDict(urlencode(pairs)))

    def named_in(self, refusal: str) -> list[forms.BoundField]:
        """Return the boxes for the options that a refusal gives as flags of ``import``."""
        names = (
            other.replace("-", "_") or f"{option}_{field}"
            for option, field, other in _FLAG.findall(refusal)
        )
        return [self[name] for name in dict.fromkeys(names) if name in self.fields]

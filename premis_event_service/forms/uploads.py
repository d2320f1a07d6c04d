"""The upload page's forms: the file, and ``import``'s options as boxes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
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

#: The boxes that say what to do with the events, and not how to read the file.
CHOICES = ("restore", "replace")

#: In a column's box, this says that no column is the field, whatever the headers are.
_NO_COLUMN = "(no column)"
#: An option as a message names it: as a flag, or before a colon at the message's start.
_OPTION = re.compile(r"(?<![\w'\"-])--(?:(column|set) (\w+)=\S*|([a-z-]+))|^(\w+)(?=: )")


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
    restore = forms.BooleanField(
        required=False, label="Store deleted events again", help_text="Purged events stay out."
    )
    replace = forms.BooleanField(
        required=False,
        label="Replace the earlier import",
        help_text="If this file was imported with other options, take that back.",
    )

    def __init__(self, data: Mapping[str, Any] | None = None) -> None:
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
        #: The file's own headers, and the names of the boxes that may mend what was refused.
        self.headers: list[str] = []
        self.mending: list[str] = []

    @classmethod
    def from_parameters(cls, parameters: Iterable[tuple[str, str]]) -> OptionsForm:
        """Return the form filled in with the options that an import's record has."""
        values: dict[str, list[str]] = {}
        for name, value in parameters:
            if name in ("column", "set"):
                field, _, value = value.partition("=")
                name = f"{name}_{field}"
                value = value or (_NO_COLUMN if name.startswith("column") else "")
            values.setdefault(name, []).append("on" if name == "qualify" else value)
        return cls({name: " | ".join(texts) for name, texts in values.items()})

    def offer_headers(self, headers: Iterable[str]) -> None:
        """Turn the box for each single column into a menu of the file's headers."""
        self.headers = [header for header in dict.fromkeys(headers) if header]
        for name in set(FIELDS) - set(REPEATABLE_FIELDS) if self.headers else ():
            field = self.fields[f"column_{name}"]
            offered = dict.fromkeys([*self.headers, _NO_COLUMN, self.data.get(f"column_{name}")])
            choices = [("", "By its usual name"), *((it, it) for it in offered if it)]
            field.widget = forms.Select(choices=choices)

    def mending_fields(self) -> list[forms.BoundField]:
        """Return the boxes that the page puts first. The next two methods leave them out."""
        return [self[name] for name in self.fields if name in self.mending]

    def plain_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self._plain if name not in self.mending]

    def column_fields(self) -> list[list[forms.BoundField]]:
        """Pair the box for each field's column with the box for its value."""
        pairs = ((f"column_{name}", f"set_{name}") for name in FIELDS)
        boxes = ([self[name] for name in pair if name not in self.mending] for pair in pairs)
        return [pair for pair in boxes if pair]

    def chosen(self) -> list[tuple[str, str]]:
        """Return the label of each box that is filled in, with its value as the page shows it."""
        shown = []
        for name, value in self.given().items():
            field = self.fields[name]
            value = dict(getattr(field, "choices", ())).get(value, value)
            shown.append(
                (str(self[name].label), "" if isinstance(field, forms.BooleanField) else value)
            )
        return shown

    def given(self) -> dict[str, Any]:
        """Return the boxes that are filled in, as they were sent."""
        return {name: self.data[name] for name in self.fields if self.data.get(name)}

    def options(self) -> Options:
        """Return the options of this valid form. Raises ``Invalid`` if they do not go together."""
        values = self.cleaned_data
        pairs = [(name, values[name]) for name in self._plain if values[name]]
        pairs = [pair for pair in pairs if pair[0] != "strip_prefix"]
        pairs += [("strip_prefix", folder) for folder in values["strip_prefix"].split(" | ")]
        for name in FIELDS:
            headers = values[f"column_{name}"]
            several = headers.split("|") if name in REPEATABLE_FIELDS else [headers]
            for header in filter(str.strip, several):
                pairs.append(("column", f"{name}={'' if header == _NO_COLUMN else header}"))
            if value := values[f"set_{name}"]:
                pairs.append(("set", f"{name}={value}"))
        return options_from(QueryDict(urlencode(pairs)))

    def without_flags(self, message: str) -> str:
        """Return a message with the label of a box wherever it names an option of ``import``."""

        def label(match: re.Match[str]) -> str:
            option, field, flag, leading = match.groups()
            name = f"{option}_{field}" if option else (flag or leading).replace("-", "_")
            return f"“{self[name].label}”" if name in self.fields else match[0]

        return _OPTION.sub(label, message)

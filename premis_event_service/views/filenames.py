"""The names of downloads, which say what was searched for."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

from django.utils.text import slugify

from ..forms.event_search import EventSearchForm
from ..reports.filters import Filter

# The end of a long identifier or URI is the part that tells it from others.
_LONGEST_VALUE = 48
_LONGEST_STEM = 160


def of_search(form: EventSearchForm, suffix: str) -> str:
    """Name a file of events after the filters, as in ``events_result-failure_from-2024.csv``."""
    filters = [
        f"{_slug(str(field.label))}-{_slug(field.value())[-_LONGEST_VALUE:]}".rstrip("-")
        for field in form.filters()
        if field.value()
    ]
    return "_".join(["events", *filters])[:_LONGEST_STEM] + suffix


def of_filtered(stem: str, table: Iterable[Filter], values: Mapping[str, Any], suffix: str) -> str:
    """Name a list or a report after its filters, as in ``fixity_overdue_90-days.csv``."""
    filters = [
        it.in_filename.format(name=_slug(it.name), value=_slug(str(value))[-_LONGEST_VALUE:])
        for it in table
        if (value := values.get(it.name)) is not None
    ]
    return "_".join([stem, *filters])[:_LONGEST_STEM] + suffix


def of_object(identifier: str, suffix: str) -> str:
    return (_slug(identifier)[-_LONGEST_VALUE:] or "object") + suffix


def _slug(text: str) -> str:
    """Reduce a text to ASCII letters, digits and dashes, which any header and disk can hold."""
    return slugify(re.sub(r"[\W_]+", " ", text))

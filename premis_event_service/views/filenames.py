"""The names of downloads, which say what was searched for."""

from __future__ import annotations

import re

from django.utils.text import slugify

from ..forms.event_search import EventSearchForm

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


def of_fixity_report(status: str, max_age_days: int | None) -> str:
    """Name the fixity report's CSV, as in ``fixity_overdue_90-days.csv``."""
    age = "" if max_age_days is None else f"{max_age_days}-days"
    return "_".join(filter(None, ["fixity", status, age])) + ".csv"


def of_failures(state: str, kind: str) -> str:
    """Name the CSV of failures, as in ``failures_open_vir.csv``."""
    return "_".join(filter(None, ["failures", state, kind])) + ".csv"


def _slug(text: str) -> str:
    """Reduce a text to ASCII letters, digits and dashes, which any header and disk can hold."""
    return slugify(re.sub(r"[\W_]+", " ", text))

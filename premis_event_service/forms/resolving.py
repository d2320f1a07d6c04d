"""The form "Resolve", for one failure or for all that a filter shows."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.urls import reverse

from ..reports.failures.resolving import REASONS, Answer
from ..search.filters import LARGEST_NUMBER
from .actions import LONGEST_NOTE, agent_link
from .labelled import LabelledForm, TextField

_MEANINGS = {
    "repaired": "the fault was put right",
    "accepted": "the fault is real, and stays",
    "false alarm": "nothing was wrong",
}


def form_path(failure: str) -> str:
    """Return the path of the form for one failure."""
    return f"{reverse('failure-resolve')}?{urlencode({'identifier': failure})}"


def fingerprint(ordinals: Iterable[int]) -> str:
    """Return a digest of a set of failures."""
    return hashlib.sha256(repr(sorted(ordinals)).encode()).hexdigest()


class ResolveForm(LabelledForm):
    """Why failures are closed. The page's query string says which."""

    reason = forms.ChoiceField(
        choices=[(reason, f"{label}: {_MEANINGS[reason]}") for reason, label in REASONS.items()],
        widget=forms.RadioSelect,
        error_messages={"required": "Choose one."},
    )
    note = TextField(
        max_length=LONGEST_NOTE,
        widget=forms.Textarea({"rows": 4}),
        help_text="What was found, and what was done. An auditor will read it.",
    )
    #: The ``fingerprint`` of the failures that the user was shown, and the highest ordinal of all.
    shown = forms.CharField(widget=forms.HiddenInput)
    newest = forms.IntegerField(min_value=0, max_value=LARGEST_NUMBER, widget=forms.HiddenInput)

    #: The ordinals of those that the page listed, with spaces between.
    listed = forms.RegexField(r"^[0-9]{1,15}( [0-9]{1,15}){0,99}$", required=False)

    def clean_listed(self) -> list[int]:
        return [int(ordinal) for ordinal in self.cleaned_data["listed"].split()]

    def answer(self, user: Any) -> Answer:
        """Return what this valid form says."""
        note = self.cleaned_data["note"].replace("\r\n", "\n")
        return Answer(agent_link(user), self.cleaned_data["reason"], note)

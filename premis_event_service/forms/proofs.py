"""The form that takes the checkpoint against which an event is to be proved."""

from __future__ import annotations

from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from ..errors import Invalid
from ..proofs import checkpoints
from ..proofs.checkpoints import Checkpoint
from .labelled import LabelledForm


class ProofForm(LabelledForm):
    """Either field will do. ``cleaned_data["checkpoint"]`` is the last checkpoint that it has."""

    file = forms.FileField(
        label="The auditor\u2019s file",
        help_text="A checkpoint, or a report as HTML or JSON. Of several, the last counts.",
        required=False,
    )
    text = forms.CharField(
        label="Or paste the checkpoint",
        help_text="Its JSON, or the size, hash and root as a report shows them, with their labels.",
        required=False,
        widget=forms.Textarea({"rows": 4, "spellcheck": "false"}),
    )

    def clean_file(self) -> Checkpoint | None:
        file = self.cleaned_data["file"]
        return _last_checkpoint(file.read()) if file else None

    def clean_text(self) -> Checkpoint | None:
        text = self.cleaned_data["text"]
        return _last_checkpoint(text.encode()) if text else None

    def clean(self) -> dict[str, Any]:
        given = [self.cleaned_data[name] for name in self.fields if self.cleaned_data.get(name)]
        if self.errors:
            return self.cleaned_data
        if len(given) != 1:
            raise ValidationError("Give the checkpoint once: choose a file, or paste it.")
        return {**self.cleaned_data, "checkpoint": given[0]}


def _last_checkpoint(content: bytes) -> Checkpoint:
    try:
        return checkpoints.read(content)[-1]
    except Invalid as refusal:
        raise ValidationError(str(refusal)) from None

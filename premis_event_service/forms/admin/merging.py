"""A form that saves only what its user edited, and notices what others changed meanwhile."""

from __future__ import annotations

import hashlib
import secrets
from typing import Any
from urllib.parse import quote_plus

from django import forms
from django.conf import settings as host

from ...errors import cut


class MergingForm(forms.ModelForm):
    """Merges the user's edits into the row as it is now.

    The page carries a fingerprint of each text that it showed. A field that comes back the same
    was not edited, and keeps its stored value. An edit to a field that someone else has changed
    since is refused once, with their value beside it.
    """

    #: Fields that describe another field, so that a change to that one is a conflict too.
    describes: dict[str, str] = {}
    #: Why the store refused this submission, if it did.
    refusal = ""
    #: What the user sent when their login had ended, to be shown in place of the stored values.
    draft: Any = None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        if not args:
            kwargs.setdefault("data", self.draft)
        super().__init__(*args, **kwargs)
        #: Tells this page's submissions from those of the same form opened again.
        self.page_key = self.data.get("_page_key") or secrets.token_urlsafe()
        self._unedited: set[str] = set()
        self.prepare_fields()
        for name in self._merged_fields():
            if _is_too_long_to_send(self._stored_text(name)):
                self.fields[name].disabled = True
                self.fields[name].help_text = "This is too long to edit here. Use the API's PUT."

    def prepare_fields(self) -> None:
        """Adapt ``fields`` and ``initial`` to the instance. A view-only form has no fields."""

    def fingerprints(self) -> dict[str, str]:
        """Return the hidden inputs that say what the page shows, by name."""
        return {
            f"_shown_{name}": _fingerprint(self._stored_text(name))
            for name in self._merged_fields()
        }

    @property
    def changed_data(self) -> list[str]:
        return [name for name in super().changed_data if name not in self._unedited]

    def full_clean(self) -> None:
        """Validate the edited fields. The others are neither checked nor written."""
        if not self.is_bound or self.instance._state.adding:
            super().full_clean()
        else:
            self._unedited = {name for name in self._merged_fields() if not self._was_edited(name)}
            fields = self.fields
            self.fields = {name: fields[name] for name in fields if name not in self._unedited}
            try:
                super().full_clean()
            finally:
                self.fields = fields
            self._refuse_conflicts()
            self._show_stored_values()
        if self.refusal:
            self.add_error(None, self.refusal)

    def _merged_fields(self) -> list[str]:
        kinds = (forms.TextInput, forms.EmailInput, forms.Textarea, forms.MultiWidget)
        return [
            name
            for name, field in self.fields.items()
            if isinstance(field.widget, kinds)
            or type(field) in (forms.ChoiceField, forms.TypedChoiceField)
        ]

    def _stored_text(self, name: str) -> str:
        return _as_browser_sends(self[name].initial, self.fields[name].widget)

    def _shown_fingerprint(self, name: str) -> str:
        """Return the fingerprint of what the page showed. A script may send none."""
        return str(self.data.get(f"_shown_{name}") or _fingerprint(self._stored_text(name)))

    def _was_edited(self, name: str) -> bool:
        sent = _as_browser_sends(self[name].data, self.fields[name].widget)
        return not (
            self.fields[name].disabled
            or sent == self._stored_text(name)
            or _fingerprint(sent) == self._shown_fingerprint(name)
        )

    def _refuse_conflicts(self) -> None:
        merged = self._merged_fields()
        for name in set(merged) - self._unedited:
            for other in sorted({name, self.describes.get(name, name)}.intersection(merged)):
                stored = self._stored_text(other)
                if _fingerprint(stored) != self._shown_fingerprint(other):
                    value = cut(stored.replace("\n", " / "), 1000)
                    self.add_error(
                        name,
                        f"Since you opened this page, “{self[other].label}” was "
                        f"{f'changed to “{value}”' if value else 'emptied'}. Nothing was saved. "
                        "Save again to store what you typed here.",
                    )

    def _show_stored_values(self) -> None:
        """Bring the unedited fields up to date, in case the form is shown again."""
        data = self.data.copy()  # type: ignore[attr-defined]
        for name in self._unedited:
            field, widget = self[name], self.fields[name].widget
            if isinstance(widget, forms.MultiWidget):
                for number, part in enumerate(_parts(field.initial, widget)):
                    data[f"{field.html_name}_{number}"] = part
            else:
                data[field.html_name] = field.initial
        self.data = data


def _parts(value: Any, widget: forms.MultiWidget) -> list[Any]:
    return value if isinstance(value, list) else list(widget.decompress(value) or [])


def _as_browser_sends(value: Any, widget: forms.Widget) -> str:
    """Return a value as it survives an HTML form, which changes line breaks and padding."""
    if isinstance(widget, forms.MultiWidget):
        return " ".join(str(part or "").strip() for part in _parts(value, widget)).strip()
    text = str(value or "").replace("\r\n", "\n").replace("\r", "\n").replace("\0", "\ufffd")
    return (text if isinstance(widget, forms.Textarea) else text.replace("\n", "")).strip()


def _fingerprint(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _is_too_long_to_send(text: str) -> bool:
    """Whether a text could take a form, with up to three like it, past Django's limit."""
    limit = host.DATA_UPLOAD_MAX_MEMORY_SIZE
    return limit is not None and len(quote_plus(text.replace("\n", "\r\n"))) > limit // 4

"""The form fields and widgets of the filters."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError

from .. import dates, settings, vocabulary
from ..common import fulltext
from ..errors import Invalid, quoted
from ..records import Term
from . import menus, words


class Period(NamedTuple):
    """The first and the last instant of a date. As a string it can be searched for again."""

    first: int
    last: int
    text: str

    def __str__(self) -> str:
        return self.text


class Box(forms.TextInput):
    """A text input from one template. Django's own takes three, and a search form has nine."""

    template_name = "premis_event_service/widgets/box.html"


class NumberBox(forms.NumberInput):
    """The same for a number."""

    template_name = Box.template_name


class PeriodInput(Box):
    """A date picker, unless it holds a year, a month or a time, which a picker would drop."""

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        context = super().get_context(name, value, attrs)
        if not value or _is_a_day(str(value)):
            context["widget"]["type"] = "date"
        return context


class Menu(forms.Widget):
    """A ``select`` that asks for its choices when it is drawn, and offers the value that was sent.

    Django's own includes a template for each option, which is slow for a hundred.
    """

    template_name = "premis_event_service/widgets/menu.html"

    def __init__(self, get_choices: Callable[[], menus.Choices]) -> None:
        super().__init__()
        self.get_choices = get_choices

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        choices = self.get_choices()
        if value and value not in dict(choices):
            choices.append((value, value))
        context = super().get_context(name, value, attrs)
        context["widget"]["options"] = [(key, text, key == (value or "")) for key, text in choices]
        return context


class PeriodField(forms.CharField):
    """A whole or partial date."""

    widget = PeriodInput

    def clean(self, value: Any) -> Period | None:
        text = super().clean(value)
        try:
            return Period(*dates.read_period(text, settings.site_zone()), text) if text else None
        except Invalid as refusal:
            raise ValidationError(refusal.reason) from None


class KindField(forms.CharField):
    """A Library of Congress event type, by any of its names. It is cleaned to its code."""

    widget = Menu(menus.kinds)

    def clean(self, value: Any) -> str:
        text = super().clean(value)
        kind = settings.vocabulary().kind(Term(text))
        if text and not kind:
            raise ValidationError(
                f"{quoted(text)} is not a Library of Congress event type. "
                "Give a code or a label, such as fix or fixity check."
            )
        return kind or ""


class KindOrNoneField(KindField):
    """A kind, or the word for the types that have none."""

    widget = Menu(menus.kinds_or_none)

    def clean(self, value: Any) -> str:
        is_none = (value or "").lower() == menus.NO_KIND
        return menus.NO_KIND if is_none else super().clean(value)


class DatedField(forms.CharField):
    """Whether an event has a usable date: yes or no."""

    widget = Menu(menus.datedness)

    def clean(self, value: Any) -> str:
        return one_of(super().clean(value).lower(), ("yes", "no"))


class WordsField(forms.CharField):
    """Words to search for."""

    widget = Box

    def clean(self, value: Any) -> str:
        text: str = super().clean(value)
        if len(fulltext.words_of([text])) > words.MOST_WORDS:
            raise ValidationError(f"A search can have at most {words.MOST_WORDS} different words.")
        return text


class ResultField(forms.CharField):
    widget = Menu(menus.results)

    def clean(self, value: Any) -> str:
        return one_of(super().clean(value).lower(), vocabulary.RESULTS)


def one_of(value: str, allowed: Iterable[str]) -> str:
    """Return a value that is empty or allowed. Raises ``ValidationError`` for any other."""
    if value and value not in allowed:
        raise ValidationError(f"{quoted(value)} is not one of {', '.join(allowed)}.")
    return value


def _is_a_day(value: str) -> bool:
    try:
        return date.fromisoformat(value).isoformat() == value
    except ValueError:
        return False

"""The search form's date pickers and menus."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from datetime import date
from html import escape
from typing import Any

from django import forms
from django.utils.safestring import SafeString

from . import settings, vocabulary
from .search import Search
from .spellings import Spelling

Choices = list[tuple[str, str]]
InUse = Callable[[], list[Spelling]]

_ANY = ("", "Any")


class TextInput(forms.TextInput):
    """Drawn without a template, like the menus: a page has ten fields and little time."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        own = {"type": self.type_for(value), "name": name, "value": value or None}
        return SafeString(f"<input{_attributes(own | self.build_attrs(self.attrs, attrs))}>")

    def type_for(self, value: Any) -> str:
        return "text"


class PeriodInput(TextInput):
    """A date picker, unless it holds a year, a month or a time, which a picker would drop."""

    def type_for(self, value: Any) -> str:
        return "date" if not value or _is_a_day(str(value)) else "text"


class LazySelect(forms.Select):
    """Asks for its choices only when it is drawn, and always offers the value that was sent."""

    def __init__(self, offer: Callable[[InUse], Choices]) -> None:
        super().__init__()
        self.offer = offer
        self.in_use: InUse = spellings_in_use

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        choices = self.offer(self.in_use)
        if value and value not in dict(choices):
            choices.append((value, value))
        options = "".join(
            f"<option{_attributes({'value': key, 'selected': key == (value or '')})}>"
            f"{escape(str(label))}</option>"
            for key, label in choices
        )
        own = _attributes({"name": name} | self.build_attrs(self.attrs, attrs))
        return SafeString(f"<select{own}>{options}</select>")


def _attributes(values: dict[str, Any]) -> str:
    return "".join(
        f" {name}" if value is True else f' {name}="{escape(str(value))}"'
        for name, value in values.items()
        if value is not None and value is not False
    )


def spellings_in_use() -> list[Spelling]:
    return [spelling for spelling, _ in Search().matches().facets.values()]


def types(in_use: InUse) -> Choices:
    if settings.is_set("EVENT_TYPE_CHOICES"):
        return _of_the_site(settings.EVENT_TYPE_CHOICES)
    return _offered(spelling.type.value for spelling in in_use())


def outcomes(in_use: InUse) -> Choices:
    if settings.is_set("EVENT_OUTCOME_CHOICES"):
        return _of_the_site(settings.EVENT_OUTCOME_CHOICES)
    return _offered(term.value for spelling in in_use() for term in spelling.outcomes)


def kinds(in_use: InUse) -> Choices:
    meanings = settings.vocabulary()
    codes = {meanings.kind(spelling.type) for spelling in in_use()}
    found = [(code, name.capitalize()) for code, name in vocabulary.KINDS.items() if code in codes]
    return [_ANY, *sorted(found, key=lambda choice: choice[1])]


def results(in_use: InUse) -> Choices:
    return [_ANY, *((result, result.capitalize()) for result in vocabulary.RESULTS)]


def _of_the_site(choices: Iterable[tuple[str, str]]) -> Choices:
    """Without an empty choice, a browser would send the first one as a filter."""
    offered = list(choices)
    return offered if "" in dict(offered) else [_ANY, *offered]


def _offered(values: Iterable[str]) -> Choices:
    """Stored values as choices that match just themselves. Two with one label show their values."""
    by_label: dict[str, list[str]] = {}
    for value in sorted(set(values) - {""}):
        by_label.setdefault(vocabulary.label(value), []).append(value)
    choices = [
        (
            value if vocabulary.is_uri(value) else f'"{value}"',
            label if len(alike) == 1 else f"{label} ({value})",
        )
        for label, alike in sorted(by_label.items())
        for value in alike
    ]
    return [_ANY, *choices]


def _is_a_day(value: str) -> bool:
    try:
        return date.fromisoformat(value).isoformat() == value
    except ValueError:
        return False

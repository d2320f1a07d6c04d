"""A row of a list's table of filters, and the rows and fields that several lists share."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from django import forms
from django.db.models import Q

from ..search.fields import Menu, PeriodField, one_of


@dataclass(frozen=True)
class Filter:
    """A parameter of a list. It is also a field of its page, and a flag of its command."""

    name: str
    #: With a hidden widget, the page carries the value along but draws no field.
    field: forms.Field
    help: str
    #: Gives the condition from the cleaned value and the list. It is None for a parameter that
    #: the list reads from its ``values`` itself.
    condition: Callable[[Any, Any], Q] | None = None
    #: Other names that the parameter may be sent under.
    aliases: tuple[str, ...] = ()
    #: A page draws its rare filters only while one of them is in use.
    is_rare: bool = False
    #: How a download's name gives the value.
    in_filename: str = "{name}-{value}"
    #: What a page says when the filter matches nothing.
    advice: str = ""
    #: What the command's help calls the value.
    metavar: str = "TEXT"


class OneOfField(forms.CharField):
    """One of a few values, in any letter case. ``labels`` has the menu's text for each."""

    def __init__(self, labels: Mapping[str, str], blank: str = "Any", **options: Any) -> None:
        self.allowed = list(labels)
        choices = [*([("", blank)] if blank else []), *labels.items()]
        super().__init__(**{"required": False, "widget": Menu(choices.copy), **options})

    def clean(self, value: Any) -> str:
        return one_of(super().clean(value).lower(), self.allowed)


WHOLE_IDENTIFIER = "An identifier must be whole, in its own letter case."

START_DATE = Filter(
    name="start_date",
    field=PeriodField(required=False, label="From"),
    help="the period's start: a whole or partial date, such as 2017-05",
    in_filename="from-{value}",
    metavar="DATE",
)
END_DATE = Filter(
    name="end_date",
    field=PeriodField(required=False, label="To"),
    help="the period's end: a whole or partial date, all of which is included",
    in_filename="to-{value}",
    metavar="DATE",
)

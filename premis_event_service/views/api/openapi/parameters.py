"""Query parameters, described from the forms that read them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from django import forms

from .... import vocabulary
from ....documents.options import FIELDS
from ....forms.event_search import EventSearchForm
from ....forms.failures import STATE_CHOICES, FailuresForm, StateField
from ....forms.pages import FixityForm, GroupField, ObjectForm, StatusField
from ....forms.parameters import PagingForm, ParameterForm
from ....forms.period import ReportForm
from ....forms.uploads import OptionsForm
from ....reports import fixity
from ....search import FILTERS, ORDERS, period_checks
from ....search.fields import DatedField, KindField, KindOrNoneField, PeriodField, ResultField

Json = dict[str, Any]

_SCHEMA_OF_FIELD: dict[type[forms.Field], Json] = {
    ResultField: {"enum": list(vocabulary.RESULTS)},
    StatusField: {"enum": list(fixity.STATUSES)},
    StateField: {"enum": list(STATE_CHOICES)},
    KindField: {"examples": ["fix", "virus check"]},
    KindOrNoneField: {"examples": ["fix", "virus check", "none"]},
    DatedField: {"enum": ["yes", "no"]},
    GroupField: {"enum": list(period_checks.GROUPS)},
    PeriodField: {"examples": ["2017-05", "2017-05-13T09:14:55Z"]},
}
_ORDERS = [sign + order for order in ORDERS for sign in ("", "-")]
_SCHEMA_OF_NAME: dict[str, Json] = {
    "orderby": {"enum": _ORDERS},
    "orderdir": {"enum": ["ascending", "descending"]},
}

#: What each parameter means, apart from the filters of events, which say so themselves.
_HELP = {
    "start": "the index of the first record, from 1",
    "count": "how many records are wanted",
    "page": "the page of `count` records, from 1",
    "cursor": "where to go on, as a link to the next page gives it",
    "after": "the identifier after which to go on",
    "orderby": "what to sort by; a leading - reverses it",
    "orderdir": "the direction of the order",
    "id": "any of an object's identifiers",
    "q": "the start of an identifier, words of a name, or a digest",
    "within": "only the objects within this package",
    "object_format": "a PUID such as fmt/353, or a part of a format's name",
    "status": "a fixity status",
    "state": "the state of the failures (default: open)",
    "lacking": "only objects with no event of this kind",
    "in_period": "only the objects behind this figure of the report (default with a date: held)",
    "start_date": "the period's start: a whole or partial date, such as 2017-05",
    "end_date": "the period's end: a whole or partial date, all of which is included",
    "max_age_days": "how many days a pass counts before it is overdue",
    "min_copies": "only objects with fewer copies than this that are ok",
}


def parameter(name: str, meaning: str, schema: Json, place: str = "query") -> Json:
    """Describe one parameter. Only those in the path are required."""
    required = place == "path"
    return {
        "name": name,
        "in": place,
        "description": meaning,
        "required": required,
        "schema": schema,
    }


def of_events(*, paged: bool) -> list[Json]:
    """Describe a search of events. A filter goes by its first name, and mentions the others."""
    filters = []
    for it in FILTERS:
        name, *others = it.names
        also = f" (also spelt {', '.join(others)})" if others else ""
        filters.append(parameter(name, it.help + also, _schema(name, it.field)))
    unwanted = {it.field_name for it in FILTERS} | set(() if paged else PagingForm.base_fields)
    return filters + _of_form(EventSearchForm, unwanted)


def of_objects() -> list[Json]:
    """Describe a search of objects. Only an object's history has numbered pages."""
    return _of_form(ObjectForm, ("start", "page", "cursor"))


def of_fixity() -> list[Json]:
    return _of_form(FixityForm, ())


def of_failures() -> list[Json]:
    """Describe a search of failures, whose filters are those of events."""
    meanings = _HELP | {it.names[0]: it.help for it in FILTERS}
    meanings["kind"] = "a Library of Congress event type, such as fix"
    fields = FailuresForm.base_fields.items()
    return [parameter(name, meanings[name], _schema(name, field)) for name, field in fields]


def of_report() -> list[Json]:
    return _of_form(ReportForm, ())


def of_imports() -> list[Json]:
    """Describe the options of ``import``, which the upload page has as boxes."""
    boxes = [
        parameter(it.name, f"{it.label}. {it.help_text}".strip(), _schema(it.name, it.field))
        for it in OptionsForm().plain_fields()
    ]
    pairs = {"type": "array", "items": {"type": "string", "pattern": f"^({'|'.join(FIELDS)})="}}
    return [
        *boxes,
        parameter("column", "FIELD=HEADER: the column from which to read a field", pairs),
        parameter("set", "FIELD=VALUE: a field's value wherever it is empty", pairs),
        parameter("dry_run", "count what would be stored, and store nothing", {"type": "boolean"}),
    ]


def _of_form(form: type[ParameterForm], unwanted: Iterable[str]) -> list[Json]:
    fields: Mapping[str, forms.Field] = form.base_fields
    names = [name for name in fields if name not in unwanted]
    return [parameter(name, _HELP[name], _schema(name, fields[name])) for name in names]


def _schema(name: str, field: forms.Field) -> Json:
    if isinstance(field, forms.IntegerField):
        return {"type": "integer", "minimum": field.min_value, "maximum": field.max_value}
    if isinstance(field, forms.BooleanField):
        return {"type": "boolean"}
    if isinstance(field, forms.ChoiceField):
        choices: Any = field.choices
        return {"type": "string", "enum": [value for value, _ in choices if value]}
    return {"type": "string", **_SCHEMA_OF_FIELD.get(type(field), _SCHEMA_OF_NAME.get(name, {}))}

"""Query parameters, described from the forms that read them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from django import forms

from .... import vocabulary
from ....documents.options import FIELDS
from ....forms.event_search import ORDER_NAMES, EventSearchForm
from ....forms.lists import FilterForm
from ....forms.parameters import PagingForm
from ....forms.places import PlacesForm
from ....forms.uploads import OptionsForm
from ....reports.columns import Json, text_from
from ....reports.filters import OneOfField
from ....search import FILTERS
from ....search.fields import DatedField, KindField, KindOrNoneField, PeriodField, ResultField

_SCHEMA_OF_FIELD: dict[type[forms.Field], Json] = {
    ResultField: {"enum": list(vocabulary.RESULTS)},
    KindField: {"examples": ["fix", "virus check"]},
    KindOrNoneField: {"examples": ["fix", "virus check", "none"]},
    DatedField: {"enum": ["yes", "no"]},
    PeriodField: {"examples": ["2017-05", "2017-05-13T09:14:55Z"]},
}
_ORDERS = [sign + order for order in ORDER_NAMES for sign in ("", "-")]
_SCHEMA_OF_NAME: dict[str, Json] = {
    "orderby": {"enum": _ORDERS},
    "orderdir": {"enum": ["ascending", "descending"]},
}

#: What the parameters of a search of events mean, apart from its filters.
_HELP = {
    "start": "the index of the first record, from 1",
    "count": "how many records are wanted",
    "page": "the page of `count` records, from 1",
    "cursor": "where to go on, as a link to the next page gives it",
    "orderby": "what to sort by; a leading - reverses it",
    "orderdir": "the direction of the order",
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
    filters = [_of_filter(it.names[0], it.names[1:], it.help, it.field) for it in FILTERS]
    unwanted = {it.field_name for it in FILTERS} | set(() if paged else PagingForm.base_fields)
    fields = {name: it for name, it in EventSearchForm.base_fields.items() if name not in unwanted}
    return filters + [
        parameter(name, _HELP[name], _schema(name, it)) for name, it in fields.items()
    ]


def of_form(form: FilterForm) -> list[Json]:
    """Describe the parameters of a list or a report."""
    return [_of_filter(it.name, it.aliases, it.help, it.field) for it in form.table]


def of_places() -> list[Json]:
    fields = PlacesForm.base_fields.items()
    return [parameter(name, str(it.help_text), _schema(name, it)) for name, it in fields]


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
        parameter("label", "a name for the batch, which makes it an import", {"type": "string"}),
        parameter("dry_run", "count what would be stored, and store nothing", {"type": "boolean"}),
    ]


def _of_filter(name: str, aliases: Sequence[str], meaning: str, field: forms.Field) -> Json:
    also = f" (also spelt {', '.join(aliases)})" if aliases else ""
    return parameter(name, meaning + also, _schema(name, field))


def _schema(name: str, field: forms.Field) -> Json:
    if isinstance(field, forms.IntegerField):
        return {"type": "integer", "minimum": field.min_value, "maximum": field.max_value}
    if isinstance(field, OneOfField):
        return text_from(field.allowed)
    if isinstance(field, forms.BooleanField):
        return {"type": "boolean"}
    if isinstance(field, forms.ChoiceField):
        choices: Any = field.choices
        return {"type": "string", "enum": [value for value, _ in choices if value]}
    return {"type": "string", **_SCHEMA_OF_FIELD.get(type(field), _SCHEMA_OF_NAME.get(name, {}))}

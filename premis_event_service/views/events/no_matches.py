"""Which filter emptied a search for events, and what its value may have meant."""

from __future__ import annotations

from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.urls import reverse

from ...forms import EventSearchForm
from ...forms.event_filters import year_advice
from ...indexes.agent_names import agents_named, agents_with_words
from ...reports.object_search import ObjectSearch
from ...search import Search
from ...search.object_lookups import object_names
from ..links import Query

MOST_OFFERS = 10


class FilterAlone(NamedTuple):
    """One filter of a search that found nothing, and how many events it matches by itself."""

    label: str
    value: str
    total: int
    advice: str
    #: The same search without this filter.
    without: str
    #: The objects or agents that have the value as a name, each with the search that means it.
    offers: list[tuple[str, str]]


def filters_alone(form: EventSearchForm, query: Query) -> list[FilterAlone]:
    """Try each filter of a search that found nothing by itself, to show which is to blame."""
    labels = {field.name: str(field.label) for field in form.filters()}
    labels["min_ordinal"] = "min_ordinal"
    sent = {name: query.sent[name] for name in labels if name in query.sent}
    found = []
    for name, value in sent.items():
        total = EventSearchForm({name: value}).search().count() if len(sent) > 1 else 0
        advice = "" if total else _advice(name, form.cleaned_data[name])
        offers = [] if total else offers_for(name, value, query)
        without = query.changed(**{name: None})
        found.append(FilterAlone(labels[name], value, total, advice, without, offers))
    return sorted(found, key=lambda alone: alone.total > 0)


def offers_for(name: str, value: str, query: Query) -> list[tuple[str, str]]:
    """Offer what has this name, where a filter takes an identifier."""
    named: dict[str, str] = {}
    if name == "agent":
        agents = [*agents_named(value), *agents_with_words(value)]
        named = {agent.identifier: agent.record.name for agent in agents}
    elif name in ("linked_object_id", "object", "within"):
        identifiers = [known.identifier for known in ObjectSearch(q=value).find(MOST_OFFERS + 1)]
        named = dict.fromkeys(identifiers, "") | object_names(identifiers)
    offers = [
        (f"{own} ({identifier})" if own else identifier, query.changed(**{name: identifier}))
        for identifier, own in list(named.items())[:MOST_OFFERS]
        if identifier != value
    ]
    if len(named) > MOST_OFFERS:
        offers.append(("more matches", f"{reverse('event-lookup')}?{urlencode({'q': value})}"))
    # An event's own document may give the name of an agent that is not stored.
    if name == "agent" and "q" not in query.sent and Search(q=value).positions(1):
        offers.append(("events that have these words", query.changed(agent=None, q=value)))
    return offers


def _advice(name: str, value: Any) -> str:
    if name == "q":
        return "An event must have every word, whole. An object's name is none of its words."
    if name in ("linked_object_id", "within", "agent", "identifier"):
        return "An identifier must be whole, in its own letter case."
    return year_advice(value).strip() if name == "end_date" else ""

"""Which filter emptied a list."""

from __future__ import annotations

from typing import Any

from ...forms.lists import ListForm
from ..events.no_matches import FilterAlone, offers_for
from ..links import Query


def filters_alone(form: ListForm[Any], query: Query) -> list[FilterAlone]:
    """Try each filter of a list that is empty by itself. Those that match nothing come first."""
    listing = form.listing()
    in_use = [it for it in listing.filters if it.name in form.data and it.condition]
    unfiltered = {it.name: None for it in in_use}
    found = []
    for it in in_use:
        alone = listing.changed(**unfiltered | {it.name: listing.values[it.name]})
        total = alone.total if len(in_use) > 1 else 0
        label, without = str(form[it.name].label), query.changed(**{it.name: None})
        advice = "" if total else it.advice
        offers = [] if total else offers_for(it.name, form.data[it.name], query)
        found.append(FilterAlone(label, form.data[it.name], total, advice, without, offers))
    return sorted(found, key=lambda alone: alone.total > 0)

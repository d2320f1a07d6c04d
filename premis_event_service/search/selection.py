"""A search's filters as conditions, and the queryset of the index rows that meet them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from django.db.models import Q, QuerySet

from ..common import instants
from ..ledger import sql
from ..models.indexes import UNDATED, AgentEvent, EventIndex
from .filters import FILTERS
from .lookups import Lookups

#: The attributes of the two filters that make a period.
PERIOD = ("start", "end")

_LAST_MONTH = 10_000 * 12 - 1


class Selection:
    """The filters that are in use, from their values by attribute. Empty ones are left out."""

    def __init__(self, values: Mapping[str, Any], lookups: Lookups) -> None:
        self.lookups, self.using = lookups, lookups.using
        self.filters = [it for it in FILTERS if values.get(it.attribute) not in (None, "")]
        self.values = {it.attribute: values[it.attribute] for it in self.filters}
        self._conditions: dict[str, Q] = {}
        for it in self.filters:
            key = (it.attribute, values[it.attribute])
            if key not in lookups.conditions:
                lookups.conditions[key] = it.condition(key[1], lookups)
            self._conditions[it.attribute] = lookups.conditions[key]

    @property
    def agents(self) -> list[int]:
        """The numbers of the identifiers of the agent that is searched for, if one is."""
        return self.lookups.agents(self.values["agent"]) if "agent" in self.values else []

    @property
    def has_period(self) -> bool:
        return any(name in self.values for name in PERIOD)

    def condition(self, *without: str) -> Q:
        """Return the condition of all the filters, apart from those with these attributes."""
        return Q(*(q for name, q in self._conditions.items() if name not in without))

    def rows(self, *without: str) -> QuerySet[Any]:
        """Return the matching index rows. An event has one row for each of ``agents`` it names."""
        model = AgentEvent if "agent" in self.values else EventIndex
        rows, condition = model.objects.using(self.using), self.condition(*without)
        return rows.filter(condition) if condition else rows

    def suits(self, tally: sql.Model, *without: str) -> bool:
        """Say whether a table of totals has the columns that these filters need."""
        return all(tally in it.tallies for it in self.filters if it.attribute not in without)

    def split_period(self) -> tuple[range, list[Q]]:
        """Return the period's whole UTC months, and a condition for each part of another month."""
        start, end = self.values.get("start"), self.values.get("end")
        first = UNDATED + 1 if start is None else instants.month_of(start - 1) + 1
        last = _LAST_MONTH if end is None else instants.month_of(end + 1) - 1
        period = Q(*(self._conditions[name] for name in PERIOD if name in self.values))
        if first > last:
            return range(0), [period]
        edges = []
        if start is not None and start < (begins := instants.month_start(first)):
            edges.append(Q(month=first - 1, instant__gte=start, instant__lt=begins))
        if end is not None and end >= (ends := instants.month_start(last + 1)):
            edges.append(Q(month=last + 1, instant__gte=ends, instant__lte=end))
        return range(first, last + 1), edges

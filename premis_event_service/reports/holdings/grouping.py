"""The base of the ways to divide the holdings into rows."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Q

from ...ledger import sql
from .held import Held, Totals


class Group(NamedTuple):
    """A row's identifier and name, which are "" in the row for the rest, and its figures."""

    id: str
    name: str
    totals: Totals


class Grouping:
    """One way to divide what is held."""

    label: str
    #: What a page calls the row for the rest, and what it says under the table.
    rest: str
    note: str

    def __init__(self, held: Held) -> None:
        self.held = held

    def divide(self) -> list[Group]:
        """Work out the rows, in any order."""
        raise NotImplementedError

    def members(self, id: str) -> Q:
        """Return the condition that an object, if it counts, belongs to a row."""
        raise NotImplementedError

    def behind(self, id: str, part: str) -> Q:
        """Return the condition that an object adds to one of a row's ``PARTS``."""
        return self.held.counts & self.members(id) & self.held.part(part)

    def rank(self, group: Group) -> Any:
        """Return a row's place in the order. By default the largest comes first."""
        return -group.totals.bytes, -group.totals.files, group.name

    @cached_property
    def groups(self) -> list[Group]:
        """The rows that have anything in them, in order. The row for the rest is last."""
        found = [
            it for it in self.divide() if it.totals.packages or it.totals.files or it.totals.bytes
        ]
        return sorted(found, key=lambda group: (not group.id, self.rank(group)))

    @cached_property
    def total(self) -> Totals:
        return Totals.of(group.totals for group in self.groups)


def at_home_in(packages: Collection[int]) -> Q:
    """Return the condition that an object's ``Cell.home`` is one of these packages."""
    numbers = sql.in_list(packages)
    return Q(pk__in=numbers) | Q(package__in=numbers, is_package=False)

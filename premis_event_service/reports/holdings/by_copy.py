"""Holdings by copy: a row for each named copy, which judges its objects by that copy alone."""

from __future__ import annotations

from functools import cached_property, reduce
from operator import or_

from django.db.models import Q

from ...indexes.good_copies import key_of
from ...ledger import sql
from ...models.objects import ObjectCopy, Standing
from ..fixity import UNNAMED
from .grouping import Group, Grouping
from .held import Totals, earliest


class ByCopy(Grouping):
    label, rest = "Copy", "No named copy"
    note = "Each copy is judged by itself, and a package is in the row of each copy that it has."

    def divide(self) -> list[Group]:
        if not self._names:
            return [Group("", "", self.total)]
        groups = [Group("", "", self.held.total(self.members("")))]
        for name in self._names:
            totals = self.held.total(self.members(name), self.held.report.changed(copy=name))
            totals.oldest_check = self._oldest_check(name)
            groups.append(Group(name, name, totals))
        return groups

    def members(self, id: str) -> Q:
        if not id:
            return ~reduce(or_, map(self.members, self._names)) if self._names else Q()
        has_copy = self.held.report.changed(copy=id).has_copy
        # A package whose files are checked one by one is on their copies.
        homes = (
            self.held.in_scope.filter(self.held.counts, has_copy).values_list("package").distinct()
        )
        return has_copy | Q(pk__in=sql.in_list([home for (home,) in homes if home]), own_ordinal=0)

    def rank(self, group: Group) -> str:
        return group.name.casefold()

    @cached_property
    def total(self) -> Totals:
        return self.held.total(Q())

    @cached_property
    def _names(self) -> list[str]:
        return [name for name in self.held.report.copy_names() if name != UNNAMED]

    def _oldest_check(self, name: str) -> int | None:
        """Return the earliest of the checks that decide how objects stand on a copy."""
        kept = self.held.in_scope.filter(self.held.counts)
        sole = kept.filter(sole_copy_key=key_of(name)).aggregate(it=earliest("own_instant"))
        rows = ObjectCopy.objects.using(self.held.using).exclude(standing=Standing.RETIRED)
        rows = rows.filter(name_key=key_of(name), object__in=kept.values("pk"))
        found = {sole["it"], rows.aggregate(it=earliest("check_instant"))["it"]} - {None}
        return min(found, default=None)

"""Holdings by collection: a row for each outermost package that holds packages."""

from __future__ import annotations

from collections import defaultdict

from django.db.models import Q

from ...ledger import sql
from ...models.objects import KnownObject
from ...search import object_lookups
from .grouping import Group, Grouping, at_home_in
from .held import Totals


class ByCollection(Grouping):
    label, rest = "Collection", "In no collection"
    note = "A collection is a package that holds packages."

    def divide(self) -> list[Group]:
        found: dict[int | None, Totals] = defaultdict(Totals)
        for cell in self.held.cells():
            found[self._collection_of(cell.home)].add(cell.totals)
        rest = Group("", "", found.pop(None, Totals()))
        rows = sql.select(self.held.using, KnownObject, ["id", "identifier"], "id", found)
        names = object_lookups.object_names([identifier for _, identifier in rows])
        return [rest, *(Group(it, names.get(it, it), found[number]) for number, it in rows)]

    def members(self, id: str) -> Q:
        rows = {number: self._collection_of(number) for number in self.held.outer}
        if not id:
            return ~at_home_in([number for number, row in rows.items() if row])
        wanted = object_lookups.object_number(id, self.held.using)
        return at_home_in([number for number, row in rows.items() if row and row == wanted])

    def _collection_of(self, package: int | None) -> int | None:
        """Return a package's row. With ``within``, that one has only what no inner one has."""
        holders = [number for number in self.held.chain(package) if number in self.held.holders]
        if self.held.within and len(holders) > 1:
            return holders[1]
        return holders[0] if holders else None

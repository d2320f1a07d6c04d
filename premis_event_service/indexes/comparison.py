"""Comparing the rows that the ledger calls for with the tables' own, in little memory."""

from __future__ import annotations

import hashlib
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from django.db import models

from ..ledger import Entry

Model = type[models.Model]


class Comparison:
    """For each table, the digests of its expected rows less those of its stored rows.

    That sum is zero if the two are the same rows, in any order. The digests have a secret key that
    is new for each comparison, so nobody can choose alterations that cancel out.
    """

    def __init__(self, using: str, blame: Callable[[Entry], None]) -> None:
        self.using = using
        #: Reports that an index is wrong about one event or agent in particular.
        self.blame = blame
        self._keyed = hashlib.blake2b(key=os.urandom(32), digest_size=16)
        self._sums: Counter[Model] = Counter()
        self._rejected: set[Model] = set()

    def expect(self, model: Model, row: Iterable[Any], times: int = 1) -> None:
        """Note that a table should have a row with these values. For a tally, give its total."""
        self._sums[model] += self._digest(row) * times

    def find(self, model: Model, row: Iterable[Any], times: Any = 1) -> None:
        """Note that a table has a row with these values."""
        if isinstance(times, int):
            self._sums[model] -= self._digest(row) * times
        else:
            self.reject(model)

    def find_rows(self, model: Model, columns: Sequence[str], at_once: int = 5000) -> None:
        """Note every row of a table."""
        rows = self.rows(model, columns, at_once)
        self._sums[model] -= sum(self._digest(values) for _, *values in rows)

    def find_totals(self, model: Model, key: Sequence[str]) -> None:
        """Note every row of a tally."""
        for _, total, *values in self.rows(model, ["total", *key]):
            self.find(model, values, total)

    def rows(self, model: Any, columns: Sequence[str], at_once: int = 5000) -> Iterator[Any]:
        """Yield the primary key and some columns of every row of a table."""
        return rows_of(model.objects.using(self.using), columns, at_once)

    def reject(self, model: Model) -> None:
        """Note that a table is wrong, whatever its sum."""
        self._rejected.add(model)

    def matches(self, model: Model) -> bool:
        return not self._sums[model] and model not in self._rejected

    def _digest(self, row: Iterable[Any]) -> int:
        digest = self._keyed.copy()
        digest.update(ascii(tuple(row)).encode())
        return int.from_bytes(digest.digest(), "big")


def rows_of(
    table: models.QuerySet[Any], columns: Sequence[str] = (), at_once: int = 5000
) -> Iterator[tuple[Any, ...]]:
    """Yield each row's primary key and some columns, in order, reading a few thousand at a time.

    ``QuerySet.iterator()`` would not do: MySQL's driver holds a whole result in memory.
    """
    rows = table.order_by("pk").values_list("pk", *columns)
    page = list(rows[:at_once])
    while page:
        yield from page
        page = list(rows.filter(pk__gt=page[-1][0])[:at_once])

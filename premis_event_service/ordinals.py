"""Going through a table's keys, and remembering millions of them, in little memory."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from django.db import models

from .sql import Database, table

_PAGE = 10_000
_BLOCK = 1024


def keys_of(database: Database, model: type[models.Model]) -> Iterator[int]:
    """Every primary key of a table, in order."""
    key, last = model._meta.pk.column, -(2**63)
    statement = f"SELECT {key} FROM {table(model)} WHERE {key} > %s ORDER BY {key} LIMIT {_PAGE}"
    while page := database.fetch(statement, [last]):
        yield from (row[0] for row in page)
        last = page[-1][0]


class Ordinals:
    """A set of integers, at one bit each where they lie close together."""

    def __init__(self, ordinals: Iterable[int] = ()) -> None:
        self._blocks: dict[int, int] = {}
        for ordinal in ordinals:
            self.add(ordinal)

    def add(self, ordinal: int) -> None:
        block, bit = divmod(ordinal, _BLOCK)
        self._blocks[block] = self._blocks.get(block, 0) | 1 << bit

    def __contains__(self, ordinal: int) -> bool:
        block, bit = divmod(ordinal, _BLOCK)
        return bool(self._blocks.get(block, 0) >> bit & 1)

    def __iter__(self) -> Iterator[int]:
        for block, bits in sorted(self._blocks.items()):
            yield from (block * _BLOCK + bit for bit in range(bits.bit_length()) if bits >> bit & 1)

    def __len__(self) -> int:
        return sum(bits.bit_count() for bits in self._blocks.values())

    def to_json(self) -> dict[str, str]:
        """As the ledger keeps it: each block's number, and its bits in hexadecimal."""
        return {str(block): f"{bits:x}" for block, bits in sorted(self._blocks.items())}

    @classmethod
    def from_json(cls, blocks: Mapping[str, str]) -> Ordinals:
        ordinals = cls()
        ordinals._blocks = {int(block): int(bits, 16) for block, bits in blocks.items()}
        return ordinals

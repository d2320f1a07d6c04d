"""Remembering millions of primary keys in little memory."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

_BLOCK = 1024


class KeySet:
    """A set of integers, at one bit each where they lie close together."""

    def __init__(self, keys: Iterable[int] = ()) -> None:
        self._blocks: dict[int, int] = {}
        for key in keys:
            self.add(key)

    def add(self, key: int) -> None:
        block, bit = divmod(key, _BLOCK)
        self._blocks[block] = self._blocks.get(block, 0) | 1 << bit

    def __contains__(self, key: int) -> bool:
        block, bit = divmod(key, _BLOCK)
        return bool(self._blocks.get(block, 0) >> bit & 1)

    def __iter__(self) -> Iterator[int]:
        for block, bits in sorted(self._blocks.items()):
            yield from (block * _BLOCK + bit for bit in range(bits.bit_length()) if bits >> bit & 1)

    def __len__(self) -> int:
        return sum(bits.bit_count() for bits in self._blocks.values())

    @classmethod
    def from_json(cls, blocks: Mapping[str, str]) -> KeySet:
        """Read a set as the census has it: each block's number, and its bits in hexadecimal."""
        keys = cls()
        keys._blocks = {int(block): int(bits, 16) for block, bits in blocks.items()}
        return keys

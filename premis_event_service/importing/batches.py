"""Cutting a document's events, agents or objects into batches, each of which is one transaction."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

from ..documents import Found
from ..documents.described import Described
from ..documents.scanning import ScannedAgent
from ..errors import Invalid

Item = TypeVar("Item", Found, ScannedAgent, Described)

# A transaction holds the ledger's lock, and other writers wait for as long as it lasts.
MOST_ITEMS = 500
MOST_BYTES = 2 * 1024 * 1024


class Batch(Generic[Item]):
    def __init__(self) -> None:
        self.items: list[Item] = []
        self.refusals: list[Invalid] = []


def batches(items: Iterable[Item | Invalid]) -> Iterator[Batch[Item]]:
    batch: Batch[Item] = Batch()
    size = 0
    for item in items:
        if isinstance(item, Invalid):
            batch.refusals.append(item)
        else:
            batch.items.append(item)
            size += _size_of(item)
        if len(batch.items) + len(batch.refusals) == MOST_ITEMS or size > MOST_BYTES:
            yield batch
            batch, size = Batch(), 0
    yield batch


def _size_of(item: Found | ScannedAgent | Described) -> int:
    """Return roughly how many bytes an item takes to store."""
    if isinstance(item, Described):
        record = item.record
        return 250 * (len(record.identifiers) + len(record.sources) + len(record.derivatives))
    return len(item.original) + 250 * len(getattr(item.record, "objects", ()))

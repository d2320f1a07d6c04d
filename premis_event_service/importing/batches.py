"""Cutting a document into transactions, and getting one ready while the last is committed."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Generic, TypeVar

from ..documents import Found
from ..documents.scanning import ScannedAgent
from ..errors import Invalid
from ..store.adding import Ready
from ..store.events import Arrival

Item = TypeVar("Item", Found, ScannedAgent)

# A transaction holds the ledger's lock, and other writers wait for as long as it lasts.
_MOST_ITEMS = 500
_MOST_BYTES = 2 * 1024 * 1024
# Seconds in which the writer reaches its commit. Otherwise each step there would wait for the GIL.
_HEAD_START = 0.002


class Batch(Generic[Item]):
    def __init__(self) -> None:
        self.items: list[Item] = []
        self.refusals: list[Invalid] = []
        self.is_last = False


def batches(items: Iterable[Item | Invalid]) -> Iterator[Batch[Item]]:
    batch: Batch[Item] = Batch()
    size = 0
    for item in items:
        if isinstance(item, Invalid):
            batch.refusals.append(item)
        else:
            batch.items.append(item)
            size += len(item.original) + 250 * len(getattr(item.record, "objects", ()))
        if len(batch.items) + len(batch.refusals) == _MOST_ITEMS or size > _MOST_BYTES:
            yield batch
            batch, size = Batch(), 0
    batch.is_last = True
    yield batch


class EventBatches:
    """Batches of events, in order. Use it in a ``with`` statement.

    Python is idle while the database commits, so a second thread can use that time. It never
    touches the store.
    """

    def __init__(self, events: Iterable[Found | Invalid]) -> None:
        self._batches = batches(events)
        self._thread = ThreadPoolExecutor(1, "premis-import")
        self._next: Future[tuple[Batch[Found], dict[int, Ready]]] | None = None
        self._ready: dict[int, Ready] = {}
        self._ended = False

    def __enter__(self) -> EventBatches:
        return self

    def __exit__(self, *exception: object) -> None:
        self._thread.shutdown()

    def __iter__(self) -> Iterator[Batch[Found]]:
        while not self._ended:
            batch, self._ready = self._next.result() if self._next else (next(self._batches), {})
            self._next, self._ended = None, batch.is_last
            yield batch

    def ready(self, arrival: Arrival) -> Ready:
        """For an event of the current batch, whose record may have been replaced since."""
        return self._ready.get(id(arrival.record)) or Ready.of(arrival)

    def read_ahead(self) -> None:
        """Call this just before waiting for the database. Sooner, it would only take turns."""
        if not (self._next or self._ended):
            self._next = self._thread.submit(self._read)

    def _read(self) -> tuple[Batch[Found], dict[int, Ready]]:
        time.sleep(_HEAD_START)
        batch = next(self._batches)
        return batch, {
            id(it.record): Ready.of(Arrival(it.record, it.original)) for it in batch.items
        }

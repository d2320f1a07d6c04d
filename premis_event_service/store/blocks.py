"""Summing up each block of ordinals, once an event has arrived beyond it."""

from __future__ import annotations

from collections.abc import Collection

from ..models import Block, BlockTally, EventIndex
from ..sql import Database, table

NEWEST = (f"SELECT MAX(ordinal) FROM {table(EventIndex)}", ())


def update(
    database: Database, newest: int | None, removed: Collection[int], added: Collection[int]
) -> None:
    """Follow a change to ``EventIndex``, before which ``newest`` was the highest ordinal."""
    touched = {*removed, *added} | ({newest} if newest is not None else set())
    if not touched:
        return
    now = database.fetch(*NEWEST)[0][0] if removed else max(touched)
    numbers = {ordinal // Block.SIZE for ordinal in touched}
    last = min(numbers) if now is None else now // Block.SIZE
    if numbers == {last}:
        return
    stale = numbers | {last}
    database.delete(Block, "number", stale)
    database.delete(BlockTally, "block", stale)
    for number in sorted(number for number in numbers if number < last):
        first = number * Block.SIZE
        events = f"{table(EventIndex)} WHERE ordinal BETWEEN {first} AND {first + Block.SIZE - 1}"
        database.execute(
            f"INSERT INTO {table(Block)} "
            "(number, first_instant, last_instant, first_added, last_added) "
            f"SELECT {number}, MIN(instant), MAX(instant), MIN(added), MAX(added) "
            f"FROM {events} GROUP BY ordinal * 0"  # An empty block then gives no row.
        )
        database.execute(
            f"INSERT INTO {table(BlockTally)} (block, facet, total) "
            f"SELECT {number}, facet + 0, COUNT(*) FROM {events} GROUP BY facet + 0"
        )

"""Where an element stands, and finding the nearest of those that share a local identifier.

Elements are numbered in the order of their start tags. So of those around a place, the innermost
has the highest number, and the nearest of many is the last before that place or the first after.
"""

from __future__ import annotations

import marshal
import sqlite3
from typing import NamedTuple


class Place(NamedTuple):
    """Where an element stands."""

    #: The number of the METS or PREMIS element around it, or 0.
    #: A wrapper may hold several, and their IDs repeat.
    part: int = 0
    in_mets: bool = False
    #: The METS sections around it.
    sections: tuple[str, ...] = ()
    objid: str = ""
    #: The numbers of the elements around it, from the root.
    path: tuple[int, ...] = ()


def packed(path: tuple[int, ...]) -> bytes:
    return marshal.dumps(path)


def unpacked(path: bytes) -> tuple[int, ...]:
    return tuple(marshal.loads(path))


def innermost_with(
    tables: sqlite3.Connection, rows: str, values: tuple[object, ...], path: tuple[int, ...]
) -> int:
    """Return the innermost element of a path that holds one of some rows, or 0 if there are none.

    ``rows`` is ``table WHERE condition``. It needs an index that ends in ``number``.
    """
    here = path[-1] if path else 0
    neighbours = tables.execute(
        f"SELECT (SELECT path FROM {rows} AND number < ? ORDER BY number DESC LIMIT 1), "
        f"(SELECT path FROM {rows} AND number >= ? ORDER BY number LIMIT 1)",
        (*values, here, *values, here),
    ).fetchone()
    around = {number for other in neighbours if other for number in marshal.loads(other)}
    return max(around.intersection(path), default=0)

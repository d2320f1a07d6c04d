"""The state of a failure, from the rows of its copies and of its resolutions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from ..ledger import sql
from ..ledger.damage import require_numbers
from ..models.failures import CLEARED, OPEN, REPEAT, RESOLVED, FailedCopy, Failure, Resolution

#: The columns of ``Failure`` that say whether it is closed, and how.
COLUMNS = ("state", "closed_by", "closed_at", "settled_at")
AS_A_REPEAT = {"state": REPEAT, "closed_by": None, "closed_at": None}
_COPY_COLUMNS = ("failure", "is_product", "closed_at", "closed_by")


def update(using: str, ordinals: Collection[int]) -> None:
    """Bring the states of these failures up to date."""
    for some in sql.chunks(ordinals):
        rows = sql.select(using, Failure, ["ordinal", "named", "repeat_of"], "ordinal", some)
        named = {ordinal: key for ordinal, key, _ in rows}
        copies = sql.select(using, FailedCopy, _COPY_COLUMNS, "failure", named)
        closures = columns_of(using, named, copies)
        for ordinal, _, repeat_of in rows:
            if repeat_of:
                closures[ordinal].update(AS_A_REPEAT)
        sql.update(using, Failure, [{"ordinal": it, **row} for it, row in closures.items()])


def columns_of(
    using: str, named: dict[int, int], copy_rows: Iterable[Sequence[Any]]
) -> dict[int, dict[str, Any]]:
    """Return each failure's ``COLUMNS``. If it is both cleared and resolved, the first counts.

    ``named`` has each failure's ``Failure.named``, by its ordinal. ``copy_rows`` have the
    ``_COPY_COLUMNS`` of their rows in ``FailedCopy``.
    """
    copies, resolutions = defaultdict(list), defaultdict(list)
    for failure, is_product, at, by in copy_rows:
        require_numbers([at or 0, by or 0])
        if not is_product:
            copies[failure].append(None if at is None else (at, by))
    columns = ["named", "counts_at", "ordinal", "settles_at"]
    for key, at, by, settles in sql.select(using, Resolution, columns, "named", {*named.values()}):
        require_numbers([at, by, settles or 0])
        resolutions[key].append((at, by, settles))
    result = {}
    for failure, key in named.items():
        own = [(at, by, settles) for at, by, settles in sorted(resolutions[key]) if by != failure]
        ways = [(at, RESOLVED, by) for at, by, _ in own]
        settled = [settles for _, _, settles in own if settles is not None]
        if copies[failure] and all(copies[failure]):
            at, by = max(filter(None, copies[failure]))
            ways.append((at, CLEARED, by))
            settled.append(at)
        at, state, by = min(ways, key=lambda way: way[0], default=(None, OPEN, None))
        result[failure] = dict(
            zip(COLUMNS, (state, by, at, min(settled, default=None)), strict=True)
        )
    return result

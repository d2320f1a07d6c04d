"""The rows of the fixity report, and its columns."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ...common import instants
from ...indexes.copy_states import Moment
from ...records import Term
from ..columns import (
    TEXT,
    TEXT_OR_NULL,
    Column,
    list_of,
    schemas_of,
    served,
    text_from,
    values_of,
    with_meaning,
)

#: Each status, worst first.
STATUSES = ("failed", "unclear", "overdue", "never", "ok", "covered", "retired")


class Worst(NamedTuple):
    """An object's own status or, if it is covered, the worst of those that answer for it."""

    status: str
    #: If that is the status of things that it holds, how many have it.
    held: int = 0


class CopyRow(NamedTuple):
    """A copy, and the check that decides its status. ``name`` is "" for checks that name none."""

    name: str
    status: str
    check: Moment

    def gives_way_to(self, others: Iterable[CopyRow]) -> bool:
        """Whether this is the unnamed copy, which passed, and a named one has a later check."""
        if self.name or self.status not in ("ok", "overdue", "covered"):
            return False
        kept = (it for it in others if it.name and it.status != "retired")
        return any(it.check.shown > self.check.shown for it in kept)


class ReportRow(NamedTuple):
    """An object, and the check that decides its status. Without one, its three fields are None."""

    object: str
    status: str
    worst: Worst
    last_check: int | None = None
    outcome: Term | None = None
    event: str | None = None
    name: str = ""
    copies: tuple[CopyRow, ...] = ()


def _iso(instant: int | None) -> str | None:
    return None if instant is None else instants.to_datetime(instant).isoformat()


WORST = with_meaning(
    text_from(STATUSES),
    "For a covered object, the status of its package or the worst of what it holds. "
    "For any other, its own.",
)
_COPY_COLUMNS = (
    Column("copy", TEXT_OR_NULL, lambda copy: copy.name or None),
    Column("status", text_from(STATUSES), lambda copy: copy.status),
    Column("last_check", TEXT_OR_NULL, lambda copy: _iso(copy.check.shown)),
)
COLUMNS = (
    Column("object", TEXT, lambda row: row.object),
    Column("status", text_from(STATUSES), lambda row: row.status),
    Column("last_check", TEXT_OR_NULL, lambda row: _iso(row.last_check)),
    Column(
        "outcome",
        TEXT_OR_NULL,
        lambda row: row.outcome and (row.outcome.value or row.outcome.value_uri),
    ),
    Column("event", TEXT_OR_NULL, lambda row: row.event),
    Column("name", TEXT_OR_NULL, lambda row: row.name or None),
    Column(
        "copies",
        list_of(served(schemas_of(_COPY_COLUMNS))),
        lambda row: [values_of(_COPY_COLUMNS, copy) for copy in row.copies],
        cell=lambda row: [f"{copy.name}: {copy.status}" for copy in row.copies if copy.name],
    ),
    Column("worst", WORST, lambda row: row.worst.status),
)

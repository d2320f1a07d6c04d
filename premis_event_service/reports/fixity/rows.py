"""The rows of the fixity report, and a place among them."""

from __future__ import annotations

from typing import Any, NamedTuple

from ...common import instants
from ...indexes import fixity_status
from ...records import Term

COLUMNS = ("object", "status", "last_check", "outcome", "event", "name", "copies")


class ReportPosition(NamedTuple):
    """An object's place in the report."""

    status: str
    instant: int
    number: int


class ReportCursor(NamedTuple):
    """The row before a page, how many rows that makes, and the instant of the report."""

    place: ReportPosition
    passed: int
    now: int

    def encode(self) -> str:
        return "_".join(map(str, (*self.place, self.passed, self.now)))


class CopyRow(NamedTuple):
    """A copy, and the check that decides its status. ``name`` is "" for checks that name none."""

    name: str
    status: str
    check: fixity_status.Moment


class ReportRow(NamedTuple):
    """An object, and the check that decides its status. Without one, its three fields are None."""

    object: str
    status: str
    place: ReportPosition
    last_check: int | None = None
    outcome: Term | None = None
    event: str | None = None
    name: str = ""
    copies: tuple[CopyRow, ...] = ()

    def as_json(self) -> dict[str, Any]:
        outcome = self.outcome and (self.outcome.value or self.outcome.value_uri)
        copies = [
            {"copy": name or None, "status": status, "last_check": _iso(check.shown)}
            for name, status, check in self.copies
        ]
        values = (self.object, self.status, _iso(self.last_check), outcome, self.event)
        return dict(zip(COLUMNS, (*values, self.name or None, copies), strict=True))

    def as_cells(self) -> list[str]:
        """Return the row of the CSV, in which each named copy has a line of its cell."""
        copies = "\n".join(f"{it.name}: {it.status}" for it in self.copies if it.name)
        return [cell or "" for cell in (self.as_json() | {"copies": copies}).values()]


def _iso(instant: int | None) -> str | None:
    return None if instant is None else instants.to_datetime(instant).isoformat()

"""Telling which failures of a checker only say again what the one before them said.

The failures on the same objects and copy are a *series*. Taken in order of date, each is either a
first or a repeat of one, so the order in which they arrive cannot matter.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from ..common import identifiers
from ..ledger import StoredEvent, sql
from ..ledger.damage import require_numbers
from ..models.failures import Failure
from ..premis import package_checks
from . import event_effects, object_links


class _Member(NamedTuple):
    """A failure in a series. They sort by date."""

    counts_at: int
    ordinal: int
    series: int
    places: int
    notes: int
    settled_at: int | None
    repeat_of: int | None


#: The keys of ``columns_of``, in its order.
COLUMNS = ("counts_at", "series", "places", "notes")


def columns_of(event: StoredEvent) -> dict[str, int | None]:
    """Return the columns of ``Failure`` by which repeats are found."""
    record = event.record
    checks = package_checks.packages_in(record)
    places = [it.place for it in checks if it.state != package_checks.LEFT]
    if storage := package_checks.storage_in(record):
        places.append(storage.place)
    if not places:
        return dict.fromkeys(COLUMNS) | {"counts_at": event_effects.failed_at(event)}
    objects, copies = object_links.names_in([event]), object_links.copies_in(event)
    return {
        "counts_at": event_effects.failed_at(event),
        "series": _key([*sorted(objects), "", *sorted(copies)]),
        "places": _key(sorted(places)),
        "notes": _key(note.text for it in record.outcomes for note in it.notes if note.text),
    }


def firsts_in(using: str, series: Collection[int]) -> dict[int, int | None]:
    """Return, for each failure in these series, the ordinal of the one that it repeats, if any."""
    return {it.ordinal: first for it, first in _with_firsts(using, series)}


def update(using: str, series: Collection[int]) -> set[int]:
    """Bring ``repeat_of`` up to date in these series, and return the failures that it changed."""
    changed = {
        it.ordinal: first for it, first in _with_firsts(using, series) if first != it.repeat_of
    }
    sql.update(using, Failure, [{"ordinal": n, "repeat_of": it} for n, it in changed.items()])
    return set(changed)


def _with_firsts(using: str, series: Collection[int]) -> Iterable[tuple[_Member, int | None]]:
    """Yield each failure in these series, with the ordinal of the one that it repeats, if any."""
    members = [_Member(*it) for it in sql.select(using, Failure, _Member._fields, "series", series)]
    require_numbers(n for it in members for n in (it.counts_at, it.settled_at or 0))
    # For each series, the firsts that its next failure may repeat: the latest (under None), and
    # the latest at each set of places. So two places that are checked in turn both go on repeating.
    firsts: dict[int, dict[int | None, _Member]] = defaultdict(dict)
    for member in sorted(members):
        latest = firsts[member.series]
        candidates = (latest.get(None), latest.get(member.places))
        first = next((it for it in candidates if it and _is_repeat(member, it)), member)
        latest[None] = latest[member.places] = first
        yield member, None if first is member else first.ordinal


def _is_repeat(failure: _Member, first: _Member) -> bool:
    is_settled = first.settled_at is not None and first.settled_at <= failure.counts_at
    return failure.notes == first.notes and not is_settled


def _key(texts: Iterable[str]) -> int:
    return identifiers.key("\0".join(texts))

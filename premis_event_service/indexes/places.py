"""The index of places: where each copy of each package was last seen, and what it held."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable, Iterator
from typing import Any, NamedTuple

from ..checking import places
from ..checking.places import Sighting
from ..common import identifiers
from ..ledger import Damaged, StoredEvent, sql
from ..models.objects import KnownObject, ObjectEvent
from ..models.places import LatestSighting
from ..premis.package_checks import PackageCheck
from . import descriptions, object_links
from .base import Change, Index
from .comparison import Comparison
from .derivations import products_of, roles_of
from .events import readable_events


class Row(NamedTuple):
    """A row of ``LatestSighting``."""

    slot: int
    object: str
    copy: str
    instant: int
    ordinal: int
    facts: str

    def sighting(self) -> Sighting:
        """Return what it holds. Raises ``Damaged`` if that cannot be read."""
        try:
            facts = json.loads(self.facts)
            for name in places.PAIRS:
                facts[name] = tuple(map(tuple, facts.get(name, ())))
            return Sighting(int(self.instant), int(self.ordinal), PackageCheck(**facts))
        except (AttributeError, TypeError, ValueError):
            raise Damaged("a place's row cannot be read", status=503, remedy="`reindex`") from None


class PlacesIndex(Index):
    name = "places"
    models = (LatestSighting,)

    def apply(self, change: Change) -> None:
        using, rows = change.using, _rows_in(change, change.added_events)
        removed = _rows_in(change, change.removed_events)
        if not (rows or removed):
            return
        stored = _stored_times(using, removed)
        if lost := [it for it in removed if stored.get(it.slot) == (it.instant, it.ordinal)]:
            sql.delete(using, LatestSighting, "slot", [it.slot for it in lost])
            rows += _rows_from_history(using, {it.object for it in lost})
        latest = {it.slot: it for it in sorted(rows, key=lambda it: (it.instant, it.ordinal))}
        stored = _stored_times(using, latest.values())
        newer = [it._asdict() for it in latest.values() if _is_newer(it, stored)]
        changing = ("instant", "ordinal", "facts")
        sql.insert_or_update(using, LatestSighting, newer, ["slot"], replace=changing)

    def expect(self, change: Change, comparison: Comparison) -> None:
        rows = _rows_in(change, change.added_events)
        stored = _stored_times(change.using, rows)
        for row in rows:
            if stored.get(row.slot) == (row.instant, row.ordinal) or _is_newer(row, stored):
                comparison.expect(LatestSighting, row)

    def read_tables(self, comparison: Comparison) -> None:
        comparison.find_rows(LatestSighting, Row._fields, at_once=1000)


def _rows_in(change: Change, events: Iterable[StoredEvent]) -> list[Row]:
    meanings = ((event, change.facets[event.spelling]) for event in events)
    return [row for event, it in meanings for row in _rows_of(event, it.kind, it.result)]


def _rows_of(event: StoredEvent, kind: str, result: str) -> Collection[Row]:
    """Return an event's rows. A package is that of its first object, but storage is of them all."""
    if not (checks := places.checks_in(event.record, kind, result)):
        return ()
    roles = roles_of(event.record)
    products = products_of(roles)
    objects = [name for name in roles if name not in products]
    instant, rows = min(event.instant, event.added), {}
    for check in checks:
        topic = Sighting(instant, event.ordinal, check).topic
        values = {name: getattr(check, name) for name in ("state", *places.DESCRIBING)}
        facts = json.dumps({n: it for n, it in values.items() if it != check._field_defaults[n]})
        for copy in object_links.copies_in(event) or [""]:
            for name in objects if topic == places.AVAILABLE else objects[:1]:
                slot = identifiers.key("\0".join((name, copy, check.place, topic)))
                rows[slot] = Row(slot, name, copy, instant, event.ordinal, facts)
    return rows.values()


def _rows_from_history(using: str, names: Collection[str]) -> Iterator[Row]:
    """Yield the rows of every event that these objects still have."""
    meant = set(descriptions.resolve(using, names).values())
    numbers = [number for (number,) in sql.select(using, KnownObject, ["id"], "identifier", meant)]
    links = sql.select(using, ObjectEvent, ["ordinal", "kind", "result"], "object", numbers)
    meanings = {ordinal: (kind, result) for ordinal, kind, result in links if kind in ("fix", "")}
    for event in readable_events(using, meanings.keys()):
        yield from _rows_of(event, *meanings[event.ordinal])


def _stored_times(using: str, rows: Iterable[Row]) -> dict[int, tuple[Any, Any]]:
    """Return the instant and ordinal that the table has in these rows' slots."""
    slots = {row.slot for row in rows}
    found = sql.select(using, LatestSighting, ["slot", "instant", "ordinal"], "slot", slots)
    # SQLite lets a column hold anything. Such a row counts as absent.
    return {slot: (at, n) for slot, at, n in found if type(at) is type(n) is int}


def _is_newer(row: Row, stored: dict[int, tuple[Any, Any]]) -> bool:
    return row.slot not in stored or (row.instant, row.ordinal) > stored[row.slot]

"""The index of the objects that events name: each one's events, and its fixity status."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from itertools import count
from typing import Any

from .. import identifiers, instants, settings, sql, vocabulary
from ..ledger.damage import require_numbers
from ..models.indexes import FixityTally, KnownObject, ObjectEvent
from ..records import EventRecord
from . import facets
from .base import Change, Index, add_to_tally
from .comparison import Comparison, rows_of
from .fixity_status import Summary, effect_of

_LINK_COLUMNS = ("object", "instant", "ordinal", "facet", "roles")
_TALLY_KEY = ("standing", "month")
_ROLE_BITS = {
    **dict.fromkeys(("source", "sou", "input"), ObjectEvent.SOURCE),
    **dict.fromkeys(("outcome", "out", "output"), ObjectEvent.OUTCOME),
}
_NO_EVENTS = Summary()
_LINKS_PER_QUERY = 50_000


class ObjectsIndex(Index):
    name = "objects"
    models = (KnownObject, ObjectEvent, FixityTally)

    def apply(self, change: Change) -> None:
        using = change.using
        numbers, before = _known(change)
        require_numbers(value for summary in before.values() for value in summary)
        after = before | _unlink(change, numbers)
        meanings = settings.vocabulary()
        for event in change.added_events:
            effect = effect_of(event.spelling, meanings)
            for name in objects_of(event.record):
                summary = after.get(name, _NO_EVENTS)
                after[name] = summary.with_event(event.instant, event.ordinal, effect)

        rows = {name: _row(name, summary) for name, summary in after.items() if summary.events}
        changed = [row | {"id": numbers[name]} for name, row in rows.items() if name in before]
        new = [row for name, row in rows.items() if name not in before]
        sql.delete(using, KnownObject, "id", [numbers[name] for name in before if name not in rows])
        sql.insert_or_update(using, KnownObject, changed, ["id"], replace=Summary._fields)
        numbers |= sql.insert_numbered(using, KnownObject, new, "identifier")
        sql.insert(using, ObjectEvent, _links(change, numbers))
        totals = _totals(after.values())
        totals.subtract(_totals(before.values()))
        add_to_tally(using, FixityTally, _TALLY_KEY, totals)

    def expect(self, change: Change, comparison: Comparison) -> None:
        for row in _links(change, _known(change)[0]):
            comparison.expect(ObjectEvent, row.values())

    def read_tables(self, comparison: Comparison) -> None:
        comparison.find_rows(ObjectEvent, _LINK_COLUMNS)
        comparison.find_totals(FixityTally, _TALLY_KEY)
        # Each object's own row, and so the tally, follows from its links.
        columns = ["identifier", "tail", *Summary._fields]
        for some in sql.chunks(rows_of(comparison.using, KnownObject, columns)):
            summaries = _summarise(comparison.using, [row[0] for row in some])
            for number, *stored in some:
                right = _row(str(stored[0]), summaries[number])
                if stored != list(right.values()) or not right["events"]:
                    comparison.reject(KnownObject)
            for key, total in _totals(summaries.values()).items():
                comparison.expect(FixityTally, key, total)

    def before_rebuild(self, using: str) -> None:
        """Keep each object's number, which a running export or a report's cursor may hold."""
        rows = rows_of(using, KnownObject, ["identifier", "tail"])
        damaged = [n for n, name, tail in rows if not isinstance(name, str) or tail != _tail(name)]
        sql.delete(using, KnownObject, "id", damaged)
        KnownObject.objects.using(using).update(**_NO_EVENTS._asdict())
        sql.delete_all(using, ObjectEvent)
        sql.delete_all(using, FixityTally)

    def after_rebuild(self, using: str) -> None:
        KnownObject.objects.using(using).filter(events=0).delete()


def objects_of(record: EventRecord) -> dict[str, int]:
    """Return the identifiers of an event's objects, each with its ``ObjectEvent.roles``."""
    roles: dict[str, int] = {}
    for link in record.objects:
        if link.value:
            bits = roles.get(link.value, 0)
            for role in link.roles:
                for spelling in (role.value, role.value_uri):
                    bits |= _ROLE_BITS.get(vocabulary.label(spelling).lower(), 0)
            roles[link.value] = bits
    return roles


def _known(change: Change) -> tuple[dict[str, int], dict[str, Summary]]:
    """Return the numbers and the summaries of those of the change's objects that have a row."""
    names = {link.value for event, _ in change.signed_events() for link in event.record.objects}
    columns = ["identifier", "id", *Summary._fields]
    rows = sql.select(change.using, KnownObject, columns, "identifier", names)
    return {row[0]: row[1] for row in rows}, {row[0]: Summary(*row[2:]) for row in rows}


def _unlink(change: Change, numbers: Mapping[str, int]) -> dict[str, Summary]:
    """Delete the removed events' links, and return the summaries that their objects now have."""
    links = [(name, it) for it in change.removed_events for name in objects_of(it.record)]
    links = [(name, event) for name, event in links if name in numbers]
    rows = [{"object": numbers[n], "instant": it.instant, "ordinal": it.ordinal} for n, it in links]
    sql.delete_matching(change.using, ObjectEvent, rows)
    # What a removed event had outweighed cannot be told from a summary.
    summaries = _summarise(change.using, {row["object"] for row in rows})
    return {name: summaries[numbers[name]] for name, _ in links}


def _summarise(using: str, numbers: Collection[int]) -> dict[int, Summary]:
    """Work out the summaries of objects from their links."""
    summaries, meanings = dict.fromkeys(numbers, _NO_EVENTS), settings.vocabulary()
    columns = _LINK_COLUMNS[:4]
    for some in sql.chunks(numbers):
        links = ObjectEvent.objects.using(using).filter(object__in=some).order_by(*columns)
        for start in count(0, _LINKS_PER_QUERY):
            rows = list(links.values_list(*columns)[start : start + _LINKS_PER_QUERY])
            spellings = facets.spellings_of(using, {row[3] for row in rows})
            effects = {facet: effect_of(it, meanings) for facet, it in spellings.items()}
            for number, instant, ordinal, facet in rows:
                if isinstance(instant, int) and isinstance(ordinal, int):  # Else verify reports it.
                    summary = summaries[number]
                    summaries[number] = summary.with_event(instant, ordinal, effects.get(facet))
            if len(rows) < _LINKS_PER_QUERY:
                break
    return summaries


def _row(name: str, summary: Summary) -> dict[str, Any]:
    return {"identifier": name, "tail": _tail(name), **summary._asdict()}


def _links(change: Change, numbers: Mapping[str, int]) -> list[dict[str, Any]]:
    return [
        {
            "object": numbers.get(name),
            "instant": event.instant,
            "ordinal": event.ordinal,
            "facet": change.facets[event.spelling].facet,
            "roles": roles,
        }
        for event in change.added_events
        for name, roles in objects_of(event.record).items()
    ]


def _totals(summaries: Iterable[Summary]) -> Counter[tuple[Any, ...]]:
    in_use = (summary for summary in summaries if summary.events)
    return Counter((it.standing, instants.month_of(it.check_instant)) for it in in_use)


def _tail(identifier: str) -> int | None:
    _, slash, tail = identifier.rpartition("/")
    return identifiers.key(tail) if slash and tail else None

"""The rules by which a later success, or a deletion, clears a failure on one copy of an object."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

from .. import ledger
from ..common import identifiers
from ..ledger import Damaged, StoredEvent, sql
from ..models.indexes import EventIndex
from ..models.objects import KnownObject, ObjectEvent
from ..vocabulary.outcome_sentences import CHECKS
from . import aliases, descriptions, fixity_status, object_links
from .derivations import products_of, roles_of
from .retirements import Retirements

_OBJECTS_PER_QUERY = 100


class FailedCopyRow(NamedTuple):
    """A row of ``FailedCopy``, without its number."""

    failure: int
    object: int
    copy: str
    is_product: bool
    kind: str
    type_key: int
    agents: str
    counts_at: int
    success: int | None = None
    success_at: int | None = None
    closed_by: int | None = None
    closed_at: int | None = None

    def awaits(self, instant: int, ordinal: int) -> bool:
        """Whether an event comes before the success that this row has, if it has one."""
        return self.success is None or (instant, ordinal) < (self.success_at, self.success)


class _Success(NamedTuple):
    """What the ledger has to add to a success's row in ``ObjectEvent``."""

    type_key: int
    agents: frozenset[str]
    #: The keys of the objects that it only made, if it is a check.
    unchecked: frozenset[int]

    def clears(self, row: FailedCopyRow, named: int) -> bool:
        if (not row.kind and row.type_key != self.type_key) or named in self.unchecked:
            return False
        return not (row.agents and self.agents and self.agents.isdisjoint(row.agents.split()))


def rows_for(using: str, failures: Sequence[tuple[StoredEvent, str]]) -> list[FailedCopyRow]:
    """Return the rows of some failures, each given with its kind, as the store now stands."""
    names = object_links.names_in([event for event, _ in failures])
    meant = descriptions.resolve(using, names)
    columns = ["identifier", "id"]
    numbers = dict(sql.select(using, KnownObject, columns, "identifier", set(meant.values())))
    agents = {link.value for event, _ in failures for link in event.record.agents if link.value}
    same_as = aliases.identifiers_of(using, agents if names else ())
    rows = []
    for event, kind in failures:
        roles = roles_of(event.record)
        objects = {name: numbers.get(meant[name], 0) for name in roles}
        awaited = {objects[name] for name in roles.keys() - products_of(roles)}
        own = {name for link in event.record.agents for name in same_as.get(link.value, ())}
        needs = (kind, 0 if kind else _type_key(event), " ".join(sorted(_keys(own))))
        copies, counts_at = object_links.copies_in(event) or [""], fixity_status.failed_at(event)
        rows += [
            FailedCopyRow(event.ordinal, number, copy, number not in awaited, *needs, counts_at)
            for number in sorted(set(objects.values()))
            for copy in copies
        ]
    return closed(using, with_successes(using, rows))


def with_successes(
    using: str, rows: Sequence[FailedCopyRow], among: Mapping[int, StoredEvent] | None = None
) -> list[FailedCopyRow]:
    """Give each row the first success that clears it: in the whole store, or ``among`` these."""
    if not rows:
        return []
    result, waiting = list(rows), defaultdict(list)
    for position, row in enumerate(rows):
        waiting[row.object].append(position)
    read = lru_cache(maxsize=256)(partial(_read_success, using, among or {}))
    for number, instant, ordinal, kind, copies, named in _later_successes(using, rows, among):
        # A row that has an earlier success needs to see none of those that follow.
        waiting[number] = [it for it in waiting[number] if result[it].awaits(instant, ordinal)]
        for position in waiting[number]:
            row = result[position]
            if (
                instant > row.counts_at
                and kind == row.kind
                and row.copy in copies.split("\n")
                and (success := read(ordinal, kind))
                and success.clears(row, named)
            ):
                result[position] = row._replace(success=ordinal, success_at=instant)
    return result


def closed(using: str, rows: Sequence[FailedCopyRow]) -> list[FailedCopyRow]:
    """Say what closes each row: its success or the deletion that retired it, whichever is first."""
    retirements, result = Retirements(using, {row.object for row in rows}), []
    for row in rows:
        ends = [] if row.success is None else [(row.success_at, row.success)]
        if deletion := retirements.of(row.object, row.copy):
            ends.append((deletion.shown, deletion.ordinal))
        at, by = min(ends, default=(None, None))
        result.append(row._replace(closed_by=by, closed_at=at))
    return result


def readable_events(using: str, ordinals: Collection[int]) -> Iterator[StoredEvent]:
    """Yield the events that have these ordinals. A damaged one is left for ``verify`` to name."""
    numbers = sql.select(using, EventIndex, ["entry"], "ordinal", ordinals)
    for entry in ledger.read_entries((number for (number,) in numbers), using):
        try:
            if isinstance(entry, StoredEvent) and entry.record and entry.ordinal in ordinals:
                yield entry
        except Damaged:
            continue


def _later_successes(
    using: str, rows: Sequence[FailedCopyRow], among: Mapping[int, StoredEvent] | None
) -> Iterator[tuple[Any, ...]]:
    """Yield the links of the successes that may clear a row, each object's earliest first."""
    links = ObjectEvent.objects.using(using).filter(result="success")
    links = links.filter(kind__in={row.kind for row in rows})
    since = min(row.counts_at + 1 for row in rows)
    if among is not None:
        since = max(since, min(event.instant for event in among.values()))
    for some in sql.chunks({row.object for row in rows}, _OBJECTS_PER_QUERY):
        later = links.filter(object__in=some, instant__gte=since)
        found = later.values_list("object", "instant", "ordinal", "kind", "copies", "named")
        yield from sorted(it for it in found if _is_sound(it) and (not among or it[2] in among))


def _is_sound(link: tuple[Any, ...]) -> bool:
    """SQLite lets a column hold anything. ``verify`` reports such a row."""
    return tuple(map(type, link)) == (int, int, int, str, str, int)


def _read_success(
    using: str, at_hand: Mapping[int, StoredEvent], ordinal: int, kind: str
) -> _Success | None:
    """Read a success from the ledger. Return None if its date is doubtful: it clears nothing."""
    event = at_hand.get(ordinal) or next(readable_events(using, [ordinal]), None)
    if event is None or fixity_status.is_doubtful(event):
        return None
    unchecked = products_of(roles_of(event.record)) if kind in CHECKS else ()
    agents = _keys({link.value for link in event.record.agents if link.value})
    return _Success(_type_key(event), agents, frozenset(map(identifiers.key, unchecked)))


def _type_key(event: StoredEvent) -> int:
    term = event.record.type
    return identifiers.key(" ".join((term.value or term.value_uri).casefold().split()))


def _keys(names: Collection[str]) -> frozenset[str]:
    return frozenset(str(identifiers.key(name)) for name in names)

"""The index of which object was derived from which, by descriptions and by the roles in events."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import Any

from .. import vocabulary
from ..ledger import StoredEvent, sql
from ..models.objects import Derivation
from ..records import EventRecord, Term
from .base import Change, Index
from .comparison import Comparison

SOURCE, OUTCOME, OTHER_ROLE = "source", "outcome", "other"

#: With more pairs of a source and an outcome than this, an event says nothing of any one pair.
MOST_PAIRS = 20_000

_ROLES = {
    **dict.fromkeys(("source", "sou", "input"), SOURCE),
    **dict.fromkeys(("outcome", "out", "output"), OUTCOME),
}
_COLUMNS = ("source", "derivative", "entry", "kind")


class DerivationsIndex(Index):
    name = "derivations"
    models = (Derivation,)

    def apply(self, change: Change) -> None:
        gone = [it.number for it in change.removed_events if next(_pairs(it), None)]
        gone += [it.number for it in change.removed_objects]
        sql.delete(change.using, Derivation, "entry", gone)
        for rows in sql.chunks(_rows(change), 5000):
            sql.insert(change.using, Derivation, rows)

    def expect(self, change: Change, comparison: Comparison) -> None:
        for row in _rows(change):
            comparison.expect(Derivation, row.values())

    def read_tables(self, comparison: Comparison) -> None:
        comparison.find_rows(Derivation, _COLUMNS)


def roles_of(record: EventRecord) -> dict[str, set[str]]:
    """Return the identifiers of an event's objects, each with its roles."""
    roles: dict[str, set[str]] = {}
    for link in record.objects:
        if link.value:
            roles.setdefault(link.value, set()).update(map(_meaning_of, link.roles))
    return roles


def products_of(roles: dict[str, set[str]]) -> set[str]:
    """Return the objects that an event only made, such as a check's report, beside a source."""
    made = {name for name, own in roles.items() if own == {OUTCOME}}
    return made if made and any(SOURCE in own for own in roles.values()) else set()


@lru_cache(maxsize=256)
def _meaning_of(role: Term) -> str:
    labels = (vocabulary.label(spelling).lower() for spelling in (role.value, role.value_uri))
    return next((_ROLES[label] for label in labels if label in _ROLES), OTHER_ROLE)


def _pairs(event: StoredEvent) -> Iterator[tuple[str, str]]:
    if len(event.record.objects) > 1:
        roles = roles_of(event.record)
        sources, outcomes = ([n for n in roles if role in roles[n]] for role in (SOURCE, OUTCOME))
        if len(sources) * len(outcomes) <= MOST_PAIRS:
            yield from (pair for pair in product(sources, outcomes) if pair[0] != pair[1])


def _rows(change: Change) -> Iterator[dict[str, Any]]:
    for event in change.added_events:
        _, kind, result = change.facets[event.spelling]
        for pair in _pairs(event) if result != "failure" else ():
            yield dict(zip(_COLUMNS, (*pair, event.number, kind), strict=True))
    for described in change.added_objects:
        own, record = [described.identifier], described.record
        for pair in (*product(record.sources, own), *product(own, record.derivatives)):
            yield dict(zip(_COLUMNS, (*pair, described.number, ""), strict=True))

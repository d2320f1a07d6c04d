"""The rows of ``ObjectEvent``: making them from events, moving them, and summing them up."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from itertools import count
from typing import Any

from ..common import identifiers
from ..ledger import StoredEvent, sql
from ..models.objects import Effect, ObjectEvent
from ..premis.copies import copies_of
from . import fixity_status
from .base import Change
from .derivations import products_of, roles_of
from .known_objects import State

COLUMNS = (
    *("object", "instant", "ordinal", "facet"),
    *("named", "kind", "result", "effect", "counts_at", "copies"),
)

_MOST_COPIES = 20
_LINKS_PER_QUERY = 20_000


def names_in(events: list[StoredEvent]) -> set[str]:
    """Return every identifier by which these events name an object."""
    return {link.value for event in events for link in event.record.objects if link.value}


def copies_in(event: StoredEvent) -> list[str]:
    """Return those of the copies that an event names which the indexes keep."""
    return copies_of(event.record)[:_MOST_COPIES]


def links_of(change: Change, event: StoredEvent) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each identifier that an event names an object by, and its row without ``object``."""
    facet, kind, result = change.facets[event.spelling]
    effect, counts_at = fixity_status.effect_of(event, kind, result)
    copies = "\n".join(copies_in(event))
    roles = roles_of(event.record)
    # A check's report was not checked, and a deletion's certificate was not deleted.
    spared = products_of(roles) if effect not in (Effect.NONE, Effect.ARRIVE) else ()
    for name in roles:
        own_effect = Effect.SET_ASIDE if name in spared else effect
        values = (event.instant, event.ordinal, facet, identifiers.key(name), kind, result)
        yield name, dict(zip(COLUMNS[1:], (*values, own_effect, counts_at, copies), strict=True))


def move(using: str, name: str, sources: Collection[int], target: int) -> None:
    """Give another object the links that name an identifier."""
    links = ObjectEvent.objects.using(using).filter(object__in=sources, named=identifiers.key(name))
    links.update(object=target)


def summed_up(using: str, states: Mapping[int, State]) -> dict[int, State]:
    """Return objects' states, by number, with what follows from their links worked out afresh."""
    result = {number: state.without_events() for number, state in states.items()}
    for some in sql.chunks(states):
        links = ObjectEvent.objects.using(using).filter(object__in=some).order_by(*COLUMNS[:3])
        last = None
        for start in count(0, _LINKS_PER_QUERY):
            rows = list(links.values(*COLUMNS)[start : start + _LINKS_PER_QUERY])
            for row in filter(_is_sound, rows):
                this = (row["object"], row["ordinal"])
                result[this[0]], last = result[this[0]].with_link(row, this != last), this
            if len(rows) < _LINKS_PER_QUERY:
                break
    return result


def _is_sound(row: Mapping[str, Any]) -> bool:
    """SQLite lets a column hold anything. ``verify`` reports such a row."""
    are_numbers = type(row["instant"]) is type(row["ordinal"]) is type(row["counts_at"]) is int
    return are_numbers and row["effect"] in range(Effect.NONE + 1) and type(row["copies"]) is str

"""The rows of ``ObjectEvent``: making them from events, moving them, and summing them up."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import count
from typing import Any

from django.db.models import Min

from ..common import identifiers
from ..ledger import StoredEvent, sql
from ..models.objects import Effect, ObjectEvent
from ..premis.copies import copies_of, names_unnamed_copy
from ..vocabulary.outcome_sentences import CHECKS
from . import event_effects
from .base import Change
from .copy_states import EVERY_COPY, ordinals_in
from .derivations import products_of, roles_of
from .event_effects import Facts
from .known_objects import State

#: The order of the keys of ``links_of``, after ``object``.
COLUMNS = (
    *("object", "named", "instant", "ordinal", "facet", "kind", "result"),
    *("effect", "counts_at", "copies", "facts", "task", "agents"),
)

_MOST_COPIES = 20
_LINKS_PER_QUERY = 20_000


def names_in(events: list[StoredEvent]) -> set[str]:
    """Return every identifier by which these events name an object."""
    return {link.value for event in events for link in event.record.objects if link.value}


def copies_in(event: StoredEvent) -> list[str]:
    """Return those of the copies that an event names which the indexes keep."""
    return copies_of(event.record)[:_MOST_COPIES]


def task_of(event: StoredEvent, kind: str) -> int:
    """Return what a success must share with a failure: its kind or, with none, its type."""
    term = event.record.type
    return task_key(kind, "" if kind else term.value or term.value_uri)


@lru_cache(maxsize=256)
def task_key(kind: str, event_type: str = "") -> int:
    return identifiers.key(f"{kind}:{' '.join(event_type.casefold().split())}")


@lru_cache(maxsize=256)
def agent_keys(names: frozenset[str]) -> str:
    """Return the keys of some agents' identifiers, with spaces between."""
    return " ".join(sorted(str(identifiers.key(name)) for name in names if name))


def links_of(change: Change, event: StoredEvent) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each identifier that an event names an object by, and its row without ``object``."""
    if not (roles := roles_of(event.record)):
        return
    facet, kind, result = change.facets[event.spelling]
    effect, counts_at = event_effects.effect_of(event, kind, result)
    facts = event_effects.facts_of(event, effect)
    copies = copies_in(event)
    if effect == Effect.DELETE:
        copies = [*copies, ""] if names_unnamed_copy(event.record) else copies or [EVERY_COPY]
    # An event with a doubtful date clears no failure.
    can_clear = (result == "success" or facts.only_extra) and not event_effects.is_doubtful(event)
    agents = frozenset(link.value for link in event.record.agents)
    row = {
        "instant": event.instant,
        "ordinal": event.ordinal,
        "facet": facet,
        "kind": kind,
        "result": result,
        "effect": effect,
        "counts_at": counts_at,
        "copies": "\n".join(copies),
        "facts": facts.encode(),
        "task": task_of(event, kind) if can_clear else None,
        "agents": agent_keys(agents) if can_clear else "",
    }
    products = products_of(roles)
    for name in roles:
        own = {"named": identifiers.key(name), **row}
        # A check's report was not checked, and a deletion's certificate was not deleted.
        if name in products and effect not in (Effect.NONE, Effect.ARRIVE):
            own |= {"effect": Effect.SET_ASIDE, "facts": Facts(facts.is_undated).encode()}
        if name in products and kind in CHECKS:
            own |= {"task": None, "agents": ""}
        yield name, own


def move(using: str, name: str, sources: Collection[int], target: int) -> None:
    """Give another object the links that name an identifier."""
    links = ObjectEvent.objects.using(using).filter(object__in=sources, named=identifiers.key(name))
    links.update(object=target)


def summed_up(using: str, states: Mapping[int, State]) -> dict[int, State]:
    """Return objects' states, by number, with what follows from their links worked out afresh."""
    result = {number: state.without_events() for number, state in states.items()}
    for some in sql.chunks(states):
        links = ObjectEvent.objects.using(using).filter(object__in=some)
        in_order = links.order_by("object", "instant", "ordinal").values(*_SUMMED)
        last = None
        for start in count(0, _LINKS_PER_QUERY):
            rows = list(in_order[start : start + _LINKS_PER_QUERY])
            for row in filter(_is_sound, rows):
                number, this = row["object"], (row["object"], row["ordinal"])
                with suppress(TypeError, ValueError):  # ``verify`` reports unreadable facts.
                    result[number], last = result[number].with_link(row, this != last), this
            if len(rows) < _LINKS_PER_QUERY:
                break
    return result


def after_removal(
    using: str, states: Mapping[int, State], removed: Mapping[int, set[int]]
) -> dict[int, State]:
    """Return objects' states, by number, once the links with the ``removed`` ordinals are gone.

    If an object loses none of its latest events, its copies stay, and the database sums up the
    rest. Otherwise taking back an import would read a long history again for every batch.
    """
    result = {
        number: state.without_events()
        for number, state in states.items()
        if removed[number].isdisjoint(ordinals_in(state.copies))
    }
    blank = {"ordinal": 0, "counts_at": 0, "effect": Effect.NONE, "copies": ""}
    for some in sql.chunks(result):
        links = ObjectEvent.objects.using(using).filter(object__in=some)
        groups = links.values("object", "kind", "result", "facts").annotate(first=Min("instant"))
        for group in groups:
            number, link = group["object"], blank | group | {"instant": group["first"]}
            with suppress(TypeError, ValueError):  # ``verify`` reports unreadable facts.
                result[number] = result[number].with_link(link)
    for number, summed in result.items():
        events = states[number].events - len(removed[number])
        result[number] = summed._replace(events=events, copies=states[number].copies)
    return result | summed_up(using, {n: it for n, it in states.items() if n not in result})


_SUMMED = tuple(column for column in COLUMNS if column not in ("named", "facet", "task", "agents"))


def _is_sound(row: Mapping[str, Any]) -> bool:
    """Whether a row's values have their types. SQLite allows any, and ``verify`` reports that."""
    are_numbers = type(row["instant"]) is type(row["ordinal"]) is type(row["counts_at"]) is int
    return are_numbers and row["effect"] in range(Effect.NONE + 1) and type(row["copies"]) is str

"""The index of the agents that events name: each one's events, and their totals by month."""

from __future__ import annotations

from collections import Counter
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from ..ledger import StoredEvent, sql
from ..models.indexes import AgentEvent, AgentTally, KnownAgent
from . import agent_urls
from .base import Change, Index, add_to_tally
from .comparison import Comparison, rows_of
from .events import EVENT_COLUMNS, TALLY_KEY, event_columns, tally_key

_TALLY_KEY = ("agent", *TALLY_KEY, "alone")


class AgentsIndex(Index):
    name = "agents"
    models = (KnownAgent, AgentEvent, AgentTally)

    def apply(self, change: Change) -> None:
        using, numbers = change.using, _numbers(change)
        new = [_known_row(name) for name, number in sorted(numbers.items()) if not number]
        numbers |= sql.insert_numbered(using, KnownAgent, new, "identifier")
        gone = [
            {"agent": numbers[name], "ordinal": event.ordinal}
            for event in change.removed_events
            for name in _names(event)
        ]
        sql.delete_matching(using, AgentEvent, gone)
        sql.insert(using, AgentEvent, _rows(change, numbers))
        add_to_tally(using, AgentTally, _TALLY_KEY, _totals(change, numbers))
        for some in sql.chunks({row["agent"] for row in gone}):
            _unused(using).filter(pk__in=some).delete()

    def expect(self, change: Change, comparison: Comparison) -> None:
        numbers = _numbers(change)
        for row in _rows(change, numbers):
            comparison.expect(AgentEvent, row.values())
        for key, total in _totals(change, numbers).items():
            comparison.expect(AgentTally, key, total)

    def read_tables(self, comparison: Comparison) -> None:
        comparison.find_rows(AgentEvent, [*EVENT_COLUMNS, "agent"])
        comparison.find_totals(AgentTally, _TALLY_KEY)
        if _damaged(comparison.using) or _unused(comparison.using).exists():
            comparison.reject(KnownAgent)

    def before_rebuild(self, using: str) -> None:
        """Keep each agent's number, which a running search may hold."""
        sql.delete(using, KnownAgent, "id", _damaged(using))
        sql.delete_all(using, AgentEvent)
        sql.delete_all(using, AgentTally)

    def after_rebuild(self, using: str) -> None:
        _unused(using).delete()


def _names(event: StoredEvent) -> list[str]:
    """Return the identifiers of an event's agents, each once."""
    return list({link.value: None for link in event.record.agents if link.value})


def _numbers(change: Change) -> dict[str, int]:
    """Return the number of each agent that the change's events name, or 0 if it has none yet."""
    names = {name: 0 for event, _ in change.signed_events() for name in _names(event)}
    rows = sql.select(change.using, KnownAgent, ["identifier", "id"], "identifier", names)
    return names | dict(rows)


def _known_row(name: str) -> dict[str, Any]:
    return {"identifier": name, "page_of": agent_urls.page_key(name)}


def _rows(change: Change, numbers: dict[str, int]) -> list[dict[str, Any]]:
    return [
        event_columns(change, event) | {"agent": numbers[name]}
        for event in change.added_events
        for name in _names(event)
    ]


def _totals(change: Change, numbers: dict[str, int]) -> Counter[tuple[Any, ...]]:
    totals: Counter[tuple[Any, ...]] = Counter()
    for event, sign in change.signed_events():
        names, key = _names(event), tally_key(change, event)
        for name in names:
            totals[(numbers[name], *key, len(names) == 1)] += sign
    return totals


def _unused(using: str) -> QuerySet[KnownAgent]:
    events = AgentEvent.objects.filter(agent=OuterRef("pk"))
    return KnownAgent.objects.using(using).exclude(Exists(events))


def _damaged(using: str) -> list[int]:
    """Return the numbers of the known agents whose rows are not as they were written."""
    return [
        number
        for number, name, page_of in rows_of(
            KnownAgent.objects.using(using), ["identifier", "page_of"]
        )
        if not isinstance(name, str) or page_of != agent_urls.page_key(name)
    ]

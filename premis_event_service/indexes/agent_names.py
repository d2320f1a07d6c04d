"""The index of stored agents by their names, in any letter case and with or without accents."""

from __future__ import annotations

from collections.abc import Iterable
from typing import cast

from django.db.models import Count

from .. import ledger
from ..common import fulltext, identifiers
from ..ledger import StoredAgent, sql
from ..models.indexes import AgentName
from .base import Change, Index
from .comparison import Comparison

#: A search by name gives at most this many agents, and goes by this many words.
MOST_AGENTS = _MOST_WORDS = 50


class AgentNamesIndex(Index):
    name = "agent_names"
    models = (AgentName,)

    def apply(self, change: Change) -> None:
        gone = [agent.number for agent in change.removed_agents]
        sql.delete(change.using, AgentName, "entry", gone)
        sql.insert(change.using, AgentName, _rows(change))

    def expect(self, change: Change, comparison: Comparison) -> None:
        for row in _rows(change):
            comparison.expect(AgentName, row.values())

    def read_tables(self, comparison: Comparison) -> None:
        comparison.find_rows(AgentName, ["word", "entry"])


def agents_named(name: str) -> list[StoredAgent]:
    """Return the stored agents of which this is one whole name."""
    return _agents_with({_key_of_whole(name)})


def agents_with_words(text: str) -> list[StoredAgent]:
    """Return the stored agents whose names have every word of a text."""
    return _agents_with(set(map(identifiers.key, fulltext.words_of([text])[:_MOST_WORDS])))


def _agents_with(keys: set[int]) -> list[StoredAgent]:
    rows = AgentName.objects.using(sql.alias()).filter(word__in=keys).values("entry")
    complete = rows.annotate(found=Count("pk")).filter(found=len(keys)).order_by("entry")
    entries = ledger.read_entries(complete.values_list("entry", flat=True)[:MOST_AGENTS])
    return [cast(StoredAgent, it) for it in entries if it.has_content and it.is_readable]


def _rows(change: Change) -> list[dict[str, int]]:
    return [
        {"word": key, "entry": agent.number}
        for agent in change.added_agents
        for key in _keys([name.value for name in agent.record.names if name.value])
    ]


def _keys(names: list[str]) -> Iterable[int]:
    return {*map(_key_of_whole, names), *map(identifiers.key, fulltext.words_of(names))}


def _key_of_whole(name: str) -> int:
    """Return the key of a whole name. The mark keeps it apart from that of a single word."""
    return identifiers.key("=" + " ".join(fulltext.folded(name).split()))

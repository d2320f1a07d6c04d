"""Looking up the numbers of the facets and agents that a search's values mean."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from django.db.models import Q
from django.utils.functional import cached_property

from .. import indexes, ledger, settings
from ..common import identifiers
from ..indexes import agent_urls, facets
from ..indexes.aliases import agents_known_as
from ..ledger import sql
from ..ledger.damage import require_numbers
from ..models.indexes import Facet, KnownAgent
from ..vocabulary import is_uri
from ..vocabulary.spellings import Spelling

#: How many facets ``Lookups.commonest`` reads. Most stores have fewer.
MOST_FACETS = 200


class FacetTotal(NamedTuple):
    """A facet's spelling, what that means by today's settings, and how many events have it."""

    spelling: Spelling
    kind: str
    result: str
    total: int


class Lookups:
    """The look-ups of one search. Each is made once, when it is first needed."""

    def __init__(self, using: str | None = None) -> None:
        self.using = sql.alias(using)
        self._agents: dict[str, list[int]] = {}
        #: Each filter's condition, by its attribute and value.
        self.conditions: dict[tuple[str, Any], Q] = {}
        indexes.require_built(self.using)

    @cached_property
    def spellings(self) -> dict[int, Spelling]:
        """Every facet's spelling, by number. Only the filters on type and outcome read them all."""
        rows = Facet.objects.using(self.using).values_list("pk", "spelling")
        return {number: facets.decode(text) for number, text in rows}

    @cached_property
    def commonest(self) -> list[FacetTotal]:
        """The facets that have the most events, the commonest first."""
        columns = "spelling, vocabulary, kind, result, total"
        query = f"SELECT {columns} FROM {Facet._meta.db_table} ORDER BY total DESC LIMIT %s"
        found, key = [], settings.vocabulary_key()
        for text, vocabulary, kind, result, total in sql.fetch(self.using, query, [MOST_FACETS]):
            spelling = facets.decode(text)
            if vocabulary != key:
                kind, result = facets.meaning_of(spelling)
            found.append(FacetTotal(spelling, kind, result, total))
        require_numbers(it.total for it in found)
        return found

    @property
    def has_few_facets(self) -> bool:
        """Whether ``commonest`` has every facet."""
        return len(self.commonest) < MOST_FACETS

    @cached_property
    def new_meanings(self) -> dict[int, tuple[str, str]]:
        """Today's kind and result of each facet whose stored ones are out of date.

        There are some only after a change to the site's spellings, until ``reindex`` has run.
        """
        query = f"SELECT id, spelling, kind, result FROM {Facet._meta.db_table}"
        condition, key = "WHERE vocabulary < %s OR vocabulary > %s", settings.vocabulary_key()
        others = sql.fetch(self.using, f"{query} {condition}", [key, key])  # Every search asks.
        return {
            number: meaning
            for number, text, kind, result in others
            if (meaning := facets.meaning_of(facets.decode(text))) != (kind, result)
        }

    def facets_with(self, event_type: str = "", outcome: str = "") -> list[int]:
        """Return the facets that match these filters. They are matched here, not by a collation."""
        matches = spelling_matcher(event_type, outcome)
        return [number for number, spelling in self.spellings.items() if matches(spelling)]

    def agents(self, name: str) -> list[int]:
        """Return the number of each identifier by which events name this agent."""
        if name not in self._agents:
            self._agents[name] = _agent_numbers(name, self.using)
        return self._agents[name]


def with_facets(numbers: Collection[int]) -> Q:
    """Return the condition that a row has one of these facets."""
    return Q(facet__in=sql.in_list(numbers))


def spelling_matcher(event_type: str, outcome: str) -> Callable[[Spelling], bool]:
    """Return the test that a spelling has this type, and this among its outcomes."""
    has_type, has_outcome = matcher(event_type), matcher(outcome)
    return lambda spelling: (
        has_type(spelling.type.value)
        and any(map(has_outcome, [term.value for term in spelling.outcomes] or [""]))
    )


def matcher(wanted: str) -> Callable[[str], bool]:
    """Return the test for a type or an outcome.

    A URI, or a value in double quotes, must be the whole value. Anything else may be a part of it.
    """
    wanted = wanted.strip()
    if len(wanted) > 1 and wanted[0] == wanted[-1] == '"':
        return wanted[1:-1].strip().__eq__
    if is_uri(wanted):
        return wanted.__eq__
    part = wanted.casefold()
    return lambda value: part in value.casefold()


def _agent_numbers(name: str, using: str) -> list[int]:
    """Return the numbers of an agent's identifier, its page's URL and its further identifiers.

    A further identifier is left out if it is another stored agent's first.
    """
    names, stored = {name}, ledger.find_agent(name, using)
    if not stored and (page_of := agent_urls.agent_of_page(name)):
        names.add(page_of)
        stored = ledger.find_agent(page_of, using)
    if not stored and len(owners := agents_known_as(names, using)) == 1:
        stored = owners[0]
    further: set[str] = set()
    if stored:
        names.add(stored.identifier)
        further = {link.value for link in stored.record.identifiers[1:]} - names
        further -= ledger.find_agents(further, using).keys()
    storable = [name for name in names | further if "\0" not in name]
    named = sql.select(using, KnownAgent, ["id"], "identifier", storable)
    keys = set(map(identifiers.key, names))
    pages = sql.select(using, KnownAgent, ["id", "identifier"], "page_of", keys)
    pages = [row for row in pages if agent_urls.agent_of_page(row[1]) in names]
    return sorted({row[0] for row in named + pages})

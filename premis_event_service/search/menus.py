"""What the search form's menus offer: the site's own choices, or else what the store holds."""

from __future__ import annotations

from collections.abc import Iterable

from django.db.models import Min

from .. import settings, vocabulary
from ..indexes import facets
from ..ledger import sql
from ..models.indexes import Facet, MonthTally
from ..vocabulary.spellings import Spelling
from .lookups import Lookups

Choices = list[tuple[str, str]]

#: Some tools write a sentence as each outcome, so a menu cannot offer all that there are.
MOST_TYPES, MOST_OUTCOMES = 100, 50

#: The value of the filter ``kind`` for the events whose type is of no known kind.
NO_KIND = "none"
KIND_LABELS = {code: name.capitalize() for code, name in vocabulary.KINDS.items()}
KIND_LABELS[NO_KIND] = "No known kind"

_ANY = ("", "Any")


def types() -> Choices:
    if settings.is_set("EVENT_TYPE_CHOICES"):
        return _of_the_site(settings.EVENT_TYPE_CHOICES)
    using = sql.alias()
    one_of_each = Facet.objects.using(using).values("type_key").annotate(first=Min("pk"))
    numbers = list(one_of_each.values_list("first", flat=True)[: MOST_TYPES + 1])
    if len(numbers) <= MOST_TYPES:
        return of_the_store(it.type.value for it in facets.spellings_of(using, numbers).values())
    return of_the_store((it.type.value for it in _commonest()), MOST_TYPES)


def outcomes() -> Choices:
    if settings.is_set("EVENT_OUTCOME_CHOICES"):
        return _of_the_site(settings.EVENT_OUTCOME_CHOICES)
    return of_the_store((term.value for it in _commonest() for term in it.outcomes), MOST_OUTCOMES)


def kinds() -> Choices:
    lookups = Lookups()
    tallies = MonthTally.objects.using(lookups.using).order_by()
    codes = {*tallies.values_list("kind", flat=True).distinct()}
    codes.update(kind for kind, _ in lookups.new_meanings.values())
    found = [(code, name.capitalize()) for code, name in vocabulary.KINDS.items() if code in codes]
    return [_ANY, *sorted(found, key=lambda choice: choice[1])]


def kinds_or_none() -> Choices:
    return [*kinds(), (NO_KIND, KIND_LABELS[NO_KIND])]


def every_kind() -> Choices:
    """Offer the kinds that no event has too."""
    found = [(code, name.capitalize()) for code, name in vocabulary.KINDS.items()]
    return [("", "\u2014"), *sorted(found, key=lambda choice: choice[1])]


def results() -> Choices:
    return [_ANY, *((result, result.capitalize()) for result in vocabulary.RESULTS)]


def datedness() -> Choices:
    return [_ANY, ("yes", "Yes"), ("no", "No")]


def _commonest() -> list[Spelling]:
    """Return the spellings of the facets that have the most events, the commonest first."""
    commonest = Facet.objects.using(sql.alias()).order_by("-total")[:200]
    return [facets.decode(text) for text in commonest.values_list("spelling", flat=True)]


def _of_the_site(choices: Iterable[tuple[str, str]]) -> Choices:
    """Add an empty choice if there is none. A browser would send the first one as a filter."""
    offered = list(choices)
    return offered if "" in dict(offered) else [_ANY, *offered]


def of_the_store(values: Iterable[str], most: int | None = None) -> Choices:
    """Offer the first stored values, each to match just itself. Two with one label show theirs."""
    by_label: dict[str, list[str]] = {}
    for value in sorted(list(dict.fromkeys(filter(None, values)))[:most]):
        by_label.setdefault(vocabulary.label(value), []).append(value)
    choices = [
        (
            value if vocabulary.is_uri(value) else f'"{value}"',
            label if len(alike) == 1 else f"{label} ({value})",
        )
        for label, alike in sorted(by_label.items())
        for value in alike
    ]
    return [_ANY, *choices]

"""What the search form's menus offer: the site's own choices, or else what the store holds."""

from __future__ import annotations

from collections.abc import Iterable

from django.db.models import Min

from .. import settings, vocabulary
from ..indexes import facets
from ..models.indexes import Facet, MonthTally
from .lookups import Lookups

Choices = list[tuple[str, str]]

#: Some tools write a sentence as each outcome, so a menu cannot offer all that there are.
MOST_TYPES, MOST_OUTCOMES = 100, 50

#: The value of the filter ``kind`` for the events whose type is of no known kind.
NO_KIND = "none"
KIND_LABELS = {code: name.capitalize() for code, name in vocabulary.KINDS.items()}
KIND_LABELS[NO_KIND] = "No known kind"

_ANY = ("", "Any")


def types(lookups: Lookups | None = None) -> Choices:
    """Offer the stored types. Menus that are given the same ``lookups`` share one query."""
    if settings.is_set("EVENT_TYPE_CHOICES"):
        return _of_the_site(settings.EVENT_TYPE_CHOICES)
    lookups = lookups or Lookups()
    spellings = [it.spelling for it in lookups.commonest]
    if not lookups.has_few_facets:
        one_of_each = Facet.objects.using(lookups.using).values("type_key").annotate(one=Min("pk"))
        numbers = list(one_of_each.values_list("one", flat=True)[: MOST_TYPES + 1])
        if len(numbers) <= MOST_TYPES:
            spellings = list(facets.spellings_of(lookups.using, numbers).values())
    return of_the_store((it.type.value for it in spellings), MOST_TYPES)


def outcomes(lookups: Lookups | None = None) -> Choices:
    """Offer the commonest stored outcomes."""
    if settings.is_set("EVENT_OUTCOME_CHOICES"):
        return _of_the_site(settings.EVENT_OUTCOME_CHOICES)
    commonest = (lookups or Lookups()).commonest
    values = (term.value for it in commonest for term in it.spelling.outcomes)
    return of_the_store(values, MOST_OUTCOMES)


def kinds(lookups: Lookups | None = None) -> Choices:
    """Offer the kinds that some event has."""
    lookups = lookups or Lookups()
    codes = {it.kind for it in lookups.commonest}
    if not lookups.has_few_facets:
        tallies = MonthTally.objects.using(lookups.using).order_by()
        codes.update(tallies.values_list("kind", flat=True).distinct())
        codes.update(kind for kind, _ in lookups.new_meanings.values())
    found = [(code, KIND_LABELS[code]) for code in codes if code in vocabulary.KINDS]
    return [_ANY, *sorted(found, key=lambda choice: choice[1])]


def kinds_or_none(lookups: Lookups | None = None) -> Choices:
    """Offer the kinds that some event has, and the types of no known kind."""
    return [*kinds(lookups), (NO_KIND, KIND_LABELS[NO_KIND])]


def every_kind() -> Choices:
    """Offer the kinds that no event has too."""
    found = [(code, name.capitalize()) for code, name in vocabulary.KINDS.items()]
    return [("", "\u2014"), *sorted(found, key=lambda choice: choice[1])]


def results() -> Choices:
    return [_ANY, *((result, result.capitalize()) for result in vocabulary.RESULTS)]


def datedness() -> Choices:
    return [_ANY, ("yes", "Yes"), ("no", "No")]


def _of_the_site(choices: Iterable[tuple[str, str]]) -> Choices:
    """Add an empty choice if there is none. A browser would send the first one as a filter."""
    offered = list(choices)
    return offered if "" in dict(offered) else [_ANY, *offered]


def of_the_store(values: Iterable[str], most: int | None = None) -> Choices:
    """Offer the first values as exact matches. Where two share a label, add each value to it."""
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

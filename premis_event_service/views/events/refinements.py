"""The ways to narrow and reorder a search: counts by kind and result, and sortable columns."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from ... import vocabulary
from ...presentation.wording import RESULT_LABELS
from ...search import Matches, Search
from ...search.menus import KIND_LABELS, NO_KIND
from ..links import Query

#: Each column's heading and order.
COLUMNS = (
    ("Date", "event_date_time"),
    ("Type", "event_type"),
    ("Outcome", "event_outcome"),
    ("Object", ""),
    ("Event", "event_identifier"),
)


class Refinement(NamedTuple):
    """A kind or result, and how many events choosing it gives. A chosen one's link removes it."""

    value: str
    label: str
    total: int
    link: str
    chosen: bool


class Heading(NamedTuple):
    """A column's heading, with the link that sorts by it."""

    label: str
    link: str
    #: ``ascending`` or ``descending`` if the list is in this column's order.
    direction: str


def _totals(search: Search, matches: Matches) -> tuple[Counter[str], Counter[str]]:
    """Count a search's events by kind and by result. Each count leaves its own filter out."""
    kinds: Counter[str] = Counter()
    results: Counter[str] = Counter()
    for (kind, result), total in matches.count_by_meaning().items():
        kind = kind or NO_KIND
        is_offered = kind in vocabulary.KINDS or kind == search.kind
        if is_offered and search.result in ("", result):
            kinds[kind] += total
        if search.kind in ("", kind):
            results[result] += total
    return kinds, results


def counts(
    search: Search, matches: Matches, query: Query
) -> tuple[tuple[Refinement, ...], tuple[Refinement, ...]]:
    """List the kinds and the results by which a search can be narrowed, each with its count."""
    kinds, results = _totals(search, matches)

    def offer(
        name: str, chosen: str, totals: Counter[str], labels: dict[str, str]
    ) -> tuple[Refinement, ...]:
        return tuple(
            Refinement(
                value,
                label,
                totals[value],
                query.changed(**{name: None if value == chosen else value}),
                value == chosen,
            )
            for value, label in labels.items()
            if totals[value] or value == chosen
        )

    codes = sorted({*kinds, search.kind} - {""}, key=lambda code: (-kinds[code], code))
    kind_labels = {code: KIND_LABELS[code] for code in codes}
    return (
        offer("kind", search.kind, kinds, kind_labels),
        offer("result", search.result, results, RESULT_LABELS),
    )


def headings(search: Search | None = None, query: Query | None = None) -> tuple[Heading, ...]:
    """List the headings of a table of events. A search's headings are links that sort it."""
    if search is None or query is None:
        return tuple(Heading(label, "", "") for label, _ in COLUMNS)
    found = []
    for label, order in COLUMNS:
        in_force = order == search.order
        descending = not search.descending if in_force else order == "event_date_time"
        link = order and query.changed(orderby=("-" if descending else "") + order, orderdir=None)
        direction = "descending" if search.descending else "ascending"
        found.append(Heading(label, link, direction if in_force else ""))
    return tuple(found)

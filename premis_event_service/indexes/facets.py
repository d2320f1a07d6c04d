"""The index of facets: each combination of type and outcomes, and what it means."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from typing import Any

from .. import settings
from ..common import identifiers
from ..ledger import Damaged, sql
from ..models.indexes import Facet
from ..vocabulary import spellings
from ..vocabulary.spellings import Spelling
from .base import Change, FacetColumns, Index
from .comparison import Comparison, rows_of

_COLUMNS = ("digest", "spelling", "type_key", "vocabulary", "kind", "result")
_FOUND = ("digest", "id", "kind", "result")


class FacetsIndex(Index):
    """A facet keeps the meaning that it was first given, so that all of its events agree.

    If the site's spellings change, searches correct for that until ``reindex`` has run.
    """

    name = "facets"
    models = (Facet,)

    def apply(self, change: Change) -> None:
        using, totals = change.using, Counter[Spelling]()
        for event, sign in change.signed_events():
            totals[event.spelling] += sign
        rows = [row_of(spelling) | {"total": total} for spelling, total in totals.items()]
        # A facet that exists keeps its meaning. The number that it would have got may stay unused.
        found = sql.insert_or_update(
            using, Facet, rows, ["digest"], add=["total"], returning=_FOUND
        )
        change.facets = _find(using, totals, found)
        lessened = [{"id": change.facets[it].facet, "total": 0} for it in totals if totals[it] <= 0]
        sql.delete_matching(using, Facet, lessened)

    def expect(self, change: Change, comparison: Comparison) -> None:
        totals = Counter(event.spelling for event in change.added_events)
        found = _find(change.using, totals)
        for spelling, total in totals.items():
            change.facets[spelling] = found.get(spelling, FacetColumns(0, "", ""))
            comparison.expect(Facet, spellings.encode(spelling), total)

    def read_tables(self, comparison: Comparison) -> None:
        for _, total, *values in comparison.rows(Facet, ["total", *_COLUMNS]):
            stored = dict(zip(_COLUMNS, values, strict=True))
            comparison.find(Facet, (stored["digest"], stored["spelling"]), total)
            right = _corrected(stored)
            if right and right["vocabulary"] != stored["vocabulary"]:
                # Searches do not rely on a meaning that other spellings gave.
                right |= {name: stored[name] for name in ("vocabulary", "kind", "result")}
            if right != stored or not total:
                comparison.reject(Facet)

    def before_rebuild(self, using: str) -> None:
        """Keep each facet's number, which a running search may hold, and renew its meaning."""
        for some in sql.chunks(rows_of(Facet.objects.using(using), _COLUMNS)):
            stored = {number: dict(zip(_COLUMNS, row, strict=True)) for number, *row in some}
            right = {number: _corrected(row) for number, row in stored.items()}
            sql.delete(using, Facet, "id", [number for number in right if not right[number]])
            renewed = [row | {"id": n} for n, row in right.items() if row and row != stored[n]]
            sql.update(using, Facet, renewed)
        Facet.objects.using(using).update(total=0)

    def after_rebuild(self, using: str) -> None:
        Facet.objects.using(using).filter(total=0).delete()


def meaning_of(spelling: Spelling) -> tuple[str, str]:
    """Return a spelling's kind, or "" if that is unknown, and its result, by today's settings."""
    vocabulary = settings.vocabulary()
    return vocabulary.kind(spelling.type) or "", vocabulary.result(spelling.outcomes, spelling.type)


def row_of(spelling: Spelling) -> dict[str, Any]:
    """Return the columns of a spelling's facet, apart from its number and total."""
    keys = (identifiers.key(spelling.type.value), settings.vocabulary_key())
    values = (*spellings.encode(spelling), *keys, *meaning_of(spelling))
    return dict(zip(_COLUMNS, values, strict=True))


def spellings_of(using: str, numbers: Collection[int]) -> dict[int, Spelling]:
    """Return the spellings of the facets that have these numbers."""
    rows = sql.select(using, Facet, ["id", "spelling"], "id", numbers)
    return {number: decode(text) for number, text in rows}


def decode(text: str) -> Spelling:
    """Return the spelling that a facet's row holds. Raises ``Damaged`` if it holds none."""
    try:
        return spellings.decode(text)
    except (ValueError, TypeError):
        raise Damaged("a facet cannot be read", status=503, remedy="`reindex`") from None


def _find(
    using: str, wanted: Collection[Spelling], rows: list[tuple[Any, ...]] | None = None
) -> dict[Spelling, FacetColumns]:
    """Return the facets of these spellings. ``rows`` has their ``_FOUND``, if it is known."""
    by_digest = {spellings.encode(spelling)[0]: spelling for spelling in wanted}
    if rows is None:
        rows = sql.select(using, Facet, _FOUND, "digest", by_digest)
    return {by_digest[digest]: FacetColumns(*rest) for digest, *rest in rows if digest in by_digest}


def _corrected(stored: dict[str, Any]) -> dict[str, Any] | None:
    """Return a row as it would be written today, or None if its spelling or digest is damaged."""
    try:
        row = row_of(decode(stored["spelling"]))
    except (Damaged, AttributeError, TypeError):
        return None
    return row if row["digest"] == stored["digest"] else None

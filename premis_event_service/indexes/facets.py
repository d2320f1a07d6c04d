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
        rows = {spelling: row_of(spelling) for spelling in totals}
        change.facets = _find(using, totals)
        if new := [row | {"total": 0} for it, row in rows.items() if it not in change.facets]:
            sql.insert(using, Facet, new)
            change.facets = _find(using, totals)
        changed = [
            rows[spelling] | {"id": change.facets[spelling].facet, "total": total}
            for spelling, total in totals.items()
            if total
        ]
        sql.insert_or_update(using, Facet, changed, ["id"], add=["total"])
        lessened = [{"id": row["id"], "total": 0} for row in changed if row["total"] < 0]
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
            comparison.find(Facet, values[:2], total)
            right = _corrected(stored)
            if right and right["vocabulary"] != stored["vocabulary"]:
                # Searches do not rely on a meaning that other spellings gave.
                right |= {name: stored[name] for name in ("vocabulary", "kind", "result")}
            if right != stored or not total:
                comparison.reject(Facet)

    def before_rebuild(self, using: str) -> None:
        """Keep each facet's number, which a running search may hold, and renew its meaning."""
        for some in sql.chunks(rows_of(Facet.objects.using(using), _COLUMNS)):
            stored = {row[0]: dict(zip(_COLUMNS, row[1:], strict=True)) for row in some}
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


def _find(using: str, wanted: Collection[Spelling]) -> dict[Spelling, FacetColumns]:
    by_digest = {spellings.encode(spelling)[0]: spelling for spelling in wanted}
    rows = sql.select(using, Facet, ["digest", "id", "kind", "result"], "digest", by_digest)
    return {by_digest[row[0]]: FacetColumns(*row[1:]) for row in rows if row[0] in by_digest}


def _corrected(stored: dict[str, Any]) -> dict[str, Any] | None:
    """Return a row as it would be written today, or None if its spelling or digest is damaged."""
    try:
        row = row_of(decode(stored["spelling"]))
    except (Damaged, AttributeError, TypeError):
        return None
    return row if row["digest"] == stored["digest"] else None

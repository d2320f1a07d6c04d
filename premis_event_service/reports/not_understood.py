"""The commonest types and outcomes that mean nothing to the service, and how to teach it them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from django.db.models import Q

from .. import settings
from ..indexes import facets
from ..ledger import sql
from ..models.indexes import Facet
from ..premis.package_checks import STORAGE_TYPE
from ..premis.resolutions import RESOLUTION_TYPE
from ..records import EventRecord, Term

SHOWN = 5
#: The setting that teaches each sort of spelling.
SETTINGS = {"types": "PREMIS_KIND_SPELLINGS", "outcomes": "PREMIS_RESULT_SPELLINGS"}

#: The service writes these types itself, and they need no kind.
_OWN_TYPES = (RESOLUTION_TYPE, STORAGE_TYPE)
# Some tools write a new sentence as each outcome.
_MOST_COUNTED = 5000


class NotUnderstood:
    """Counts events by their spellings that have no kind, or no result. False if there are none."""

    def __init__(self) -> None:
        self._counts: dict[str, Counter[str]] = {sort: Counter() for sort in SETTINGS}
        self._meanings = settings.vocabulary()

    @classmethod
    def of_the_store(cls) -> NotUnderstood:
        """Count the store's events that have one of the 100 commonest such spellings."""
        found = cls()
        rows = Facet.objects.using(sql.alias()).filter(Q(kind="") | Q(result="unknown"))
        for text, total in rows.order_by("-total").values_list("spelling", "total")[:100]:
            spelling = facets.decode(text)
            found.add(spelling.type, spelling.outcomes, total if isinstance(total, int) else 0)
        return found

    def __bool__(self) -> bool:
        return any(self._counts.values())

    def note(self, record: EventRecord) -> None:
        """Count one event."""
        self.add(record.type, (outcome.term for outcome in record.outcomes), 1)

    def add(self, event_type: Term, outcomes: Iterable[Term], events: int) -> None:
        """Count some events that have the same type and outcomes."""
        if not self._meanings.kind(event_type) and event_type.value not in _OWN_TYPES:
            self._count("types", event_type, events)
        for outcome in dict.fromkeys(outcomes):
            if self._meanings.result([outcome], event_type) == "unknown":
                self._count("outcomes", outcome, events)

    def commonest(self) -> dict[str, dict[str, int]]:
        """Return the commonest ``types`` and ``outcomes``, each with its number of events."""
        return {sort: dict(counts.most_common(SHOWN)) for sort, counts in self._counts.items()}

    def sorts(self) -> list[tuple[str, str, list[tuple[str, int]]]]:
        """List the sorts that have spellings: each one's name, setting and commonest spellings."""
        found = self.commonest().items()
        return [(sort, SETTINGS[sort], list(counts.items())) for sort, counts in found if counts]

    def sentences(self) -> list[str]:
        """Say the same in a sentence for each sort."""
        return [
            f"The commonest {sort} that were not understood: "
            + ", ".join(f"{spelling!r} ({events:,})" for spelling, events in counts)
            + f". The setting {setting} teaches them."
            for sort, setting, counts in self.sorts()
        ]

    def _count(self, sort: str, term: Term, events: int) -> None:
        if spelling := term.value or term.value_uri:
            counts = self._counts[sort]
            counts[spelling] += events
            if len(counts) > _MOST_COUNTED:
                self._counts[sort] = Counter(dict(counts.most_common(_MOST_COUNTED // 2)))

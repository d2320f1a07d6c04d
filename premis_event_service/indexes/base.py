"""The base class of every index, and the change that an index is given."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

from ..ledger import Entry, StoredAgent, StoredEvent, StoredObject, sql
from ..models.indexes import IndexTable
from ..vocabulary.spellings import Spelling
from .comparison import Comparison

_Stored = TypeVar("_Stored", bound=Entry)


class FacetColumns(NamedTuple):
    """A facet's number and meaning, as other tables repeat them."""

    facet: int
    kind: str
    result: str


class Change:
    """Versions of events, or of any other subject, that leave the store, and others that enter it.

    A replacement is one of each. The entry that records a removal is in neither.
    """

    def __init__(
        self,
        using: str,
        removed: Sequence[Entry],
        added: Sequence[Entry],
        is_rebuild: bool = False,
        appended: range = range(0),
    ) -> None:
        self.using = using
        #: Whether ``reindex`` is running, so that ``after_rebuild`` will follow.
        self.is_rebuild = is_rebuild
        #: The numbers of the entries that have just been written, removals too. A rebuild has none.
        self.appended = appended
        self._removed, self._added = removed, added
        self.removed_events, self.added_events = self.removed(StoredEvent), self.added(StoredEvent)
        self.removed_agents, self.added_agents = self.removed(StoredAgent), self.added(StoredAgent)
        self.removed_objects = self.removed(StoredObject)
        self.added_objects = self.added(StoredObject)
        #: The facet of each event's ``spelling``. ``FacetsIndex`` fills this in for the others.
        self.facets: dict[Spelling, FacetColumns] = {}
        #: ``ObjectsIndex`` fills these in for ``FailuresIndex``, with objects' numbers: those with
        #: a failure whose events change, those whose descriptions do, and those among either that
        #: are retired or have been. Then the same for packages, and the rows of ``ObjectEvent``.
        self.failed_objects: set[int] = set()
        self.described_failed_objects: set[int] = set()
        self.retired_objects: set[int] = set()
        self.retired_packages: set[int] = set()
        self.new_links: list[dict[str, Any]] = []

    def removed(self, subject: type[_Stored]) -> list[_Stored]:
        """Return the versions of one subject that leave the store."""
        return [entry for entry in self._removed if isinstance(entry, subject)]

    def added(self, subject: type[_Stored]) -> list[_Stored]:
        """Return the versions of one subject that enter the store."""
        return [entry for entry in self._added if isinstance(entry, subject)]

    def signed_events(self) -> Iterator[tuple[StoredEvent, int]]:
        """Yield each event with what it does to a total: -1 or 1."""
        yield from ((event, -1) for event in self.removed_events)
        yield from ((event, 1) for event in self.added_events)


class Index(ABC):
    """Tables that are derived from the ledger, with the code that fills and checks them."""

    name: str
    #: Raise this when the tables are to hold something else. ``migrate`` then rebuilds them.
    version = 1
    models: tuple[type[IndexTable], ...]

    @abstractmethod
    def apply(self, change: Change) -> None:
        """Bring the tables up to date with a change.

        Keep nothing of a removed version, not even a name: ``purge`` relies on that.
        """

    @abstractmethod
    def expect(self, change: Change, comparison: Comparison) -> None:
        """For ``verify``: say which rows the added versions call for. Write nothing.

        It is called with every version that is in the store, some hundreds at a time.
        """

    @abstractmethod
    def read_tables(self, comparison: Comparison) -> None:
        """For ``verify``: say which rows the tables really hold."""

    def before_rebuild(self, using: str) -> None:
        """For ``reindex``: empty the tables. Every version is then applied again."""
        for model in self.models:
            sql.delete_all(using, model)

    def after_rebuild(self, using: str) -> None:  # noqa: B027
        """For ``reindex``: drop whatever ``before_rebuild`` kept that is no longer in use."""

    def after_purge(self, using: str) -> None:  # noqa: B027
        """For ``purge``: erase what the database itself keeps of rows that ``apply`` deleted."""


def add_to_tally(
    using: str, model: type[IndexTable], key: Sequence[str], changes: Counter[tuple[Any, ...]]
) -> None:
    """Add to the ``total`` of a tally's rows, by the values of their ``key`` columns.

    A row that comes to 0 is deleted.
    """
    rows = [dict(zip(key, values, strict=True), total=n) for values, n in changes.items() if n]
    lessened = [row | {"total": 0} for row in rows if row["total"] < 0]
    returning = ["total"] if lessened else []
    totals = sql.insert_or_update(using, model, rows, key, add=["total"], returning=returning)
    if totals is None or (0,) in totals:
        sql.delete_matching(using, model, lessened)

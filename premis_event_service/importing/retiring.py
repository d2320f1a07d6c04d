"""Finding the objects that an import's events retire, and which of them have an open failure.

Retiring an object closes its failures, so a row that is mistaken for a deletion silences an alert.
"""

from __future__ import annotations

import pickle
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from .. import settings
from ..common import instants
from ..documents.spool import scratch_tables
from ..indexes import descriptions, fixity_status, known_objects, object_links, packages
from ..indexes.base import Change, FacetColumns
from ..indexes.event_effects import DELETIONS
from ..indexes.facets import meaning_of
from ..indexes.known_objects import State
from ..ledger import StoredEvent, format, sql
from ..models.failures import OPEN, FailedCopy, Failure
from ..models.objects import Effect, KnownObject, Standing
from ..store.recording import Prepared

# ``candidates`` are the objects that a deletion names, and the members of those. ``links`` are the
# rows of ``ObjectEvent`` that the store may not have yet.
_TABLES = """
    CREATE TABLE candidates (
        name, deleted, was_retired, has_failure, place, PRIMARY KEY (name, deleted)
    ) WITHOUT ROWID;
    CREATE TABLE links (name, link);
    CREATE INDEX links_by_name ON links (name);
"""


class Retired(NamedTuple):
    identifier: str
    has_open_failure: bool
    #: Where the deletion stands.
    file: str | None
    line: int | None


class Retirements:
    """Give ``note`` each batch of new events before it is stored, and then ask for ``found``."""

    def __init__(self, dry_run: bool) -> None:
        self._dry_run, self._using = dry_run, sql.alias()
        self._tables = scratch_tables(_TABLES)

    def close(self) -> None:
        self._tables.close()

    def note(self, batch: Sequence[tuple[Prepared, int | None]], file: str | None) -> None:
        """Note events, each with its line, and how the objects that they delete stand so far."""
        vocabulary = settings.vocabulary()
        kinds = {vocabulary.kind(term) for term in {event.record.type for event, _ in batch}}
        if not self._dry_run and kinds.isdisjoint(DELETIONS):
            return  # The store will have all that these events do.
        links = list(self._links(batch))
        meant = descriptions.resolve(self._using, {name for name, _, _ in links})
        rows = [(meant[name], pickle.dumps(link)) for name, link, _ in links]
        self._tables.executemany("INSERT INTO links VALUES (?, ?)", rows)
        deleted = {meant[name]: line for name, it, line in links if it["effect"] == Effect.DELETE}
        known = known_objects.read(self._using, "identifier", deleted)
        failed = self._with_open_failures([it.number for it in known.values()])
        for name, line in deleted.items():
            place, row = pickle.dumps((file, line)), known.get(name)
            was_retired = row is not None and row.standing == Standing.RETIRED
            self._add([(name, name, was_retired, row is not None and row.number in failed, place)])
            if row and row.state.is_package and not was_retired:
                self._add_members(row.number, name, place)

    def found(self) -> Iterator[Retired]:
        """Yield each object that is retired after all the noted events, and was not before."""
        query = "SELECT name, deleted, was_retired, has_failure, place FROM candidates ORDER BY 1"
        last = None
        for rows in sql.chunks(self._tables.execute(query)):
            states, failing = self._final_states({name for row in rows for name in row[:2]})
            for name, deleted, was_retired, has_failure, place in rows:
                package = states[deleted].copies
                if name == last or was_retired or not fixity_status.deletion_of(package):
                    continue
                cover = fixity_status.cover_after(package)
                if name == deleted or fixity_status.is_retired_with_package(
                    states[name].copies, cover
                ):
                    last = name
                    yield Retired(name, bool(has_failure) or name in failing, *pickle.loads(place))

    def _links(
        self, batch: Sequence[tuple[Prepared, int | None]]
    ) -> Iterator[tuple[str, dict[str, Any], int | None]]:
        """Yield the row that the index would make for each event and object, with its line."""
        change, now = Change(self._using, (), ()), instants.now()
        for prepared, line in batch:
            event = StoredEvent((0, format.FORMAT, now, format.EVENT, format.ADD, "", "", b"", b""))
            event.facts = {"ordinal": 0, "added": now, "instant": prepared.instant}
            event.record = prepared.record
            if event.spelling not in change.facets:
                change.facets[event.spelling] = FacetColumns(0, *meaning_of(event.spelling))
            yield from ((name, link, line) for name, link in object_links.links_of(change, event))

    def _add(self, rows: list[tuple[str, str, bool, bool, bytes]]) -> None:
        self._tables.executemany("INSERT OR IGNORE INTO candidates VALUES (?, ?, ?, ?, ?)", rows)

    def _add_members(self, package: int, name: str, place: bytes) -> None:
        objects = KnownObject.objects.using(self._using).exclude(standing=Standing.RETIRED)
        for inner in sql.chunks(packages.with_inner(self._using, [package])):
            members = dict(objects.filter(package__in=inner).values_list("pk", "identifier"))
            failed = self._with_open_failures(members)
            self._add([(it, name, False, n in failed, place) for n, it in members.items()])

    def _with_open_failures(self, numbers: Collection[int]) -> set[int]:
        still_open = Failure.objects.filter(state=OPEN).values("ordinal")
        copies = FailedCopy.objects.using(self._using)
        copies = copies.filter(failure__in=still_open, closed_by=None, is_product=False)
        return {
            number
            for some in sql.chunks(numbers)
            for number in copies.filter(object__in=some).values_list("object", flat=True)
        }

    def _final_states(self, names: set[str]) -> tuple[dict[str, State], set[str]]:
        """Return objects' states after the noted events, and those that these leave failing."""
        stored = known_objects.read(self._using, "identifier", names)
        states, failing = {}, set()
        for name in names:
            rows = self._tables.execute("SELECT link FROM links WHERE name = ?", [name])
            state, results = stored[name].state if name in stored else State(), {}
            for link in sorted((pickle.loads(it) for (it,) in rows), key=_in_order):
                state = state.with_link(link)
                if link["result"] in ("success", "failure"):
                    results[link["kind"], link["copies"]] = link["result"]
            states[name] = state
            if "failure" in results.values():
                failing.add(name)
        return states, failing


def _in_order(link: dict[str, Any]) -> tuple[int, bool]:
    """Sort by time. At one instant, a failure counts after a success."""
    return link["instant"], link["result"] == "failure"

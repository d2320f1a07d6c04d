"""Finding the deletion that retired a copy, which closes the failures on it.

An object's row keeps only its latest deletions. But a deaccession may be followed by a deletion,
and must remain what closed a failure, so those of a retired object are read again in order.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator

from ..ledger.damage import require_numbers
from ..models.objects import Effect, ObjectEvent
from . import copy_states, known_objects
from .copy_states import Copies, Moment
from .fixity_status import cover_after, deletion_of, is_retired_with_package
from .known_objects import Stored


class Retirements:
    """When some objects' copies were retired. It reads each object and package once."""

    def __init__(self, using: str, objects: Collection[int]) -> None:
        self._using = using
        self._rows = {it.number: it for it in known_objects.read(using, "id", objects).values()}
        self._deletions: dict[int, list[tuple[Moment, str]]] = {}

    def of(self, number: int, copy: str) -> Moment | None:
        """Return the first deletion that retired a copy: its own, its object's or a package's."""
        if number not in self._rows:
            return None
        row = self._rows[number]
        copies, cover = row.state.copies, row.state.cover
        found = [it for name in (copy, None) for it, _ in self._retiring(row, name)]
        if is_retired_with_package(copies, cover) and (package := self._deleted_package(row)):
            for deletion, then in self._retiring(package, None):
                if is_retired_with_package(copies, cover_after(then)):
                    found.append(deletion)
        return min(found, default=None)

    def _retiring(self, row: Stored, name: str | None) -> Iterator[tuple[Moment, Copies]]:
        """Yield each deletion since which a copy, or with no name the object, has been retired.

        Each comes with the object's copies as they would be without the deletions after it.
        """
        if not deletion_of(row.state.copies, name):
            return
        so_far: Copies = {
            key: it._replace(deleted=None, deleted_until=None)
            for key, it in row.state.copies.items()
        }
        for moment, names in self._deletions_of(row.number):
            so_far = copy_states.with_event(so_far, names, Effect.DELETE, moment)
            if deletion_of(so_far, name):
                yield moment._replace(counts_at=moment.shown), so_far

    def _deletions_of(self, number: int) -> list[tuple[Moment, str]]:
        """Return an object's deletions, the earliest first, each with the copies that it names."""
        if number not in self._deletions:
            links = ObjectEvent.objects.using(self._using).filter(object=number)
            deletions = links.filter(effect=Effect.DELETE)
            rows = list(deletions.values_list("instant", "ordinal", "counts_at", "copies"))
            require_numbers(value for *numbers, _ in rows for value in numbers)
            rows.sort()
            self._deletions[number] = [(Moment(end, n, at), str(it)) for at, n, end, it in rows]
        return self._deletions[number]

    def _deleted_package(self, member: Stored) -> Stored | None:
        """Return the nearest package around an object that was itself deleted."""
        number, seen = member.state.package, set()
        while number is not None and number not in seen:  # Further identifiers can make a loop.
            seen.add(number)
            if number not in self._rows:
                found = known_objects.read(self._using, "id", [number])
                self._rows |= {it.number: it for it in found.values()}
            package = self._rows.get(number)
            if package is None or deletion_of(package.state.copies):
                return package
            number = package.state.package
        return None

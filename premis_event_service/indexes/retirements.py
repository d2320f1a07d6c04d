"""Finding the deletion that retired a copy, which closes the failures on it.

An object's row keeps only its latest deletions. But a deaccession may be followed by a deletion,
and must remain what closed a failure, so those of a retired object are read again in order.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator

from ..ledger.damage import require_numbers
from ..models.objects import Effect, ObjectEvent
from . import fixity_status, known_objects
from .fixity_status import Copies, Cover, Moment, deletion_of, is_retired_with_package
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
        found = [it for name in {copy, ""} for it in self._retiring(row, name)]
        if is_retired_with_package(copies, cover) and (package := self._deleted_package(row)):
            for deletion in self._retiring(package, ""):
                if is_retired_with_package(copies, Cover(retired=deletion.shown)):
                    found.append(deletion)
        return min(found, default=None)

    def _retiring(self, row: Stored, name: str) -> Iterator[Moment]:
        """Yield each deletion since which a copy, or with no name the object, has been retired."""
        if not deletion_of(row.state.copies, name):
            return
        so_far: Copies = {key: it._replace(deleted=None) for key, it in row.state.copies.items()}
        for moment, names in self._deletions_of(row.number):
            so_far = fixity_status.with_event(so_far, names, Effect.DELETE, moment)
            if deletion_of(so_far, name):
                yield moment

    def _deletions_of(self, number: int) -> list[tuple[Moment, str]]:
        """Return an object's deletions, the earliest first, each with the copies that it names."""
        if number not in self._deletions:
            links = ObjectEvent.objects.using(self._using).filter(object=number)
            deletions = links.filter(effect=Effect.DELETE)
            rows = list(deletions.values_list("instant", "ordinal", "copies"))
            require_numbers(value for row in rows for value in row[:2])
            self._deletions[number] = sorted((Moment(at, n, at), str(it)) for at, n, it in rows)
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

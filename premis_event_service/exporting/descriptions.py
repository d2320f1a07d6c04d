"""Objects' descriptions as PREMIS 3, for an export and for ``harvest``."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..documents import marks
from ..indexes.descriptions import resolve
from ..indexes.object_links import names_in
from ..ledger import StoredEvent, StoredObject, sql
from ..models.objects import Description
from ..premis.object_facts import write_object
from ..reports.object_search import read_descriptions
from ..store.keys import KeySet


def as_premis(described: StoredObject) -> bytes:
    """Return a description as an object, after an instruction with what PREMIS cannot say."""
    return marks.instruction(described.facts) + write_object(described.record)


def entries_after(number: int, limit: int) -> list[int]:
    """Return the numbers of the next ledger entries that hold a description as it is now."""
    later = Description.objects.using(sql.alias()).filter(entry__gt=number).order_by("entry")
    return list(later.values_list("entry", flat=True)[:limit])


def every_description() -> Iterator[StoredObject]:
    numbers = [0]
    while numbers := entries_after(numbers[-1], 500):
        yield from read_descriptions(numbers)


def descriptions_for(events: Iterable[StoredEvent]) -> Iterator[StoredObject]:
    """Yield the descriptions of these events' objects, and of those objects' packages."""
    using, given = sql.alias(), KeySet()
    if not entries_after(0, 1):
        return
    for some in sql.chunks(name for event in events for name in names_in([event])):
        names = set(some)
        while names:
            meant = set(resolve(using, names).values())
            rows = sql.select(using, Description, ["entry", "within"], "identifier", meant)
            new = {number: within for number, within in rows if number not in given}
            for number in new:
                given.add(number)
            yield from read_descriptions(sorted(new))
            names = set(new.values()) - {""}

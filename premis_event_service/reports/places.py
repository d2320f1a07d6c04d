"""Where each copy of each package was last seen, and whether it is still expected there."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from django.db.models import Max

from .. import indexes
from ..checking import places
from ..checking.logged_lists import BASELINE, LIST_KIND
from ..checking.places import KnownPlace, Sighting
from ..common import instants
from ..indexes import descriptions, fixity_status, known_objects
from ..indexes.copy_states import EVERY_COPY, NO_EVENTS
from ..indexes.known_objects import State
from ..indexes.places import Row
from ..ledger import sql
from ..models.objects import ObjectEvent
from ..models.places import LatestSighting

#: How many objects a page has, unless it is told.
PAGE = 1000


def known_places(
    using: str, copy: str | None = None, objects: Collection[str] | None = None
) -> Iterator[KnownPlace]:
    """Yield the places on one copy or on all, or only some objects', by any of their names."""
    if objects is not None:
        indexes.require_built(using)
        meant = set(descriptions.resolve(using, objects).values())
        names = descriptions.identifiers_of(using, meant)
        rows = map(Row._make, sql.select(using, LatestSighting, Row._fields, "object", names))
        yield from _places(using, (row for row in rows if copy in (None, row.copy)))
        return
    after: str | None = ""
    while after is not None:
        found, after = page(using, copy, after)
        yield from found


def page(
    using: str, copy: str | None, after: str = "", count: int = PAGE
) -> tuple[list[KnownPlace], str | None]:
    """Return the places of a copy's next objects and, if more follow, the last of those objects."""
    indexes.require_built(using)
    rows = LatestSighting.objects.using(using).filter(object__gt=after)
    rows = rows if copy is None else rows.filter(copy=copy)
    names = list(rows.order_by("object").values_list("object", flat=True).distinct()[: count + 1])
    last = names[count - 1] if len(names) > count else None
    rows = rows if last is None else rows.filter(object__lte=last)
    return list(_places(using, map(Row._make, rows.values_list(*Row._fields)))), last


def _places(using: str, rows: Iterable[Row]) -> Iterator[KnownPlace]:
    sightings: dict[tuple[str, str], list[Sighting]] = defaultdict(list)
    for row in rows:
        sightings[str(row.object), str(row.copy)].append(row.sighting())
    meant = descriptions.resolve(using, {name for name, _ in sightings})
    objects = known_objects.read(using, "identifier", set(meant.values()))
    found: list[KnownPlace] = []
    for (name, copy), seen in sorted(sightings.items()):
        state = objects[meant[name]].state if meant[name] in objects else State()
        found += _with_status(list(places.known_places(name, copy, seen)), copy, state)
    baselines = {meant[it.object] for it in found if it.kind == BASELINE} & objects.keys()
    listed = _last_listed(using, {objects[name].number: name for name in baselines})
    for it in found:
        is_relisted = it.kind == BASELINE and listed.get(meant[it.object], 0) > it.last_check
        yield it._replace(relisted=True) if is_relisted else it


def _last_listed(using: str, objects: dict[int, str]) -> dict[str, int]:
    """Return when a list was last logged for each of some objects, which are given by number."""
    lists = ObjectEvent.objects.using(using).filter(kind=LIST_KIND, instant__lte=instants.now())
    return {
        objects[number]: instant
        for some in sql.chunks(objects)
        for number, instant in lists.filter(object__in=some)
        .values_list("object")
        .annotate(Max("instant"))
    }


def _with_status(found: list[KnownPlace], copy: str, state: State) -> Iterator[KnownPlace]:
    """Add to the places of one copy what the object's other events say."""
    copies = state.copies
    own, every = (copies.get(name, NO_EVENTS) for name in (copy, EVERY_COPY))
    retired = bool(
        fixity_status.deletion_of(copies, copy)
        or fixity_status.deletion_of(copies)
        or fixity_status.is_retired_with_package(copies, state.cover)
    )
    deleted = max((it.shown for it in (own.deleted, every.deleted) if it), default=None)
    if deleted is not None and any(it.last_seen > deleted for it in found):
        # It has come back since it was deleted, but not to the places that it had before.
        found = [it for it in found if it.last_seen > deleted]
    named = (check.shown for name, it in copies.items() if name for check in it.checks)
    latest_named = max(named, default=None) if not copy else None
    copy_passed = own.passed is not None and own.passed == max(own.checks)
    for place in found:
        superseded = latest_named is not None and latest_named > place.last_seen
        yield place._replace(retired=retired, superseded=superseded, copy_passed=copy_passed)

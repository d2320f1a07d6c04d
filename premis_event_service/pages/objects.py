"""Finding objects, and the objects that each is derived from or gave rise to."""

from __future__ import annotations

from typing import NamedTuple

from .. import settings, sql
from ..indexes import facets
from ..indexes.objects import objects_of
from ..models.indexes import KnownObject, ObjectEvent
from ..search import events_by_ordinal
from ..search.lookups import object_number, with_facets
from .links import Paths
from .words import Words

#: Relatives are looked for in this many of an object's events, and this many are listed.
LINEAGE_LIMIT = 50

# Some tools make an object the "source" of each check on it, but a check derives nothing.
_CHECKS = {"dig", "fix", "for", "mes", "val", "vir"}
_LAST_CHARACTER = "\U0010ffff"


class Relative(NamedTuple):
    """Another object, and the type of the event that relates the two."""

    identifier: str
    path: str
    by: str


class Lineage(NamedTuple):
    sources: list[Relative]
    outcomes: list[Relative]
    complete: bool


def find(identifier: str) -> KnownObject | None:
    """Return the object that ``link_object_id`` would mean."""
    number = object_number(identifier, sql.alias())
    return None if number is None else KnownObject.objects.filter(pk=number).first()


def starting_with(start: str, limit: int, after: str = "") -> list[KnownObject]:
    """List objects by the start of their identifier or, failing that, of their ARK's name."""
    for prefix in (start, f"ark:/{settings.ARK_NAAN}/{start}", f"ark:{settings.ARK_NAAN}/{start}"):
        # A range, because LIKE ignores case on SQLite and then uses no index.
        objects = KnownObject.objects.filter(identifier__lt=prefix + _LAST_CHARACTER)
        if after > prefix:
            objects = objects.filter(identifier__gt=after)
        else:
            objects = objects.filter(identifier__gte=prefix).exclude(identifier=after)
        if found := list(objects.order_by("identifier")[:limit]):
            return found
        if not start:
            break
    return []


def lineage(known: KnownObject) -> Lineage:
    """List the objects that this one was derived from, and those that it gave rise to."""
    words, paths = Words(), Paths()
    ordinals = _deriving_events(known, LINEAGE_LIMIT + 1)
    sources: dict[str, Relative] = {}
    outcomes: dict[str, Relative] = {}

    def note(relatives: dict[str, Relative], name: str, by: str) -> None:
        if len(relatives) <= LINEAGE_LIMIT:
            relatives.setdefault(name, Relative(name, paths.object(name), by))

    for event in events_by_ordinal(ordinals[:LINEAGE_LIMIT]):
        roles, by = objects_of(event.record), words.type(event.record.type)
        own = roles.pop(known.identifier, 0)
        for name, role in roles.items():
            if own & ObjectEvent.OUTCOME and role & ObjectEvent.SOURCE:
                note(sources, name, by)
            if own & ObjectEvent.SOURCE and role & ObjectEvent.OUTCOME:
                note(outcomes, name, by)
    complete = max(len(ordinals), len(sources), len(outcomes)) <= LINEAGE_LIMIT
    return Lineage(
        [*sources.values()][:LINEAGE_LIMIT], [*outcomes.values()][:LINEAGE_LIMIT], complete
    )


def _deriving_events(known: KnownObject, limit: int) -> list[int]:
    """Return the ordinals of the first events, checks aside, that give an object a role."""
    meanings = settings.vocabulary()
    links = ObjectEvent.objects.filter(object=known.pk, roles__gt=0)
    in_use = set(links.values_list("facet", flat=True).distinct())
    spellings = facets.spellings_of(sql.alias(), in_use)
    others = [facet for facet, it in spellings.items() if meanings.kind(it.type) not in _CHECKS]
    links = links.filter(with_facets(others)).order_by("instant")
    return list(links.values_list("ordinal", flat=True)[:limit])

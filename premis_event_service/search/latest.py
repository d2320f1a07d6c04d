"""The latest event on an object, for ``event/find/``."""

from __future__ import annotations

import re
from itertools import count

from .. import indexes, settings
from ..indexes import facets
from ..ledger import StoredEvent, sql
from ..models.objects import ObjectEvent
from . import lookups, object_lookups
from .reading import events_by_ordinal

_MERGED_SCHEME = re.compile("^([A-Za-z][A-Za-z0-9+.-]*):/(?!/)")


def latest_event(name: str, event_type: str = "") -> StoredEvent | None:
    """Return the latest event of a type on an object. Both come from one path with slashes."""
    using, readings = sql.alias(), _readings(name, event_type)
    # Apache and nginx turn the two slashes of an identifier that is a URL into one.
    readings += [(_MERGED_SCHEME.sub(r"\1://", name), kind) for name, kind in readings]
    indexes.require_built(using)
    numbers = object_lookups.object_numbers({name for name, _ in readings}, using)
    for name, event_type in readings:
        if name in numbers:
            return _latest(using, numbers[name], event_type)
    for name, event_type in dict.fromkeys(readings):
        if "/" not in name and (number := object_lookups.object_ending_in(name, using)):
            return _latest(using, number, event_type)
    return None


def _readings(name: str, event_type: str) -> list[tuple[str, str]]:
    """Return the ways to cut the path into an object and a type, the likeliest first."""
    if not event_type:
        return [(name.strip(), ""), (f"{name}/", "")]
    path = f"{name}/{event_type}"
    readings = [(path, ""), (f"{path}/", ""), (name.strip(), event_type)]
    cuts = [index for index, character in enumerate(name[:256]) if character == "/"]
    return readings + [(path[:cut], path[cut + 1 :]) for cut in reversed(cuts)]


def _latest(using: str, number: int, event_type: str) -> StoredEvent | None:
    """Go through an object's events, the latest first, in ever larger steps."""
    has_type, meanings = lookups.matcher(event_type), settings.vocabulary()
    links = ObjectEvent.objects.using(using).filter(object=number).order_by("-instant", "-ordinal")
    start, undated_check = 0, None
    for step in count():
        size = min(50 * 10**step, 50_000)
        rows = list(links.values_list("ordinal", "facet")[start : start + size])
        spellings = facets.spellings_of(using, {facet for _, facet in rows})
        wanted = {facet: it for facet, it in spellings.items() if has_type(it.type.value)}
        for ordinal, facet in rows:
            if spelling := wanted.get(facet):
                if spelling.dated or meanings.kind(spelling.type) != "fix":
                    return next(iter(events_by_ordinal([ordinal])), None)
                undated_check = undated_check or ordinal  # It counts only if nothing else does.
        if len(rows) < size:
            break
        start += size
    return next(iter(events_by_ordinal([undated_check] if undated_check else [])), None)

"""Retiring a copy: finding the objects that have it, and logging its deletion for each."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from django.db.models import Q

from .. import indexes, ledger, store
from ..checking.escaping import as_text
from ..checking.places import is_under
from ..client import Client
from ..errors import Invalid, quoted
from ..indexes import descriptions, fixity_status, good_copies, known_objects
from ..indexes.known_objects import State
from ..ledger import Writer, sql
from ..models.objects import KnownObject, ObjectCopy, Standing
from ..premis import own_elements
from ..premis.copies import UNNAMED_COPY
from ..premis.package_checks import LEFT, STORAGE_TYPE, PackageCheck, with_packages
from ..records import EventRecord
from ..search import object_lookups
from ..store.recording import Arrival, Prepared
from .places import known_places

_EVENTS_AT_ONCE = 500


class Retirement(NamedTuple):
    """What is to be logged for one object."""

    object: str
    #: Whether it has no other copy, so that the object itself will be retired.
    is_last_copy: bool = False
    #: The places that it leaves, if the copy has others and so is not retired.
    places: tuple[str, ...] = ()


def plan(
    copy: str, within: str = "", objects: Collection[str] = (), place: str = ""
) -> list[Retirement]:
    """List the objects that have a copy with exactly this name, and pass the filters."""
    using = sql.alias()
    indexes.require_built(using)
    chosen = Q(pk__in=[_number_of(name, using) for name in objects]) if objects else Q()
    if within:
        _number_of(within, using)
        chosen &= object_lookups.within(within, using, with_itself=True)
    states = dict(_having(copy, chosen, using))
    if not (copy or objects):
        # A file's check at ingest names no copy. The file is still kept, with its package.
        states = {name: it for name, it in states.items() if not _goes_with_its_package(it)}
    found = {name: Retirement(name, _is_last(copy, it)) for name, it in sorted(states.items())}
    return list(_at_place(found, copy, place, using) if place else found.values())


def log(retirements: Sequence[Retirement], copy: str, agent: str, reason: str, by: str) -> None:
    """Store the events, a few hundred to a transaction."""
    for some in sql.chunks(retirements, _EVENTS_AT_ONCE):
        events = [Prepared.of(Arrival(_event(it, copy, agent, reason))) for it in some]
        ledger.write(partial(_add, events), by)


def _add(events: list[Prepared], writer: Writer) -> None:
    store.adding.add_all(writer, events)


def _number_of(name: str, using: str) -> int:
    if (number := object_lookups.object_number(name, using)) is None:
        raise Invalid(f"No object has the identifier {quoted(name)}.")
    return number


def _having(copy: str, chosen: Q, using: str) -> Iterator[tuple[str, State]]:
    key = good_copies.key_of(copy)
    several = Q(pk__in=ObjectCopy.objects.filter(name_key=key).values("object"))
    rows = KnownObject.objects.using(using).filter(chosen, Q(sole_copy_key=key) | several)
    for some in sql.chunks(rows.exclude(standing=Standing.RETIRED).values_list("pk", flat=True)):
        for name, row in known_objects.read(using, "id", some).items():
            if copy in _kept(row.state):
                yield name, row.state


def _kept(state: State) -> set[str]:
    verdicts = fixity_status.verdicts(state.copies)
    return {name for name, it in verdicts.items() if it.standing != Standing.RETIRED}


def _is_last(copy: str, state: State) -> bool:
    return _kept(state) == {copy}


def _goes_with_its_package(state: State) -> bool:
    return state.cover.is_checked and not state.has_package_checks and _is_last("", state)


def _at_place(
    found: dict[str, Retirement], copy: str, place: str, using: str
) -> Iterator[Retirement]:
    """Keep the objects that are expected at a place, or under it."""
    # A place is an absolute path, unless check-files was given --root.
    folders = {as_text(place.rstrip("/") or "/"), as_text(os.path.abspath(place))}
    known = [it for it in known_places(using, copy) if it.place]
    meant = descriptions.resolve(using, {it.object for it in known})
    places = defaultdict(set)
    for it in known:
        places[meant[it.object]].add(it.place)
    for name, retirement in found.items():
        left = {it for it in places[name] if any(is_under(it, folder) for folder in folders)}
        if left:
            yield retirement if left == places[name] else Retirement(name, False, (*sorted(left),))


def _event(retirement: Retirement, copy: str, agent: str, reason: str) -> EventRecord:
    make = partial(
        Client.event,
        outcome="success",
        object=retirement.object,
        agent=agent,
        copy=copy,
        note=reason,
    )
    if retirement.places:
        event = make(STORAGE_TYPE, detail=f"No longer expected at {', '.join(retirement.places)}")
        return with_packages(event, [PackageCheck(it, state=LEFT) for it in retirement.places])
    event = make(
        "deletion", detail=f"The {f'copy {copy}' if copy else 'unnamed copy'} was retired."
    )
    return event if copy else own_elements.with_extension(event, UNNAMED_COPY)

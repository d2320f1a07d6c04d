"""Where checks are logged, and what the earlier ones there say."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Protocol

from .. import premis
from ..client import Client, ServiceError
from ..common import instants
from ..dates import read_event_date
from ..errors import PremisError
from ..premis.copies import copies_of
from ..premis.package_checks import PASSED
from ..records import EventRecord
from ..vocabulary import Vocabulary
from . import places
from .places import KnownPlace, Sighting

#: How many earlier events to fetch at a time. Nearly always, one of the first few is enough.
PAGE = 20
# The bytes of names in an event: at first, within the usual limit of 8 MiB, and at the least.
_MOST_ROOM, _LEAST_ROOM = 6_000_000, 2_000
_VOCABULARY = Vocabulary()


class Log(Protocol):
    """A service, or the local store. Each method raises ``PremisError`` if it cannot be used."""

    def places(self, copy: str | None) -> list[KnownPlace] | None:
        """Return the known places of a copy, or of all. A service that is too old gives None."""

    def events(self, object: str, kind: str) -> Iterator[EventRecord]:
        """Yield an object's events of one kind, the latest first."""

    def add(self, event: EventRecord, within: str) -> None:
        """Store an event, and put its object inside ``within`` if it has no package."""


class ServiceLog:
    """A service at a URL."""

    def __init__(self, client: Client) -> None:
        self._client = client

    def places(self, copy: str | None) -> list[KnownPlace] | None:
        try:
            return [KnownPlace.from_json(it) for it in self._client.places(copy)]
        except ServiceError as error:
            if error.status == 404:
                return None
            raise
        except (KeyError, TypeError, ValueError):
            raise ServiceError(f"{self._client.url} gave places that cannot be read.") from None

    def events(self, object: str, kind: str) -> Iterator[EventRecord]:
        return self._client.search(
            object=object, kind=kind, orderby="event_date_time", orderdir="descending", count=PAGE
        )

    def add(self, event: EventRecord, within: str) -> None:
        if refused := self._client.batch([event], within=within)["refused"]:
            raise ServiceError(refused[0]["reason"], 422)


def add_fitting(log: Log, make: Callable[[int], Iterable[EventRecord]], within: str = "") -> None:
    """Log the events of ``make(room)``. If one is refused, try again with less room, in bytes."""
    room = _MOST_ROOM
    while True:
        for event in make(room):
            try:
                log.add(event, within)
            except PremisError as refusal:
                room = min(room, len(premis.write_event(event, 3))) // 4
                # A proxy may hang up on a large body, and so give no status at all.
                if room < _LEAST_ROOM or refusal.status in (401, 403):
                    raise
                break
        else:
            return


def places_from_history(log: Log, object: str, copy: str) -> list[KnownPlace]:
    """Work out an object's places from its checks, for a service that does not know them."""
    sightings, latest_result = [], None
    on_copy = (it for it in log.events(object, "fix") if copy in (copies_of(it) or [""]))
    for number, event in enumerate(on_copy):
        result = _VOCABULARY.result((it.term for it in event.outcomes), event.type)
        start = read_event_date(event.date_time).start
        instant = instants.from_datetime(start) if start else None
        if instant is None or instant > instants.now() + instants.DAY:
            continue
        latest_result = latest_result or result
        checks = places.checks_in(event, "fix", result)
        sightings += [Sighting(instant, -number, check) for check in checks]
        if number >= PAGE - 1 and any(it.topic == PASSED for it in sightings):
            break
    known = places.known_places(object, copy, sightings)
    return [it._replace(copy_passed=latest_result == "success") for it in known]

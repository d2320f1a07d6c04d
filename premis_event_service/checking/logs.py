"""Where checks are logged, and what the earlier ones there say."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from ..client import Client, ServiceError
from ..common import instants
from ..dates import read_event_date
from ..premis.copies import copies_of
from ..records import EventRecord, Term
from ..vocabulary import Vocabulary, bare
from .events import manifests_in

#: How many earlier checks to fetch at a time. Nearly always, one of the first few is enough.
PAGE = 20
_VOCABULARY = Vocabulary()


class Log(Protocol):
    """A service, or the local store. Both methods raise ``PremisError`` if it cannot be used."""

    def checks(self, object: str) -> Iterator[EventRecord]:
        """Yield an object's fixity checks, the latest first."""

    def add(self, event: EventRecord, within: str) -> None:
        """Store an event, and put its object inside ``within`` if it has no package."""


class ServiceLog:
    """A service at a URL."""

    def __init__(self, client: Client) -> None:
        self._client = client

    def checks(self, object: str) -> Iterator[EventRecord]:
        return self._client.search(
            object=object, kind="fix", orderby="event_date_time", orderdir="descending", count=PAGE
        )

    def add(self, event: EventRecord, within: str) -> None:
        if refused := self._client.batch([event], within=within)["refused"]:
            raise ServiceError(refused[0]["reason"], 422)


class History(NamedTuple):
    """What the log says of one copy of an object."""

    #: The instant of its latest check, if that passed.
    passed: int | None
    #: The manifests of the last check that noted any and did not fail: each name, by its digest.
    manifests: dict[str, str]


def history(log: Log, object: str, copy: str) -> History:
    passed, is_latest = None, True
    for event in log.checks(object):
        if copy not in (copies_of(event) or [""]):
            continue
        result = _VOCABULARY.result((it.term for it in event.outcomes), event.type)
        if is_latest and result == "success":
            passed = _instant_of_pass(event, object)
        is_latest = False
        # A folder with an extra file never passes, but its list must not change unseen.
        if result != "failure" and (manifests := manifests_in(event)):
            return History(passed, manifests)
    return History(passed, {})


def _instant_of_pass(event: EventRecord, object: str) -> int | None:
    """Another tool's pass may have no date or one in the future, or name only its report so."""
    start = read_event_date(event.date_time).start
    if start is None or any(_is_outcome(it.roles) for it in event.objects if it.value == object):
        return None
    instant = instants.from_datetime(start)
    return instant if instant <= instants.now() else None


def _is_outcome(roles: tuple[Term, ...]) -> bool:
    return bool(roles) and all(bare(role.value) in ("outcome", "out", "output") for role in roles)

"""Each read of a store, with the answer that the generated history says it must give."""

from __future__ import annotations

import heapq
import json
import re
import time
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from html import unescape
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

from . import events, searches
from .client import Client, require
from .events import Event
from .searches import FEED, JSON, ORDERS, ROUTES

ADMIN = "/admin/premis_event_service/event/"

_IDENTIFIER = re.compile(
    rb"(?:/event/|identifier\": ?\"|\"event\": ?\"|change/[^>]*>)([0-9a-f]{32})"
)
_TOTAL = re.compile(rb'totalResults(?:>|": ?)(\d+)')


class Case(NamedTuple):
    name: str
    path: str
    #: Raises ``WrongAnswer`` if the body is not what it should be.
    check: Callable[[bytes], None]


class Reads:
    """The reads of one store whose names are ``wanted``.

    Stores that share ``rows`` show as many rows in each list as the first that was asked does.
    """

    def __init__(
        self,
        client: Client,
        history: Sequence[Event],
        rows: dict[str, int],
        wanted: Callable[[str], bool],
    ) -> None:
        self.client, self.history, self.rows, self.wanted = client, history, rows, wanted
        self.by_date = sorted(history, key=ORDERS["event_date_time"])
        size = len(history)
        lately, halfway = self._arrival(max(size - 1000, size // 2)), self._arrival(size // 2)
        self.filters = searches.filters(searches.Landmarks(size, lately, halfway))

    def usual(self) -> list[Case]:
        """Return the reads that people and scripts make all day."""
        lists = self._lists(searches.USUAL)
        cases = [*self._single(), *self._last_pages(), *lists, *self._pages(), self._fixity_page()]
        return [case for case in cases if self.wanted(case.name)]

    def others(self) -> list[Case]:
        cases = [*self._occasional(), *self._lists(searches.OTHERS), self._fixity_json()]
        return [case for case in cases if self.wanted(case.name)]

    def _single(self) -> Iterator[Case]:
        event, busy = self.history[len(self.history) // 3], events.busy_object(0)
        yield shows("an entry", f"{FEED}{event.identifier}/", [event])
        for name, wanted in (("find", events.object_name(7)), ("find, busy object", busy)):
            latest = [e for e in self.by_date if e.object == wanted and e.type != "fixity check"][
                -1
            ]
            kind = latest.type.rpartition("#")[2].replace(" ", "%20")
            yield shows(name, f"/event/find/{wanted}/{kind}/", [latest])
        latest = [e for e in self.by_date if e.object == events.object_name(7)][-1]
        short = latest.object.rpartition("/")[2]
        yield shows("find, short name", f"/event/find/{short}//", [latest])

    def _last_pages(self) -> Iterator[Case]:
        size = len(self.history)
        last = self._link(FEED, "last")
        by_next = self._link(self._link(last, "previous"), "next")
        ending = self.by_date[(size - 1) // 200 * 200 :]
        yield shows("feed: last page by `last`", last, ending, size)
        yield shows("feed: last page by `next`", by_next, ending, size)

    def _occasional(self) -> Iterator[Case]:
        size = len(self.history)
        event, middle = self.history[size // 3], self.by_date[size // 2 :][:200]
        yield shows("feed: identifier", f"{FEED}?identifier={event.identifier}", [event], 1)
        yield shows("an event's page", f"/event/{event.identifier}/", [event])
        yield shows("feed: premis=3", f"{FEED}?premis=3", self.by_date[:200], size)
        yield shows("feed: jump to the middle", f"{FEED}?start={size // 2 + 1}", middle)
        failed = [e for e in self.history if e.outcome in events.FAILURES][:-6:-1]
        yield _mentions("the admin's list: result", f"{ADMIN}?result=failure", failed, None)

    def _lists(self, listings: list[searches.Listing]) -> Iterator[Case]:
        for route, names, order in listings:
            words = ", ".join([*names, *[f"by {order}"] * bool(order)]) or "first page"
            if self.wanted(name := f"{ROUTES[route][0]}: {words}"):
                yield self._list(name, route, names, order)

    def _list(self, name: str, route: str, names: tuple[str, ...], order: str) -> Case:
        _, own_order, most = ROUTES[route]
        matches, parameters = self.history, {"orderby": order}
        for chosen in map(self.filters.__getitem__, names):
            matches = [*filter(chosen.passes, matches)]
            parameters |= chosen.parameters
        count = self.rows.setdefault(name, max(1, min(most, len(matches))))
        order = order or own_order
        key = ORDERS[order.lstrip("-")]
        if order.startswith("-"):
            shown = heapq.nlargest(count, reversed(matches), key)
        else:
            shown = heapq.nsmallest(count, matches, key)
        query = urlencode({k: v for k, v in (parameters | {"count": count}).items() if v})
        return shows(name, f"{route}?{query}", shown, len(matches))

    def _pages(self) -> Iterator[Case]:
        size, busy = len(self.history), events.busy_object(0)
        counts = self._events_by_object
        usual = min(counts, key=lambda name: abs(counts[name] - 10))
        for name, wanted in (("an object's history", usual), ("a busy object's history", busy)):
            newest = [e for e in self.by_date if e.object == wanted][:-11:-1]
            yield _mentions(name, f"/object/?id={wanted}", newest, counts[wanted])
        shown = events.open_failures(self.history)[:5]
        yield _mentions("the front page", "/event/overview/", shown, size)
        yield shows("the admin's list", ADMIN, self.history[:-26:-1])

    @cached_property
    def _events_by_object(self) -> Counter[str]:
        return Counter(event.object for event in self.history)

    @cached_property
    def _latest_checks(self) -> list[Event]:
        """Each checked object's latest check, oldest first."""
        latest = {e.object: e for e in self.by_date if e.type in events.CHECKS}
        return sorted(latest.values(), key=ORDERS["event_date_time"])

    def _fixity_page(self) -> Case:
        # Only a pass ends a failure: a later outcome that is not understood does not.
        clear = (*events.PASSES, *events.FAILURES)
        last = {e.object: e for e in self.by_date if e.type in events.CHECKS and e.outcome in clear}
        failed = [e for e in last.values() if e.outcome in events.FAILURES]
        failed.sort(key=ORDERS["event_date_time"])
        never = len(self._events_by_object) - len(self._latest_checks)
        path = f"/event/fixity/?max_age_days={_max_age_days()}"
        return _mentions("the fixity report", path, failed[:5], never)

    def _fixity_json(self) -> Case:
        latest, objects, days = self._latest_checks, len(self._events_by_object), _max_age_days()
        passed = [e.seconds for e in latest if e.outcome not in events.FAILURES]
        expected = (len(latest) - len(passed), objects - len(latest), objects)

        def check(body: bytes) -> None:
            counts, cutoff = json.loads(body)["counts"], time.time() - days * 86_400
            overdue = range(bisect_left(passed, cutoff - 60), bisect_left(passed, cutoff) + 1)
            require(counts["overdue"] in overdue, f"overdue objects: {counts}")
            found = (counts["failed"], counts["never"], sum(counts.values()))
            require(found == expected, f"objects: {counts}")

        return Case("fixity.json", f"/event/fixity.json?max_age_days={days}", check)

    def _arrival(self, index: int) -> tuple[str, int]:
        def added(event: Event) -> str:
            return json.loads(self.client.get(f"/event/{event.identifier}.json").body)["added"]

        moment = added(self.history[index])
        return moment, self.history[bisect_left(self.history, moment, key=added)].ordinal

    def _link(self, path: str, relation: str) -> str:
        found = re.search(
            rf'<link rel="{relation}" href="([^"]+)"', self.client.get(path).body.decode()
        )
        require(found, f"{path} has no link {relation}")
        return urlsplit(unescape(found[1]))._replace(scheme="", netloc="").geturl()


def _max_age_days() -> int:
    """Return an age at which the checks of the history's last year are still recent."""
    return int(time.time() - events.END) // 86_400 + 380


def identifiers_in(body: bytes) -> list[str]:
    return [name.decode() for name in dict.fromkeys(_IDENTIFIER.findall(body))]


def total_in(body: bytes) -> int | None:
    return int(found[1]) if (found := _TOTAL.search(body)) else None


def shows(name: str, path: str, shown: Sequence[Event], total: int | None = None) -> Case:
    """A read that has just these events, in this order."""

    def check(body: bytes) -> None:
        require(identifiers_in(body) == [e.identifier for e in shown], f"the events of {path}")
        if total is not None and path.startswith((FEED, JSON)):
            require(total_in(body) == total, f"the total of {path}")
        elif total:
            require(f"{total:,} event".encode() in body, f"the total of {path}")

    return Case(name, path, check)


def _mentions(name: str, path: str, some: Sequence[Event], figure: int | None) -> Case:
    """A page that has these events among others, and this figure."""

    def check(body: bytes) -> None:
        require({e.identifier for e in some} <= {*identifiers_in(body)}, f"the events of {path}")
        require(figure is None or f"{figure:,}".encode() in body, f"the figure on {path}")

    return Case(name, path, check)

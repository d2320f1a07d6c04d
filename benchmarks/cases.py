"""Each read of a store, with the answer that the generated history says it must give."""

from __future__ import annotations

import json
import re
import time
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from html import unescape
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

from . import events, searches
from .client import Client, require
from .events import Event
from .searches import FEED, JSON, ORDERS, ROUTES

_IDENTIFIER = re.compile(
    rb"(?:/event/|identifier\": ?\"|\"event\": ?\"|change/[^>]*>)([0-9a-f]{32})"
)
_TOTAL = re.compile(rb'totalResults(?:>|": ?)(\d+)')

#: The most times the constant view that each kind of read may take.
ENTRY, FEED_OF_200, PAGE = 3, 15, 25


class Case(NamedTuple):
    name: str
    path: str
    limit: int | None
    #: Raises ``WrongAnswer`` if the body is not what it should be.
    check: Callable[[bytes], None]
    #: Whether it may take longer in a larger store.
    may_grow: bool = False


class Reads:
    """``rows`` has the rows of each list in the smallest store. Larger ones show as many."""

    def __init__(self, client: Client, history: list[Event], rows: dict[str, int]) -> None:
        self.client, self.history, self.rows = client, history, rows
        self.by_date = sorted(history, key=ORDERS["event_date_time"])
        size = len(history)
        lately, halfway = self._arrival(max(size - 1000, size // 2)), self._arrival(size // 2)
        self.filters = searches.filters(searches.Landmarks(size, lately, halfway))

    def cases(self) -> list[Case]:
        lists = [self._list(*search) for search in searches.LISTS]
        unusual = [self._list(*it)._replace(limit=None, may_grow=True) for it in searches.UNUSUAL]
        return [*self._single(), *self._paging(), *lists, *self._pages(), *unusual]

    def _single(self) -> Iterator[Case]:
        event, busy = self.history[len(self.history) // 3], events.busy_object(0)
        yield _shows("an entry", f"{FEED}{event.identifier}/", ENTRY, [event])
        for name, wanted in (("find", events.object_name(7)), ("find, busy object", busy)):
            latest = [e for e in self.by_date if e.object == wanted and e.type != "fixity check"][
                -1
            ]
            kind = latest.type.rpartition("#")[2].replace(" ", "%20")
            yield _shows(name, f"/event/find/{wanted}/{kind}/", ENTRY, [latest])
        latest = [e for e in self.by_date if e.object == events.object_name(7)][-1]
        short = latest.object.rpartition("/")[2]
        yield _shows("find, short name", f"/event/find/{short}//", ENTRY, [latest])
        path = f"{FEED}?identifier={event.identifier}"
        yield _shows("feed: identifier", path, FEED_OF_200, [event], 1)
        yield _shows("an event's page", f"/event/{event.identifier}/", PAGE, [event])

    def _paging(self) -> Iterator[Case]:
        size = len(self.history)
        last = self._link(FEED, "last")
        by_next = self._link(self._link(last, "previous"), "next")
        ending = self.by_date[(size - 1) // 200 * 200 :]
        yield _shows("feed: last page by `last`", last, FEED_OF_200, ending, size)
        yield _shows("feed: last page by `next`", by_next, FEED_OF_200, ending, size)
        yield _shows("feed: premis=3", f"{FEED}?premis=3", FEED_OF_200, self.by_date[:200], size)
        middle = self.by_date[size // 2 :][:200]
        jump = _shows("feed: jump to the middle", f"{FEED}?start={size // 2 + 1}", None, middle)
        yield jump._replace(may_grow=True)

    def _list(self, route: str, names: tuple[str, ...], order: str) -> Case:
        label, own_order, most = ROUTES[route]
        name = f"{label}: {', '.join([*names, *[f'by {order}'] * bool(order)]) or 'first page'}"
        matches, parameters = self.history, {"orderby": order}
        for chosen in map(self.filters.__getitem__, names):
            matches = [*filter(chosen.passes, matches)]
            parameters |= chosen.parameters
        count = self.rows.setdefault(name, max(1, min(most, len(matches))))
        order = order or own_order
        ordered = sorted(matches, key=ORDERS[order.lstrip("-")])
        shown = ordered[: -count - 1 : -1] if order.startswith("-") else ordered[:count]
        query = urlencode({k: v for k, v in (parameters | {"count": count}).items() if v})
        limit = FEED_OF_200 if route == FEED else PAGE
        return _shows(name, f"{route}?{query}", limit, shown, len(matches))

    def _pages(self) -> Iterator[Case]:
        size, busy = len(self.history), events.busy_object(0)
        counts = Counter(event.object for event in self.history)
        usual = min(counts, key=lambda name: abs(counts[name] - 10))
        for name, wanted in (("an object's history", usual), ("a busy object's history", busy)):
            newest = [e for e in self.by_date if e.object == wanted][:-11:-1]
            yield _mentions(name, f"/object/?id={wanted}", newest, counts[wanted])
        failures = [e for e in self.by_date if e.outcome in events.FAILURES]
        yield _mentions("the front page", "/event/overview/", failures[-5:], size)
        yield _shows(
            "the admin's list",
            "/admin/premis_event_service/event/",
            PAGE,
            self.history[:-26:-1],
        )
        failed = [e for e in self.history if e.outcome in events.FAILURES][::-1]
        yield _mentions(
            "the admin's list: result",
            "/admin/premis_event_service/event/?result=failure",
            failed[:5],
            None,
        )
        yield from self._fixity(len(counts))

    def _fixity(self, objects: int) -> Iterator[Case]:
        latest = {e.object: e for e in self.by_date if e.type in events.CHECKS}
        failed = [e for e in latest.values() if e.outcome in events.FAILURES]
        failed.sort(key=ORDERS["event_date_time"])
        passed = sorted(e.seconds for e in latest.values() if e.outcome not in events.FAILURES)
        days = int(time.time() - events.END) // 86_400 + 380

        def check(body: bytes) -> None:
            counts, cutoff = json.loads(body)["counts"], time.time() - days * 86_400
            overdue = range(bisect_left(passed, cutoff - 60), bisect_left(passed, cutoff) + 1)
            require(counts["overdue"] in overdue, f"overdue objects: {counts}")
            found = (counts["failed"], counts["never"], sum(counts.values()))
            require(found == (len(failed), objects - len(latest), objects), f"objects: {counts}")

        yield Case("fixity.json", f"/event/fixity.json?max_age_days={days}", PAGE, check)
        path = f"/event/fixity/?max_age_days={days}"
        yield _mentions("the fixity report", path, failed[:5], objects - len(latest))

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


def identifiers_in(body: bytes) -> list[str]:
    return [name.decode() for name in dict.fromkeys(_IDENTIFIER.findall(body))]


def total_in(body: bytes) -> int | None:
    return int(found[1]) if (found := _TOTAL.search(body)) else None


def _shows(
    name: str, path: str, limit: int | None, shown: Sequence[Event], total: int | None = None
) -> Case:
    """A read that has just these events, in this order."""

    def check(body: bytes) -> None:
        require(identifiers_in(body) == [e.identifier for e in shown], f"the events of {path}")
        if total is not None and path.startswith((FEED, JSON)):
            require(total_in(body) == total, f"the total of {path}")
        elif total:
            require(f"{total:,} event".encode() in body, f"the total of {path}")

    return Case(name, path, limit, check)


def _mentions(name: str, path: str, some: Sequence[Event], figure: int | None) -> Case:
    """A page that has these events among others, and this figure."""

    def check(body: bytes) -> None:
        require({e.identifier for e in some} <= {*identifiers_in(body)}, f"the events of {path}")
        require(figure is None or f"{figure:,}".encode() in body, f"the figure on {path}")

    return Case(name, path, PAGE, check)

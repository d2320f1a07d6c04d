"""The lists that are timed: each filter and order, and their usual pairs."""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime
from operator import attrgetter
from typing import NamedTuple

from . import events
from .events import Event


class Landmarks(NamedTuple):
    """Values for the filters that depend on a store's size, or on when it was filled."""

    size: int
    #: A time of arrival, and the first ordinal that arrived then.
    lately: tuple[str, int]
    halfway: tuple[str, int]


class Filter(NamedTuple):
    parameters: dict[str, str]
    passes: Callable[[Event], bool]


def _period(first: str, last: str, start: str, end: str) -> Filter:
    least, most = (datetime.fromisoformat(f"{day}T00:00+00:00").timestamp() for day in (start, end))
    return Filter({"start_date": first, "end_date": last}, lambda e: least <= e.seconds < most)


def filters(marks: Landmarks) -> dict[str, Filter]:
    checker, busy = events.AGENT_OF[events.FIXITY], events.busy_object(0)
    one = events.object_name(7)
    half, held = marks.size // 2, marks.size - 50
    return {
        "type": Filter({"type": events.FIXITY}, lambda e: e.type == events.FIXITY),
        "part of a type": Filter({"type": "migr"}, lambda e: e.type == events.MIGRATION),
        "outcome": Filter({"outcome": events.FAILURE}, lambda e: e.outcome == events.FAILURE),
        "kind": Filter({"kind": "fix"}, lambda e: e.type in events.CHECKS),
        "result": Filter({"result": "failure"}, lambda e: e.outcome in events.FAILURES),
        "year": _period("2019", "2019", "2019-01-01", "2020-01-01"),
        "dates": _period("2021-03-14", "2021-08-20", "2021-03-14", "2021-08-21"),
        "start date": _period("2018-06-15", "", "2018-06-15", "2100-01-01"),
        "end date": _period("", "2022-06-15", "2000-01-01", "2022-06-16"),
        "agent": Filter({"agent": checker}, lambda e: checker in e.agents),
        "further agent": Filter({"agent": events.STAFF[0]}, lambda e: events.STAFF[0] in e.agents),
        "object": Filter({"link_object_id": one}, lambda e: e.object == one),
        "busy object": Filter({"link_object_id": busy}, lambda e: e.object == busy),
        "added lately": Filter(
            {"added_since": marks.lately[0]}, lambda e: e.ordinal >= marks.lately[1]
        ),
        "added since halfway": Filter(
            {"added_since": marks.halfway[0]}, lambda e: e.ordinal >= marks.halfway[1]
        ),
        "recent min_ordinal": Filter({"min_ordinal": str(held)}, lambda e: e.ordinal <= held),
        "halfway min_ordinal": Filter({"min_ordinal": str(half)}, lambda e: e.ordinal <= half),
    }


#: The sort key of each order. Ties go by ordinal.
ORDERS = {
    "event_date_time": attrgetter("seconds"),
    "ordinal": attrgetter("ordinal"),
    "event_added": attrgetter("ordinal"),
    "event_identifier": attrgetter("identifier"),
    "event_type": attrgetter("type"),
    "event_outcome": attrgetter("outcome"),
}

FEED, BROWSE, SEARCH, JSON = "/APP/event/", "/event/", "/event/search/", "/event/search.json"
#: Each route's name, its own order, and how many rows it shows.
ROUTES = {
    FEED: ("feed", "event_date_time", 200),
    BROWSE: ("/event/", "-event_date_time", 10),
    SEARCH: ("search", "-ordinal", 200),
    JSON: ("search.json", "-ordinal", 200),
}

_EACH = list(filters(Landmarks(0, ("", 0), ("", 0))))
_PAIRS = [
    ("kind", "result"),
    ("type", "year"),
    ("result", "year"),
    ("agent", "year"),
    ("agent", "result"),
    ("busy object", "kind"),
]

_USUAL_FILTERS = [
    (),
    *((name,) for name in ("kind", "result", "object", "agent", "year")),
    ("result", "year"),
    ("added lately",),
]

#: A route, its filters, and an order if it is not the route's own.
Listing = tuple[str, tuple[str, ...], str]

USUAL: list[Listing] = [
    (FEED, (), ""),
    *((route, names, "") for route in (BROWSE, SEARCH) for names in _USUAL_FILTERS),
]
OTHERS: list[Listing] = [
    (JSON, (), ""),
    *((FEED, (name,), "") for name in _EACH),
    *((FEED, pair, "") for pair in _PAIRS),
    *((FEED, (), order) for order in ["-event_date_time", *list(ORDERS)[1:]]),
    (FEED, ("type",), "ordinal"),
    (FEED, ("added lately",), "ordinal"),
    (FEED, ("result",), "-event_date_time"),
    (FEED, ("result",), "-event_added"),
    (FEED, ("year",), "event_type"),
    (FEED, ("year",), "-event_added"),
    (FEED, ("type",), "event_identifier"),
    (FEED, ("result",), "event_identifier"),
    *((SEARCH, (name,), "") for name in ("type", "busy object")),
    (SEARCH, ("type", "year"), ""),
    *((JSON, (name,), "") for name in ("outcome", "year", "dates", "start date", "end date")),
    *((JSON, pair, "") for pair in [*_PAIRS[1:4], ("year", "recent min_ordinal")]),
    (FEED, ("start date", "halfway min_ordinal"), ""),
    (FEED, ("agent", "added since halfway"), ""),
    (FEED, ("further agent",), "event_identifier"),
]

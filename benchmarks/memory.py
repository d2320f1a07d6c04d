"""Peak memory in stores of unusually large events."""

from __future__ import annotations

import time

from . import events, scans
from .cases import identifiers_in
from .client import Client, require
from .processes import server_megabytes
from .report import LARGE_EVENTS_MEMORY
from .run import Run
from .searches import FEED, JSON, ORDERS, ROUTES, SEARCH
from .stores import Store

_ROUTES = {ROUTES[route][0]: route for route in (JSON, FEED, SEARCH)}


def large_events(run: Run) -> None:
    """Measure lists, exports and ``verify`` on events of 1 MB, and on events of 10,000 links."""
    for kind, history in _histories(run).items():
        names = [name for name in [*_ROUTES, *scans.COMMANDS] if run.wants(f"{kind}: {name}")]
        if not names:
            continue
        kept = run.shelf.of_events(run.judged, "".join(filter(str.isalnum, kind)), history)
        run.report.heading(f"peak memory with {len(history)} events of {kind}")
        with kept.opened() as store:
            for name in names:
                with run.report.noting_wrong_answers(label := f"{kind}: {name}"):
                    text, megabytes = _measure(store, name, history)
                    run.report.line(label, f"{text:>36}", (LARGE_EVENTS_MEMORY, megabytes))


def _histories(run: Run) -> dict[str, list[events.Event]]:
    large, linked = {"note_bytes": 10**6}, {"further_objects": 9999}
    if run.options.quick:
        first, second = events.history(2)
        return {"both kinds": [first._replace(**large), second._replace(**linked)]}
    return {
        "1 MB": [event._replace(**large) for event in events.history(200)],
        "10,000 links": [it._replace(**linked) for it in events.history(run.options.linked_events)],
    }


def _measure(store: Store, name: str, history: list[events.Event]) -> tuple[str, float]:
    """Return what was done, in words, and the peak megabytes."""
    if name in scans.COMMANDS:
        began = time.perf_counter()
        megabytes = scans.scan(name, len(history), store).megabytes
        return f"{time.perf_counter() - began:.1f} s", megabytes
    route = _ROUTES[name]
    with store.serve() as server:  # A new one each time: a process seldom gives memory back.
        answer = Client(server.port).get(route)
        megabytes = server_megabytes(server)
    ordered = sorted(history, key=ORDERS["event_date_time"]) if route == FEED else history[::-1]
    shown = identifiers_in(answer.body)
    # A page of large events may end early.
    require(shown and shown == [e.identifier for e in ordered[: len(shown)]], f"events of {route}")
    return (
        f"{len(shown)} events, {len(answer.body) / 1e6:.1f} MB, {answer.seconds:.1f} s",
        megabytes,
    )

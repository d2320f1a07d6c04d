"""Timing reads. The stores that are compared take turns, so that noise falls on all alike."""

from __future__ import annotations

import gc
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache, cached_property
from statistics import median
from typing import NamedTuple

import requests

from . import events
from .cases import ADMIN, Case, Reads
from .client import Client, require
from .report import (
    AGAINST_RELEASE,
    CONSTANT_VIEWS,
    EVENT_LIST,
    GROWTH,
    LIST_SIZE,
    MANY_OUTCOMES,
    YEARS_SEARCH,
)
from .run import Run
from .searches import BROWSE
from .stores import PASSWORD, KeptStore

_OWN_TARGETS = {"/event/: first page": EVENT_LIST, "search: year": YEARS_SEARCH}
_USUAL_REPEATS, _OTHER_REPEATS = 15, 3
# A read that has taken this many seconds in all is not repeated further.
_PATIENCE = 10
# One in a hundred fails, and keeps its outcome, so this makes over 50,000 distinct ones.
_OUTCOME_EVENTS = 51_000


class Timing(NamedTuple):
    """The median seconds of a read, those of the constant view beside it, and the answer's size."""

    seconds: float
    constant: float
    size: int


class Site:
    """A served store, and the reads whose answers are known for it."""

    def __init__(self, reads: Reads, disk_bytes: int) -> None:
        self.reads, self.disk_bytes = reads, disk_bytes

    def client_for(self, case: Case) -> Client:
        is_for_staff = case.path.startswith(ADMIN) or case.path.endswith(".proof.json")
        return self._staff if is_for_staff else self.reads.client

    @cached_property
    def _staff(self) -> Client:
        return _logged_in(self.reads.client)


def usual_reads(run: Run) -> None:
    """Time the usual reads at each size, and the release's at the largest."""
    columns = [(run.judged, size) for size in run.options.sizes]
    columns += [(side, run.largest) for side in run.sides[:-1]]
    stores = [(run.shelf.of_size(side, size), history_of(size)) for side, size in columns]
    titles = "".join(f"{f'{side.name} {size:,}':>18}" for side, size in columns)
    run.report.heading(f"usual reads, in ms; times the release and the smallest\n{'':<42}{titles}")
    with served(run, stores) as sites:
        for case, timings in _usual_timings(run, sites):
            largest, figures = timings[len(run.options.sizes) - 1].seconds, []
            if len(run.sides) == 2:
                target = _OWN_TARGETS.get(case.name, AGAINST_RELEASE)
                figures.append((target, largest / timings[-1].seconds))
            if len(run.options.sizes) > 1:
                figures.append((GROWTH, largest / timings[0].seconds))
            run.report.line(case.name, _milliseconds(timings), *figures)
        disk = (site.disk_bytes / len(site.reads.history) for site in sites)
        run.report.line("(disk, bytes an event)", "".join(f"{size:>18,.0f}" for size in disk))


def other_reads(run: Run) -> None:
    """Time every other read in the largest store, beside the constant view."""
    store = run.shelf.of_size(run.judged, run.largest)
    run.report.heading(f"other reads at {run.largest:,}, in ms; the constant view; times that")
    with served(run, [(store, history_of(run.largest))]) as sites:
        for case in sites[0].reads.others():
            with run.report.noting_wrong_answers(case.name):
                (timing,) = time_in_turns(run, sites, [case], _OTHER_REPEATS)
                text = f"{_milliseconds([timing])}{timing.constant * 1000:>9.2f}"
                run.report.line(case.name, text, (CONSTANT_VIEWS, timing.seconds / timing.constant))


def many_outcomes(run: Run) -> None:
    """Time the usual reads in a store of distinct outcomes, beside one of few outcomes."""
    few = history_of(500 if run.options.quick else _OUTCOME_EVENTS)
    histories = {"few-outcomes": few, "many-outcomes": [*events.with_distinct_outcomes(few)]}
    stores = [(run.shelf.of_events(run.judged, *it), it[1]) for it in histories.items()]
    distinct = (len({event.outcome for event in history}) for history in histories.values())
    titles = "".join(f"{f'{count:,} outcomes':>18}" for count in distinct)
    run.report.heading(f"usual reads at {len(few):,} events, in ms\n{'':<42}{titles}")
    with served(run, stores) as sites:
        for case, timings in _usual_timings(run, sites):
            figures = [(MANY_OUTCOMES, timings[1].seconds / timings[0].seconds)]
            if case.path.startswith(f"{BROWSE}?"):
                figures.append((LIST_SIZE, timings[1].size / 1000))
            run.report.line(case.name, _milliseconds(timings), *figures)


@cache
def history_of(size: int) -> list[events.Event]:
    history = list(events.history(size))
    gc.freeze()  # Or the collector would walk a million events in the middle of a timing.
    return history


@contextmanager
def served(run: Run, stores: list[tuple[KeptStore, list[events.Event]]]) -> Iterator[list[Site]]:
    rows: dict[str, int] = {}
    with ExitStack() as stack:
        sites = []
        for kept, history in stores:
            store = stack.enter_context(kept.opened())
            client = Client(stack.enter_context(store.serve()).port, run.options.keep_alive)
            sites.append(Site(Reads(client, history, rows, run.wants), store.disk_bytes()))
        yield sites


def _usual_timings(run: Run, sites: list[Site]) -> Iterator[tuple[Case, list[Timing]]]:
    for cases in zip(*[site.reads.usual() for site in sites], strict=True):
        with run.report.noting_wrong_answers(cases[0].name):
            yield cases[0], time_in_turns(run, sites, cases, _USUAL_REPEATS)


def time_in_turns(run: Run, sites: list[Site], cases: Sequence[Case], repeats: int) -> list[Timing]:
    """Time one read on each site in turn, and check every answer."""
    samples: list[list[Timing]] = [[] for _ in sites]
    for _ in range(run.options.repeats or repeats):
        for site, case, taken in zip(sites, cases, samples, strict=True):
            client = site.client_for(case)
            client.get("/constant/")  # This wakes a server that has been idle.
            constant, answer = client.get("/constant/"), client.get(case.path)
            case.check(answer.body)
            taken.append(Timing(answer.seconds, constant.seconds, len(answer.body)))
        if sum(timing.seconds for taken in samples for timing in taken) > _PATIENCE:
            break
    return [Timing(*map(median, zip(*taken, strict=True))) for taken in samples]


def _milliseconds(timings: list[Timing]) -> str:
    return "".join(f"{timing.seconds * 1000:>18,.1f}" for timing in timings)


def _logged_in(client: Client) -> Client:
    url = f"http://127.0.0.1:{client.port}/admin/login/"
    with requests.Session() as session:
        session.trust_env = False
        token = session.get(url, timeout=60).cookies["csrftoken"]
        form = {"username": "benchmark", "password": PASSWORD, "csrfmiddlewaretoken": token}
        session.post(url, form, timeout=60, allow_redirects=False)
        require("sessionid" in session.cookies, "logging in to the admin")
        staff = client.another()
        staff.headers["Cookie"] = f"sessionid={session.cookies['sessionid']}; csrftoken={token}"
    return staff

"""Timing every read at every size. The sizes take turns, so that noise falls on all alike."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

import requests

from . import events
from .cases import Case, Reads
from .client import Client, require
from .stores import PASSWORD


class Timing(NamedTuple):
    """Medians, in seconds, from the smallest store to the largest."""

    case: Case
    seconds: list[float]
    #: The constant view on the largest store's server, timed between those requests.
    constant: float


def measure(clients: dict[int, Client], repeats: int, only: str = "") -> Iterator[Timing]:
    """``clients`` are by size, smallest first."""
    rows: dict[str, int] = {}
    by_size = [Reads(it, [*events.history(size)], rows).cases() for size, it in clients.items()]
    visitors = list(clients.values())
    staff = [_logged_in(client) for client in visitors]
    for cases in zip(*by_size, strict=True):
        if only in cases[0].name:
            yield _time(cases, staff if cases[0].path.startswith("/admin/") else visitors, repeats)


def _time(cases: Sequence[Case], clients: Sequence[Client], repeats: int) -> Timing:
    samples: list[list[float]] = [[] for _ in cases]
    constant = []
    for _ in range(repeats):
        for case, client, times in zip(cases, clients, samples, strict=True):
            # The first request wakes a server that has been idle; it is not counted.
            client.get("/constant/")
            if client is clients[-1]:
                constant.append(client.get("/constant/").seconds)
            answer = client.get(case.path)
            times.append(answer.seconds)
            case.check(answer.body)
    return Timing(cases[-1], [median(times) for times in samples], median(constant))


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

"""Rates of writing: single POSTs, batches and imports, and what others meet during an import."""

from __future__ import annotations

import json
import subprocess
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import harmonic_mean
from typing import NamedTuple

from . import events
from .cases import identifiers_in, total_in
from .client import Client, require
from .stores import Store

# A shared machine's speed drifts, so a baseline is never timed far from what it is compared with.
_ROUNDS = 25
_LONGEST_IMPORT = 900


class Rates(NamedTuple):
    """A second: the INSERT view's requests, and the events that were stored."""

    inserts: float
    events: float


class DuringImport(NamedTuple):
    """The seconds that each request took. A request that fails ends the benchmark."""

    reads: list[float]
    posts: list[float]


class Writes:
    def __init__(self, store: Store, client: Client) -> None:
        self.store, self.client, self.added = store, client, 0

    def posting(self, clients: int, count: int) -> Rates:
        """The two views take turns with the same bodies. Every turn counts but the first."""
        inserts, posts = [], []
        for _ in range(1 + _ROUNDS):
            sent = [*self._arrivals(max(count // _ROUNDS, clients))]
            inserts.append(self._rate("/insert/", sent, clients))
            posts.append(self._rate("/APP/event/", sent, clients))
        self._check_total()
        return Rates(harmonic_mean(inserts[1:]), harmonic_mean(posts[1:]))

    def batches(self, count: int) -> Rates:
        """Batches of up to 5,000, with a turn of the INSERT view before each."""
        inserts, seconds = [], 0.0
        for done in range(0, count, 5000):
            sent = [*self._arrivals(min(5000, count - done))]
            inserts.append(self._rate("/insert/", sent[: len(sent) // 10], 1))
            answer = self.client.post("/APP/batch/", b"".join(events.document(sent)), 200)
            stored = json.loads(answer.body)["identifiers"]
            require(stored == [event.identifier for event in sent], "a batch's identifiers")
            seconds += answer.seconds
        self._check_total()
        return Rates(harmonic_mean(inserts), count / seconds)

    def importing(self, count: int) -> Rates:
        """From the command's start to its end, with a turn of the INSERT view on either side."""
        file, sample = self._file(count), [*events.arrivals(self.store.size, "", count // 25)]
        self._rate("/insert/", sample[:100], 1)  # The server's first requests open connections.
        before, began = self._rate("/insert/", sample, 1), time.perf_counter()
        self.store.run("import", file, timeout=_LONGEST_IMPORT)
        seconds, after = time.perf_counter() - began, self._rate("/insert/", sample, 1)
        self._check_total()
        return Rates(harmonic_mean([before, after]), count / seconds)

    def during_import(self, count: int) -> DuringImport:
        file, sent = self._file(count), [*events.arrivals(self.store.size, "during", 5000)]
        before, deadline = self._total(), time.monotonic() + _LONGEST_IMPORT
        during = DuringImport([], [])
        with self.store.popen("import", file, stdout=subprocess.DEVNULL) as importing:

            def running() -> bool:
                time.sleep(0.02)
                return importing.poll() is None and time.monotonic() < deadline

            def read() -> None:
                client = self.client.another()
                while running():
                    answer = client.get("/APP/event/?orderby=-ordinal")
                    require(len(identifiers_in(answer.body)) == 200, "a feed during an import")
                    during.reads.append(answer.seconds)

            while self._total() == before and running():
                pass  # The import reads its whole file before it stores anything.
            with ThreadPoolExecutor(1) as pool:
                reading = pool.submit(read)
                while sent and running():
                    answer = self.client.post("/APP/event/", events.xml(sent.pop()))
                    during.posts.append(answer.seconds)
                reading.result()
        self.added += len(during.posts)
        self._check_total()
        return during

    def _rate(self, path: str, sent: list[events.Event], clients: int) -> float:
        bodies = [*map(events.xml, sent)]

        def post(number: int) -> None:
            client = self.client.another()
            for event, body in zip(sent[number::clients], bodies[number::clients], strict=True):
                answer = client.post(path, body).body
                require(
                    answer == b"stored" or event.identifier.encode() in answer, "a POST's entry"
                )

        with ThreadPoolExecutor(clients) as pool:
            began = time.perf_counter()
            list(pool.map(post, range(clients)))
            return len(sent) / (time.perf_counter() - began)

    def _arrivals(self, count: int) -> Iterator[events.Event]:
        self.added += count
        return events.arrivals(self.store.size, f"new{self.added}-", count)

    def _file(self, count: int) -> Path:
        file = self.store.folder / "arrivals.xml"
        with file.open("wb") as out:
            out.writelines(events.document(self._arrivals(count)))
        return file

    def _total(self) -> int | None:
        return total_in(self.client.get("/APP/event/?count=1").body)

    def _check_total(self) -> None:
        require(self._total() == self.store.size + self.added, "the total after writing")

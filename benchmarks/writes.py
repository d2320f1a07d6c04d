"""Rates of writing: single POSTs, batches and imports, and what others meet during an import."""

from __future__ import annotations

import json
import subprocess
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import harmonic_mean, median

from tests.support.stores import Server

from . import events
from .cases import identifiers_in, total_in
from .client import Client, require
from .processes import run_command, server_megabytes
from .report import BULK_SHARE, POST_SHARES
from .run import Rate, Run

_DURING_IMPORT = "during an import"
_LONGEST_IMPORT = 900


class Writer:
    """Writes to one side's served store. Every side is sent the same events."""

    def __init__(self, server: Server, size: int, keep_alive: bool) -> None:
        self.server, self.store, self.size = server, server.store, size
        self.client, self.added = Client(server.port, keep_alive), 0

    def post(self, count: int, clients: int) -> Rate:
        sent = [(event.identifier.encode(), events.xml(event)) for event in self._arrivals(count)]

        def post_some(number: int) -> None:
            client = self.client.another()
            for identifier, body in sent[number::clients]:
                require(identifier in client.post("/APP/event/", body).body, "a POST's entry")

        with ThreadPoolExecutor(clients) as pool:
            began = time.perf_counter()
            list(pool.map(post_some, range(clients)))
            return Rate(count / (time.perf_counter() - began))

    def send_batch(self, count: int) -> Rate:
        sent = self._arrivals(count)
        answer = self.client.post("/APP/batch/", b"".join(events.document(sent)), 200)
        stored = json.loads(answer.body)["identifiers"]
        require(stored == [event.identifier for event in sent], "a batch's identifiers")
        return Rate(count / answer.seconds, server_megabytes(self.server))

    def import_file(self, count: int) -> Rate:
        done = run_command(self.store, ["import", str(self._file(count))], b"\n")
        return Rate(count / done.seconds, done.megabytes)

    def during_import(self, count: int) -> dict[str, list[float]]:
        """Return the seconds that each feed and each POST took while an import ran."""
        file, before = self._file(count), self._total()
        deadline = time.monotonic() + _LONGEST_IMPORT
        feeds, posts = [], []
        with self.store.popen("import", file, stdout=subprocess.DEVNULL) as importing:

            def running() -> bool:
                time.sleep(0.02)
                return importing.poll() is None and time.monotonic() < deadline

            def read() -> None:
                client = self.client.another()
                while running():
                    answer = client.get("/APP/event/?orderby=-ordinal")
                    require(len(identifiers_in(answer.body)) == 200, "a feed during an import")
                    feeds.append(answer.seconds)

            while self._total() == before and running():
                pass  # The import reads its whole file before it stores anything.
            with ThreadPoolExecutor(1) as pool:
                reading = pool.submit(read)
                while running():
                    body = events.xml(*self._arrivals(1))
                    posts.append(self.client.post("/APP/event/", body).seconds)
                reading.result()
        return {"feeds": feeds, "POSTs": posts}

    def check_total(self) -> None:
        require(self._total() == self.size + self.added, "the total after writing")

    def _arrivals(self, count: int) -> list[events.Event]:
        self.added += count
        return list(events.arrivals(self.size, f"new{self.added}-", count))

    def _file(self, count: int) -> Path:
        file = self.store.folder / "arrivals.xml"
        with file.open("wb") as out:
            out.writelines(events.document(self._arrivals(count)))
        return file

    def _total(self) -> int | None:
        return total_in(self.client.get("/APP/event/?count=1").body)


#: Each measure's method, how many turns a side has, and the events in a turn.
_MEASURES: dict[str, tuple[Callable[[Writer, int], Rate], int, int]] = {
    "POST, 1 client": (partial(Writer.post, clients=1), 10, 120),
    "POST, 8 clients": (partial(Writer.post, clients=8), 10, 200),
    "import": (Writer.import_file, 2, 10_000),
    "batch": (Writer.send_batch, 2, 5000),
}


def writes(run: Run) -> None:
    """Measure each way of writing, on a copy of each side's largest store."""
    names = list(filter(run.wants, [*_MEASURES, _DURING_IMPORT]))
    if not names:
        return
    stores = run.largest_stores()
    run.report.heading(f"writes to a copy of {run.largest:,} events")
    with ExitStack() as stack:
        writers = []
        for kept in stores:
            store = stack.enter_context(stack.enter_context(kept.copied()).opened())
            writer = Writer(stack.enter_context(store.serve()), run.largest, run.options.keep_alive)
            # The first requests open connections and fill caches.
            writer.post(8 if run.options.quick else 200, clients=8)
            writers.append(writer)
        for name in names:
            with run.report.noting_wrong_answers(name):
                if name == _DURING_IMPORT:
                    _report_waits(run, writers[-1])
                else:
                    _report_rates(run, writers, name)


def _report_rates(run: Run, writers: list[Writer], name: str) -> None:
    """Let the sides take turns, each going first as often: a shared machine's speed drifts."""
    write, turns, count = _MEASURES[name]
    share = POST_SHARES[run.shelf.vendor] if name.startswith("POST") else BULK_SHARE
    turns, count = (1, 16) if run.options.quick else (turns, count)
    taken: dict[Writer, list[Rate]] = {writer: [] for writer in writers}
    for turn in range(turns):
        for writer in reversed(writers) if turn % 2 else writers:
            taken[writer].append(write(writer, count))
    rates = []
    for writer, of_turns in taken.items():
        writer.check_total()
        per_second = harmonic_mean([rate.per_second for rate in of_turns])
        rates.append(Rate(per_second, max(rate.megabytes or 0 for rate in of_turns)))
    run.report_rates(name, share, rates)


def _report_waits(run: Run, writer: Writer) -> None:
    waits = writer.during_import(300 if run.options.quick else 5000)
    writer.check_total()
    for name, seconds in waits.items():
        text = f"{len(seconds):,} answered"
        if seconds:
            text += (
                f", median {median(seconds) * 1000:.0f} ms, slowest {max(seconds) * 1000:.0f} ms"
            )
        run.report.line(f"{name} {_DURING_IMPORT}", text)

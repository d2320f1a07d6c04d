"""The list of failures, the metrics, the year's report, a checkpoint and a proof."""

from __future__ import annotations

import json
from calendar import timegm
from collections.abc import Iterator, Sequence

from premis_event_service.proofs import checkpoints, reading

from . import events
from .cases import Case, identifiers_in
from .client import Client, require
from .events import Event
from .reads import history_of, served, time_in_turns
from .report import Target
from .run import Run

EVIDENCE = Target("Failures, metrics, checkpoint, proof", 50, "{:,.0f}")
YEARS_REPORT = Target("A year's report", 500, "{:,.0f}")

_YEAR = 2021
_REPEATS = 7


def failures_and_evidence(run: Run) -> None:
    """Time each read in the largest store, beside the constant view."""
    store, history = run.shelf.of_size(run.judged, run.largest), history_of(run.largest)
    run.report.heading(f"failures at {run.largest:,}, in ms; the constant view; times that")
    with served(run, [(store, history)]) as sites:
        cases = [(EVIDENCE, case) for case in _lists(history)]
        cases += [(EVIDENCE, case) for case in _ledger(sites[0].reads.client, history)]
        cases += [(YEARS_REPORT, case) for case in _reports(history)]
        for target, case in filter(lambda pair: run.wants(pair[1].name), cases):
            with run.report.noting_wrong_answers(case.name):
                ((seconds, constant, _),) = time_in_turns(run, sites, [case], _REPEATS)
                text = f"{seconds * 1000:>18,.1f}{constant * 1000:>9.2f}"
                run.report.line(case.name, text, (target, seconds / constant))


def _lists(history: Sequence[Event]) -> Iterator[Case]:
    still_open = events.open_failures(history)
    scans = [event for event in still_open if event.type == "virus check"]

    def lists(name: str, path: str, found: list[Event], rows: int, total: str) -> Case:
        def check(body: bytes) -> None:
            require(identifiers_in(body) == [e.identifier for e in found[:rows]], f"rows of {path}")
            require(not found or total.format(len(found)).encode() in body, f"the total of {path}")

        return Case(name, path, check)

    def check_all(body: bytes) -> None:
        failed = sum(event.outcome in events.FAILURES for event in history)
        require(f"{failed:,} failure".encode() in body, "the total of all failures")

    def check_metrics(body: bytes) -> None:
        expected = {f"premis_events {len(history)}", f"premis_open_failures {len(still_open)}"}
        require(expected <= set(body.decode().splitlines()), "the metrics")

    yield lists("the failures page", "/event/failures/", still_open, 50, "{:,} open failure")
    yield lists("the same, of a kind", "/event/failures/?kind=vir", scans, 50, "{:,} open failure")
    yield Case("the same, in every state", "/event/failures/?state=all", check_all)
    yield lists("failures.json", "/event/failures.json", still_open, 200, '"total": {}')
    yield Case("metrics", "/APP/metrics/", check_metrics)


def _ledger(client: Client, history: Sequence[Event]) -> Iterator[Case]:
    (checkpoint,) = checkpoints.read(client.get("/APP/ledger/").body)
    wanted = history[len(history) // 3].identifier

    def check_checkpoint(body: bytes) -> None:
        (given,) = checkpoints.read(body)
        require(given.size == len(history) and given.root == checkpoint.root, "the checkpoint")

    def check_proof(body: bytes) -> None:
        proof = reading.read(body)
        require((proof.entry.identifier, proof.root) == (wanted, checkpoint.root), "the proof")

    yield Case("a checkpoint", "/APP/ledger/", check_checkpoint)
    yield Case("a proof", f"/event/{wanted}.proof.json", check_proof)


def _reports(history: Sequence[Event]) -> Iterator[Case]:
    begins, ends = (timegm((year, 1, 1, 0, 0, 0)) for year in (_YEAR, _YEAR + 1))
    year = [event for event in history if begins <= event.seconds < ends]
    failed = sum(event.outcome in events.FAILURES for event in year)
    passed = {e.object for e in year if e.type in events.CHECKS and e.outcome in events.PASSES}

    def check_json(body: bytes) -> None:
        report = json.loads(body)
        found = (report["events"]["total"], report["failure_counts"]["total"])
        require(found == (len(year), failed), "the report's events and failures")
        require(report["objects"]["passed"] == len(passed), "the report's objects")

    def check_page(body: bytes) -> None:
        figures = (len(year), failed, len(passed))
        require(all(f">{figure:,}<".encode() in body for figure in figures), "the report's page")

    query = f"?start_date={_YEAR}&end_date={_YEAR}"
    yield Case("a year's report", f"/event/report/{query}", check_page)
    yield Case("a year's report as JSON", f"/event/report.json{query}", check_json)

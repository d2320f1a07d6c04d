"""Reads by name, package and words, in a copy of the largest store with every object described."""

from __future__ import annotations

import hashlib
import json
import time
from collections.abc import Iterator, Sequence
from statistics import median
from urllib.parse import urlencode

from . import events, holdings
from .cases import Case, shows
from .client import Client, require
from .events import Event
from .reads import history_of
from .report import Target
from .run import Run

NARROW = Target("By name, a rare word, a small package", 50, "{:,.0f}")
WIDE = Target("A word in 1%, a large package, lacking, copies", 250, "{:,.0f}")
EVERY_EVENT = Target("A word in every event", 2000, "{:,.0f}")
PACKAGE_CHECK = Target("A check of a large package", 1, "{:.2f} s")
DISK = Target("Disk for each event, on SQLite", 3000, "{:,.0f} B")

_SMALL_PACKAGE = 100
_LARGE = "urn:example:package:large"
_REPEATS = 5

_OBJECT = """<object><objectIdentifier><objectIdentifierType>ARK</objectIdentifierType>
<objectIdentifierValue>{identifier}</objectIdentifierValue></objectIdentifier>
<objectCharacteristics><fixity><messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
<messageDigest>{digest}</messageDigest></fixity><size>{size}</size>
<format><formatDesignation><formatName>Tagged Image File Format</formatName></formatDesignation>
<formatRegistry><formatRegistryKey>fmt/353</formatRegistryKey></formatRegistry></format>
</objectCharacteristics><originalName>objects/box {box}/scan{number}.tif</originalName>
<relationship><relationshipSubType>is included in</relationshipSubType><relatedObjectIdentifier>
<relatedObjectIdentifierValue>{package}</relatedObjectIdentifierValue></relatedObjectIdentifier>
</relationship></object>
"""


def described_objects(run: Run) -> None:
    """Describe the objects, time the reads, and then post the first check of the large package."""
    history, total = history_of(run.largest), (run.largest + 9) // 10
    run.report.heading(f"{total:,} described objects, in ms; the constant view; times that")
    with run.shelf.of_size(run.judged, run.largest).copied() as kept, kept.opened() as store:
        file = store.folder / "objects.xml"
        with file.open("w") as out:
            out.writelines(_document(total))
        began = time.perf_counter()
        store.run("import", file, timeout=None)
        run.report.line("(descriptions a second)", f"{total / (time.perf_counter() - began):,.0f}")
        store.analyse()
        size = store.disk_bytes() / run.largest
        run.report.line(
            "(disk, bytes an event)", f"{size:,.0f}", *[(DISK, size)][: store.vendor == "sqlite"]
        )
        with store.serve() as server:
            client = Client(server.port, run.options.keep_alive)
            for target, case in _cases(history, total):
                if run.wants(case.name):
                    with run.report.noting_wrong_answers(case.name):
                        _time(run, client, target, case)
            _check_package(run, client, server, total // 5)


def _package_of(number: int, total: int) -> str:
    """A fifth of the objects are in one package, and the others in packages of 100."""
    return _LARGE if number < total // 5 else f"urn:example:package:{number // _SMALL_PACKAGE}"


def _document(total: int) -> Iterator[str]:
    yield '<premis xmlns="http://www.loc.gov/premis/v3">\n'
    for number in range(total):
        identifier = events.object_name(number)
        yield _OBJECT.format(
            identifier=identifier,
            digest=hashlib.sha256(identifier.encode()).hexdigest(),
            size=1000 * number,
            box=number // _SMALL_PACKAGE,
            number=number,
            package=_package_of(number, total),
        )
    yield "</premis>\n"


def _cases(history: Sequence[Event], total: int) -> Iterator[tuple[Target, Case]]:
    one, small = events.object_name(total // 2), _package_of(total // 2, total)
    files = {events.object_name(n) for n in range(total) if _package_of(n, total) == small}
    name, large = f"scan{total // 2}.tif", total // 5
    yield NARROW, _objects("an object by name", 1, q=name)
    yield NARROW, _page("the box: a name", "/event/lookup/", "1 object", q=name)
    yield NARROW, _objects("a small package's files", len(files), within=small)
    yield NARROW, _page("a small package's page", "/object/", f"{len(files)} objects", id=small)
    yield WIDE, _objects("a large package's files", large, within=_LARGE)
    yield WIDE, _page("a large package's page", "/object/", f"{large:,} objects", id=_LARGE)
    named = {event.object for event in history}
    scanned = {event.object for event in history if event.type == "virus check"}
    packages = {_package_of(number, total) for number in range(total)}
    yield WIDE, _objects("lacking", len(named - scanned) + len(packages), lacking="vir")
    yield from holdings.cases(history, total, len(packages))
    # No check names its copy, so no object has two.
    yield WIDE, _page("min_copies", "/event/fixity/", f"{len(named):,} objects", min_copies="2")

    failed = [event for event in history if event.outcome == events.FAILURE]
    checks = [event for event in failed if event.type == events.FIXITY]
    for target, title, found, parameters in (
        (
            NARROW,
            "a small package's events",
            [e for e in history if e.object in files],
            {"within": small},
        ),
        (NARROW, "a rare word", [e for e in history if e.object == one], {"q": one[-8:]}),
        (WIDE, "a word in 1%", failed, {"q": "failure"}),
        (WIDE, "a word in 1%, kind", checks, {"q": "failure", "kind": "fix"}),
        (EVERY_EVENT, "a word in every event", history, {"q": "manifest"}),
    ):
        query = urlencode(parameters)
        first = sorted(found, key=lambda event: (event.seconds, event.ordinal))[:200]
        yield target, shows(f"feed: {title}", f"/APP/event/?{query}", first, len(found))
        latest = found[:-201:-1]
        yield target, shows(f"search: {title}", f"/event/search/?{query}", latest, len(found))


def _objects(name: str, total: int, **parameters: str) -> Case:
    path = f"/object/search.json?{urlencode(parameters)}"
    return Case(name, path, lambda body: require(json.loads(body)["total"] == total, path))


def _page(name: str, route: str, text: str, **parameters: str) -> Case:
    path = f"{route}?{urlencode(parameters)}"
    return Case(name, path, lambda body: require(text.encode() in body, path))


def _time(run: Run, client: Client, target: Target, case: Case) -> None:
    seconds, constants = [], []
    while len(seconds) < (run.options.repeats or _REPEATS) and sum(seconds) < 6:
        client.get("/constant/")  # This wakes a server that has been idle.
        constants.append(client.get("/constant/").seconds)
        answer = client.get(case.path)
        case.check(answer.body)
        seconds.append(answer.seconds)
    taken, constant = median(seconds), median(constants)
    text = f"{taken * 1000:>18,.1f}{constant * 1000:>9.2f}"
    run.report.line(case.name, text, (target, taken / constant))


def _check_package(run: Run, client: Client, server, files: int) -> None:
    check = Event(0, "c" * 32, events.FIXITY, events.SUCCESS, int(time.time()), (), _LARGE, 2)
    began = time.perf_counter()
    response = server.post("/APP/event/", events.xml(check))
    seconds = time.perf_counter() - began
    counts = json.loads(client.get(f"/event/fixity.json?within={_LARGE}&count=1").body)["counts"]
    require(response.status_code == 201, "the check of a package")
    require(counts["overdue"] == counts["never"] == 0, "the files that a package's check covers")
    run.report.line(f"the first check of {files:,} files", "", (PACKAGE_CHECK, seconds))

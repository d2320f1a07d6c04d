"""An invented history to look around in: named files, years of checks on two copies, failures."""

from __future__ import annotations

import hashlib
import random
import uuid
from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

from .. import ledger
from ..common import instants
from ..common.progress import Progress, unseen
from ..errors import Invalid
from ..ledger import Writer
from ..ledger.sql import chunks
from ..models import Event, LedgerEntry, SiteDetails
from ..premis.copies import copy_extension
from ..premis.resolutions import RESOLUTION_TYPE, with_resolves
from ..records import AgentRecord, Detail, EventRecord, Link, ObjectRecord, Outcome, Term
from ..store import adding, agents, describing
from ..store.recording import Arrival, Prepared

#: Whom the ledger credits, and so how a demo store is told from a real one.
AUTHOR = "demo"

_SEED = 1999
_YEARS = 5
#: 99999 is the number that ARKs keep for examples.
_ARK = "ark:/99999/demo-"
#: Each collection's name, by the start of its files' identifiers.
_COLLECTIONS = {
    "map": "County maps",
    "letter": "Harbour office letters",
    "photo": "Street photographs",
    "thesis": "Bound theses",
    "gazette": "Weekly gazette",
}
_COPIES = ("primary", "offsite")

_AGENTS = {
    "demo-ingest": ("Example ingest pipeline", "Software"),
    "demo-checker": ("Example fixity checker", "Software"),
    "demo-converter": ("Example image converter", "Software"),
    "demo-unit": ("Example preservation unit", "Organization"),
}
#: Each type's agent and detail.
_TYPES = {
    "ingestion": ("demo-ingest", "Accepted an invented package into the repository."),
    "virus check": ("demo-ingest", "Scanned every file in the package."),
    "validation": ("demo-ingest", "Validated the files against their formats."),
    "replication": ("demo-ingest", "Copied the package to the second site."),
    "fixity check": ("demo-checker", "Compared SHA-256 digests with the manifest."),
    "recovery": ("demo-unit", "Restored the damaged file from the second site."),
    "migration": ("demo-converter", "Converted TIFF to JPEG 2000."),
    "deaccession": ("demo-unit", "Withdrawn as a duplicate."),
    RESOLUTION_TYPE: ("demo-unit", "False alarm"),
}
#: The note on an outcome, by type and outcome.
_NOTES = {
    ("fixity check", "warning"): "The storage node timed out.",
    ("validation", "warning"): "A TIFF tag is out of sequence.",
    ("virus check", "failure"): "Heuristics.Broken.Media FOUND",
    (RESOLUTION_TYPE, "success"): "Two other scanners find nothing.",
}


class Step(NamedTuple):
    """An event that is planned."""

    instant: int
    type: str
    object: str
    outcome: str = "success"
    #: The object that a migration makes.
    makes: str = ""
    copy: str = ""


def is_in_the_store() -> bool:
    """Whether the store holds a demo's events. Raises ``Invalid`` if it has held any others."""
    entries = LedgerEntry.objects.filter(subject=ledger.format.EVENT)
    recorded = entries.exists()
    if entries.exclude(author=AUTHOR).exists() or (not recorded and Event.objects.exists()):
        raise Invalid(
            "This store holds real events, and its ledger would keep invented ones for good. "
            "Run the demo on an empty store."
        )
    return recorded


def fill(total: int, progress: Progress = unseen) -> None:
    """Store this many events, all of them past. The same day gives the same events."""
    chance = random.Random(_SEED)
    today = instants.now() // instants.DAY * instants.DAY
    lives = (step for number in count(1) for step in _life(number, today, chance))
    plan = sorted(islice(lives, total))
    ledger.write(_introduce, AUTHOR)
    for names in chunks(sorted({step.makes or step.object for step in plan})):
        _describe([_description(name) for name in names])
    failures: dict[str, str] = {}
    with progress("Inventing events", total) as advance:
        for steps in chunks(plan, 1000):
            _store([Prepared.of(Arrival(_record(step, chance, failures))) for step in steps])
            advance(len(steps))


def _describe(records: list[ObjectRecord]) -> None:
    by_name = {record.identifier: record for record in records}
    ledger.write(
        lambda writer: describing.write(writer, by_name, describing.latest(by_name)), AUTHOR
    )


def _description(identifier: str) -> ObjectRecord:
    stem, _, suffix = identifier.removeprefix(_ARK).partition("-")
    collection, digest = stem.rstrip("0123456789"), hashlib.sha256(identifier.encode()).hexdigest()
    return ObjectRecord(
        (Link(Term("ARK"), identifier),),
        f"{collection}-{stem.removeprefix(collection)}.{suffix or 'tif'}",
        *(("JPEG 2000", "x-fmt/392") if suffix else ("Tagged Image File Format", "fmt/353")),
        size=int(digest[:6], 16),
        digests=(("sha256", digest),),
        within=_ARK + collection,
    )


def _store(new: list[Prepared]) -> None:
    ledger.write(lambda writer: adding.add_all(writer, new), AUTHOR)


def _introduce(writer: Writer) -> None:
    stored = ledger.find_agents(_AGENTS, writer.using)
    note = ("Invented for the demonstration.",)
    records = [
        AgentRecord((Link(Term("local"), identifier),), (Term(name),), Term(kind), notes=note)
        for identifier, (name, kind) in _AGENTS.items()
        if identifier not in stored
    ]
    agents.add_agents(writer, [(record, b"") for record in records])
    links = {name: Link(Term("ARK"), _ARK + key) for key, name in _COLLECTIONS.items()}
    collections = {link.value: ObjectRecord((link,), name) for name, link in links.items()}
    describing.write(writer, collections, describing.latest(collections))
    SiteDetails.objects.get_or_create(
        pk=SiteDetails.KEY,
        defaults={
            "title": "Example Archive",
            "description": "A demonstration of the PREMIS Event Service. "
            "Every object, agent and event here is invented.",
            "contact_name": "Example preservation unit",
            "contact_email": "preservation@example.org",
        },
    )


def _life(number: int, today: int, chance: random.Random) -> Iterator[Step]:
    """One object's events. Its number picks its fate, so that a small demo has every status."""

    def days(least: float, most: float) -> int:
        return round(chance.uniform(least, most) * 86_400) * instants.SECOND

    name = f"{_ARK}{list(_COLLECTIONS)[number % len(_COLLECTIONS)]}{number:04}"
    fate = number % 50
    at = today - (days(5, 60) if fate in (6, 31) else days(500 if fate < 9 else 30, _YEARS * 365))
    yield Step(at, "ingestion", name)
    yield Step(at + days(0.01, 0.02), "virus check", name)
    yield Step(at + days(0.02, 0.04), "validation", name, "warning" if fate == 9 else "success")
    yield Step(at + days(1, 3), "replication", name)
    if fate in (6, 31):
        return
    end = today - (days(370, 380) if fate in (3, 7, 28) else 10 * instants.DAY)
    checks = [at + days(4, 18)]
    while (following := checks[-1] + days(100, 170)) < end:
        checks.append(following)
    for turn, check in enumerate(checks):  # The two copies are checked in turn.
        step = Step(check, "fixity check", name, copy=_COPIES[turn % 2])
        if check == checks[-1]:
            yield step._replace(outcome={2: "failure", 5: "warning"}.get(fate, "success"))
        elif chance.random() < 0.012:
            yield step._replace(outcome="failure")
            yield step._replace(instant=check + days(1, 3), type="recovery")
            yield step._replace(instant=check + days(3, 4))
        else:
            yield step
    if fate in (4, 14):
        yield Step(checks[-1] + days(1, 2), "virus check", name, "failure")
    if fate == 14:
        yield Step(checks[-1] + days(3, 9), RESOLUTION_TYPE, name)
    if fate == 7:
        yield Step(checks[-1] + days(1, 9), "deaccession", name)
    if fate % 10 == 1:
        copy, made = f"{name}-jp2", checks[len(checks) // 2] + days(1, 5)
        yield Step(made, "migration", name, makes=copy)
        for check in (made + days(1, 2), *(c + days(0, 1) for c in checks if c > made)):
            yield Step(check, "fixity check", copy, copy=_COPIES[0])


def _record(step: Step, chance: random.Random, failures: dict[str, str]) -> EventRecord:
    """Make a step's event. ``failures`` keeps each object's latest, for a resolution to name."""
    agent, detail = _TYPES[step.type]
    note = _NOTES.get((step.type, step.outcome), "")
    if step.outcome == "failure" and not note:
        expected, found = (f"{chance.getrandbits(256):064x}" for _ in range(2))
        note = f"The file has changed.\nexpected {expected}\nfound    {found}"
    named: tuple[Link, ...] = (Link(Term("ARK"), step.object),)
    if step.makes:
        named = (
            Link(Term("ARK"), step.object, (Term("source"),)),
            Link(Term("ARK"), step.makes, (Term("outcome"),)),
        )
    copy = (copy_extension(step.copy),) if step.copy else ()
    role = "executing program" if _AGENTS[agent][1] == "Software" else "implementer"
    record = EventRecord(
        Link(Term("UUID"), uuid.UUID(int=chance.getrandbits(128), version=4).hex),
        Term(step.type),
        instants.to_datetime(step.instant).strftime("%Y-%m-%dT%H:%M:%SZ"),
        (Detail(detail),),
        (Outcome(Term(step.outcome), (Detail(note, copy),) if note or copy else ()),),
        (Link(Term("local"), agent, (Term(role),)),),
        named,
    )
    if step.outcome == "failure":
        failures[step.object] = record.identifier.value
    return with_resolves(record, [failures[step.object]] if step.type == RESOLUTION_TYPE else [])

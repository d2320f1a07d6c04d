"""An invented history to look around in: files and bags, years of checks on copies, failures."""

from __future__ import annotations

import random
from itertools import islice
from operator import attrgetter

from ... import ledger
from ...common import instants
from ...common.progress import Progress, unseen
from ...errors import Invalid
from ...ledger import Writer
from ...ledger.sql import chunks
from ...models import Event, LedgerEntry, SiteDetails
from ...records import AgentRecord, Link, ObjectRecord, Term
from ...store import adding, agents, describing
from ...store.recording import Arrival, Prepared
from . import plan, records

#: Whom the ledger credits, and so how a demo store is told from a real one.
AUTHOR = "demo"

_SEED = 1999


def is_in_the_store() -> bool:
    """Say whether the store holds a demo's events. Raises ``Invalid`` if it has held others."""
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
    steps = sorted(islice(plan.lives(today, chance), total), key=attrgetter("instant"))
    ledger.write(_introduce, AUTHOR)
    names = sorted({step.makes or step.object for step in steps})
    described = {it.identifier: it for name in names for it in records.descriptions(name)}
    for some in chunks(described.values()):
        _describe(some)
    failures: dict[str, str] = {}
    with progress("Inventing events", total) as advance:
        for part in chunks(steps, 1000):
            _store([Prepared.of(Arrival(records.event(step, chance, failures))) for step in part])
            advance(len(part))


def _describe(described: list[ObjectRecord]) -> None:
    by_name = {record.identifier: record for record in described}
    ledger.write(
        lambda writer: describing.write(writer, by_name, describing.latest(by_name)), AUTHOR
    )


def _store(new: list[Prepared]) -> None:
    ledger.write(lambda writer: adding.add_all(writer, new), AUTHOR)


def _introduce(writer: Writer) -> None:
    stored = ledger.find_agents(records.AGENTS, writer.using)
    note = ("Invented for the demonstration.",)
    new = [
        AgentRecord((Link(Term("local"), identifier),), (Term(name),), Term(kind), notes=note)
        for identifier, (name, kind) in records.AGENTS.items()
        if identifier not in stored
    ]
    agents.add_agents(writer, [(record, b"") for record in new])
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

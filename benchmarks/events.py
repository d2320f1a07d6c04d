"""A seeded history of ten years, skewed like an archive's, and its PREMIS."""

from __future__ import annotations

import base64
import random
import time
from collections.abc import Iterable, Iterator
from typing import NamedTuple

UNTL = "http://purl.org/net/untl/vocabularies"
FIXITY, INGESTION, REPLICATION, MIGRATION = (
    f"{UNTL}/preservationEvents/#{name}"
    for name in ("fixityCheck", "ingestion", "replication", "migration")
)
SUCCESS, FAILURE = f"{UNTL}/eventOutcomes/#success", f"{UNTL}/eventOutcomes/#failure"
CHECKS, FAILURES = (FIXITY, "fixity check"), (FAILURE, "fail")
PASSES = (SUCCESS, "pass")
AGENT_OF = {
    kind: f"https://archive.example/agent/{name}/"
    for kind, name in [
        (FIXITY, "fixityChecker"),
        (INGESTION, "ingest"),
        (REPLICATION, "replicator"),
        (MIGRATION, "migrator"),
    ]
}
STAFF = [f"archivist-{number}" for number in range(8)]

BEGINNING, END = 1_451_606_400, 1_767_225_600  # 2016 and 2026, in seconds.
BUSY_OBJECT_EVENTS = 2000


class Event(NamedTuple):
    """All that the benchmark needs to write an event, and to know where it should be found."""

    ordinal: int
    identifier: str
    type: str
    outcome: str
    seconds: int
    agents: tuple[str, ...]
    object: str
    version: int
    #: For an unusually large event: the bytes in its note, and how many more objects it links.
    note_bytes: int = 0
    further_objects: int = 0


def object_name(number: int) -> str:
    return f"ark:/67531/coda{number * 2654435761 % 2**32:08x}"


def busy_object(number: int) -> str:
    return f"ark:/67531/collection{number}"


def history(size: int) -> Iterator[Event]:
    """Four in five are fixity checks, 1% fail, 3% arrive late and 10% are PREMIS 3.

    An object has ten events on average, and a few have 2,000.
    """
    chance = random.Random(size)
    busy = 1 + size // 250_000
    stride = max(5, size // (busy * BUSY_OBJECT_EVENTS))
    objects = 0
    for index in range(size):
        seconds = BEGINNING + (END - BEGINNING) * index // size
        if chance.random() < 0.03:
            seconds = chance.randint(BEGINNING, seconds)
        if index % 10 == 0:
            yield _event(chance, index + 1, seconds, object_name(objects), INGESTION)
            objects += 1
        elif index % stride == 1:
            yield _event(chance, index + 1, seconds, busy_object(index // stride % busy))
        else:
            yield _event(chance, index + 1, seconds, object_name(chance.randrange(objects)))


def open_failures(events: Iterable[Event]) -> list[Event]:
    """Return the failures that no later success has cleared, newest first."""

    def tasks(event: Event) -> list[tuple[str, ...]]:
        kind = FIXITY if event.type in CHECKS else event.type
        return [(event.object, kind, agent) for agent in event.agents]

    events = list(events)
    failed = [event for event in events if event.outcome in FAILURES]
    objects, latest = {event.object for event in failed}, {}
    for event in events:
        if event.object in objects and event.outcome in PASSES:
            latest |= {task: max(event.seconds, latest.get(task, 0)) for task in tasks(event)}
    found = [e for e in failed if all(latest.get(task, 0) <= e.seconds for task in tasks(e))]
    return sorted(found, key=lambda event: (event.seconds, event.ordinal), reverse=True)


def with_distinct_outcomes(events: Iterable[Event]) -> Iterator[Event]:
    """Give each event that did not fail a sentence of its own as its outcome."""
    for event in events:
        sentence = f"Read {event.ordinal} blocks of {event.object} and compared their digests"
        yield event if event.outcome in FAILURES else event._replace(outcome=sentence)


def arrivals(size: int, seed: str, count: int) -> Iterator[Event]:
    """Later events for the store of that size: most are on its objects, some on new ones."""
    chance = random.Random(seed)
    for index in range(count):
        if index % 10 == 0:
            yield _event(chance, 0, END + index, f"ark:/67531/{seed}{index}", INGESTION)
        else:
            yield _event(chance, 0, END + index, object_name(chance.randrange(size // 10)))


def _event(chance: random.Random, ordinal: int, seconds: int, name: str, kind: str = "") -> Event:
    identifier, draw = f"{chance.getrandbits(128):032x}", chance.random()
    failed = chance.random() < 0.01
    if not kind and draw < 0.11:
        agents = ("workflow-1.16", "repository-main", chance.choice(STAFF))
        kind = "virus check" if draw < 0.02 else "fixity check"
        return Event(
            ordinal, identifier, kind, "fail" if failed else "pass", seconds, agents, name, 3
        )
    kind = kind or (MIGRATION if draw > 0.98 else REPLICATION if draw > 0.91 else FIXITY)
    outcome = FAILURE if failed else SUCCESS
    return Event(ordinal, identifier, kind, outcome, seconds, (AGENT_OF[kind],), name, 2)


def xml(event: Event) -> bytes:
    """The event as a script would send it: indented, with a detail and a note that vary."""
    short, noise = event.version == 3, int(event.identifier[:8], 16)
    details = [f"Verified {noise % 900 + 1} files in bag {event.object[-8:]} against its manifest."]
    details += ['program="python"; module="hashlib.sha256()"'] * short
    detail = _DETAIL_3 if short else _DETAIL_2
    agent = _AGENT.format(
        type="local" if short else f"{UNTL}/identifier-qualifiers/#URL",
        role="implementer" if short else f"{UNTL}/linkingAgentRoles/#executingProgram",
    )
    note = f"Total time for verification: 0:00:{noise % 60:02}.{noise % 999983:06}"
    if event.note_bytes:
        note += base64.b64encode(random.Random(noise).randbytes(event.note_bytes * 3 // 4)).decode()
    objects = [event.object, *(f"ark:/67531/page{n}" for n in range(event.further_objects))]
    object_type = "ARK" if short else f"{UNTL}/identifier-qualifiers/#ARK"
    return _EVENT.format(
        namespace="http://www.loc.gov/premis/v3" if short else "info:lc/xmlns/premis-v2",
        identifier_type="UUID" if short else f"{UNTL}/identifier-qualifiers/#UUID",
        event=event,
        date=time.strftime("%Y-%m-%dT%H:%M:%S+00:00", time.gmtime(event.seconds)),
        details="".join(map(detail.format, details)),
        note=note,
        objects="".join(_OBJECT.format(object_type, name) for name in objects),
        agents="".join(map(agent.format, event.agents)),
    ).encode()


def document(events: Iterable[Event]) -> Iterator[bytes]:
    yield b"<events>\n"
    yield from map(xml, events)
    yield b"</events>\n"


_EVENT = """\
<premis:event xmlns:premis="{namespace}">
  <premis:eventIdentifier>
    <premis:eventIdentifierType>{identifier_type}</premis:eventIdentifierType>
    <premis:eventIdentifierValue>{event.identifier}</premis:eventIdentifierValue>
  </premis:eventIdentifier>
  <premis:eventType>{event.type}</premis:eventType>
  <premis:eventDateTime>{date}</premis:eventDateTime>
{details}  <premis:eventOutcomeInformation>
    <premis:eventOutcome>{event.outcome}</premis:eventOutcome>
    <premis:eventOutcomeDetail>
      <premis:eventOutcomeDetailNote>{note}</premis:eventOutcomeDetailNote>
    </premis:eventOutcomeDetail>
  </premis:eventOutcomeInformation>
{agents}{objects}</premis:event>
"""
_OBJECT = """\
  <premis:linkingObjectIdentifier>
    <premis:linkingObjectIdentifierType>{}</premis:linkingObjectIdentifierType>
    <premis:linkingObjectIdentifierValue>{}</premis:linkingObjectIdentifierValue>
  </premis:linkingObjectIdentifier>
"""
_DETAIL_2 = "  <premis:eventDetail>{}</premis:eventDetail>\n"
_DETAIL_3 = f"  <premis:eventDetailInformation>\n  {_DETAIL_2}  </premis:eventDetailInformation>\n"
_AGENT = """\
  <premis:linkingAgentIdentifier>
    <premis:linkingAgentIdentifierType>{type}</premis:linkingAgentIdentifierType>
    <premis:linkingAgentIdentifierValue>{{}}</premis:linkingAgentIdentifierValue>
    <premis:linkingAgentRole>{role}</premis:linkingAgentRole>
  </premis:linkingAgentIdentifier>
"""

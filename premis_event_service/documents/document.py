"""A document's events, each with its objects and its agents' names, and its agents."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import Invalid, quoted
from ..records import MAX_VALUE_LENGTH, EventRecord, Link
from . import links, marks, strays
from .scanning import Scan, ScannedAgent, ScannedEvent
from .shared_events import SharedEvents


class NoPremis(Invalid):
    """A well-formed document with no PREMIS event or agent in it."""


class OtherNamespace(NoPremis):
    """A document whose events and agents are all outside PREMIS's namespaces."""


@dataclass(frozen=True)
class Options:
    """How to read a document. Raises ``Invalid``, naming the option that is wrong."""

    #: The object of the events for which the structure gives none.
    object: str = ""
    #: What to put before the identifiers of objects and agents that are no UUID or URI.
    prefix: str = ""
    #: Whether the events come from a service, so that they stay just as they are.
    verbatim: bool = False

    def __post_init__(self) -> None:
        for name, value in (("object", self.object), ("prefix", self.prefix)):
            if links.NOT_IN_XML.search(value):
                raise Invalid(f"{name}: {quoted(value)} has a character that XML cannot hold.")
            if len(value) > MAX_VALUE_LENGTH:
                raise Invalid(f"{name}: The limit is {MAX_VALUE_LENGTH} characters.")


class Found(NamedTuple):
    """An event as its document means it."""

    record: EventRecord
    original: bytes
    line: int | None
    #: Whether it keeps its identifier, UUID or not.
    verbatim: bool


class Document:
    """Read to its end at once: a document that is not well-formed raises, and gives no event.

    Use it in a ``with`` statement, since a large one is held in temporary files.
    """

    def __init__(self, chunks: Iterable[bytes], options: Options | None = None) -> None:
        self._options = options or Options()
        self._scan = scan = Scan()
        try:
            scan.read(chunks)
            found = scan.events or scan.agents or len(scan.refusals) > scan.strays
            if not (found or scan.exports or self._options.verbatim):
                raise _nothing_found(scan)
        except BaseException:
            scan.close()
            raise

    def __enter__(self) -> Document:
        return self

    def __exit__(self, *exception: object) -> None:
        self._scan.close()

    @property
    def event_count(self) -> int:
        return len(self._scan.events)

    def refusals(self) -> Iterator[Invalid]:
        """Why each event or agent that cannot be read was left out."""
        return (Invalid(reason, line=line) for line, reason in self._scan.refusals)

    def agents(self) -> Iterator[ScannedAgent | Invalid]:
        for agent in self._scan.agents:
            record = self._scan.structure.copies.completed(agent.record)
            try:
                named = self._qualified(record.identifiers)
                links.check_lengths(named)
            except Invalid as refusal:
                yield Invalid(refusal.reason, line=agent.line)
            else:
                yield agent._replace(record=record._replace(identifiers=named))

    def events(self) -> Iterator[Found | Invalid]:
        """In the document's order."""
        shared = SharedEvents(self._scan.structure.tables)
        for event in self._scan.events if shared else ():
            if shared.includes(event.record) and isinstance(found := self._found(event), Found):
                shared.gather(found.record)
        for event in self._scan.events:
            found = self._found(event)
            if shared and isinstance(found, Found) and shared.includes(found.record):
                found = found._replace(record=shared.with_all_objects(found.record))
            yield found

    def _found(self, event: ScannedEvent) -> Found | Invalid:
        record, original, line, _, place, instruction, _ = event
        verbatim = place.part in self._scan.exports or self._options.verbatim
        try:
            if verbatim and instruction:
                record = marks.restored(record, instruction)
            objects = self._qualified(record.objects)
            if verbatim:
                agents = self._qualified(record.agents)
            else:
                agents = tuple(self._named(link, event) for link in record.agents)
                if not any(link.value for link in objects):
                    objects += self._inferred(event)
            links.check_lengths(agents + objects)
        except Invalid as refusal:
            return Invalid(refusal.reason, line=line)
        if agents != record.agents or objects != record.objects:
            record = record._replace(agents=agents, objects=objects)
        return Found(record, original, line, verbatim)

    def _named(self, agent: Link, event: ScannedEvent) -> Link:
        name = self._scan.structure.names.of(agent, event.place)
        (agent,) = self._qualified((agent,))
        if not name and agent.value.isdigit():
            # As its own name, the number keeps the event from another document's agent.
            name = agent.value
        return agent._replace(name=name) if name else agent

    def _inferred(self, event: ScannedEvent) -> tuple[Link, ...]:
        structure, identifiers = self._scan.structure, (event.record.identifier, *event.further)
        if objects := structure.objects_of(event.number, identifiers, event.place):
            return self._qualified(objects)
        if given := self._options.object.strip():
            return (links.bare_link(given),)
        if event.place.objid:
            return self._qualified((links.bare_link(event.place.objid),))
        return self._qualified(structure.only_object(event.place))

    def _qualified(self, named: tuple[Link, ...]) -> tuple[Link, ...]:
        prefix = self._options.prefix.lstrip()
        return links.qualified(named, prefix) if prefix else named


def _nothing_found(scan: Scan) -> NoPremis:
    reason = "The document holds no PREMIS event or agent."
    if scan.first_stray is None:
        return NoPremis(reason)
    line, namespace = scan.first_stray
    reason += f" It has something like one {strays.whereabouts(namespace)}"
    return OtherNamespace(reason, line=line)

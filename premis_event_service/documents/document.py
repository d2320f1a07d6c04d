"""A document's events, each with its objects and its agents' names; its agents; and its objects."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from ..errors import Invalid, quoted
from ..records import Detail, EventRecord, Link, ObjectRecord
from . import limits, links, marks, other_namespaces
from .described import Described
from .options import NO_PACKAGE, Options, inferred_objects, with_copy
from .references import FileReferences, Given
from .scanner import Scanner
from .scanning import Scan, ScannedAgent, ScannedEvent
from .shared_events import SharedEvents


class NoPremis(Invalid):
    """A well-formed document with no PREMIS event, agent or object in it."""


class OtherNamespace(NoPremis):
    """A document whose events and agents are all outside PREMIS's namespaces."""


class OnlyReferences(NoPremis):
    """A METS whose PREMIS is all in files that are not at hand. ``location`` is the first."""

    def __init__(self, location: str, line: int | None) -> None:
        super().__init__(f"{_NOTHING_FOUND} {why_unread(location)}", line=line)
        self.location = location


class Found(NamedTuple):
    """An event, with the objects and agents' names that its document gives it."""

    record: EventRecord
    original: bytes
    line: int | None
    #: Whether it keeps its identifier, UUID or not.
    verbatim: bool
    #: Whether it is compared with a stored event that has its identifier, or just taken for it.
    is_compared: bool = True
    #: In a workbook, the sheet of which ``line`` is a row.
    sheet: str = ""


class Derivable(NamedTuple):
    """An event with what its derived UUID is made from, where that is not the event itself."""

    found: Found
    #: The objects that count in it. A METS that names the event's file may have added others.
    objects: tuple[Link, ...]
    #: The details that count in its derived UUID, if they are not its own.
    details: tuple[Detail, ...] | None = None


_NOTHING_FOUND = "The document holds no PREMIS event or agent."


class Document:
    """The PREMIS in an XML document. Raises ``Invalid`` at once if it is not well-formed.

    Use it in a ``with`` statement, since a large one is held in temporary files.
    """

    #: As a ``sources.Source``, it has nothing to say of how it was read.
    readings = ()

    def __init__(
        self,
        chunks: Iterable[bytes],
        options: Options | None = None,
        references: FileReferences | None = None,
    ) -> None:
        self._options = options = options or Options()
        self._references = references
        self._scan = scan = Scan()
        try:
            scanner = references.scanner(scan) if references else Scanner(scan, options.max_bytes)
            scanner.read(chunks)
            found = scan.events or scan.agents or len(scan.refusals) > scan.strays
            is_connected = references and references.is_connected
            found = found or (scan.structure.objects.has_any and not scan.strays)
            if not (found or scan.exports or options.verbatim or is_connected):
                raise _nothing_found(scan)
            if options.qualify and not (
                options.within.strip() or is_connected or self._has_package()
            ):
                raise Invalid(NO_PACKAGE)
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
        """Yield why each event or agent that cannot be read was left out."""
        return (Invalid(reason, line=line) for line, reason in self._scan.refusals)

    def unread_references(self) -> Iterator[tuple[int | None, str]]:
        """Yield the line and location of each ``mdRef`` to PREMIS whose file is not at hand."""
        return iter(self._scan.unread)

    def agents(self) -> Iterator[ScannedAgent | Invalid]:
        """Yield each agent, with all that its copies say, or why it is refused."""
        for position, agent in enumerate(self._scan.agents):
            record = self._scan.structure.copies.completed(position, agent.record)
            try:
                named = self._options.qualified(record.identifiers)
                links.check_lengths(named)
            except Invalid as refusal:
                yield Invalid(refusal.reason, line=agent.line)
            else:
                yield agent._replace(record=record._replace(identifiers=named))

    def objects(self) -> Iterator[Described | Invalid]:
        """Yield what the document says of each object and package, or why that is refused."""
        objects, options = self._scan.structure.objects, self._options
        found: Iterable[tuple[Described, str]]
        found = ((it, objects.package_of(it.part)) for it in objects.descriptions())
        if self._references and self._references.is_connected:
            found = self._references.descriptions()  # With those of the files that it names.
        for described, package in found:
            try:
                yield described._replace(record=options.described(described.record, package))
            except Invalid as refusal:
                yield Invalid(refusal.reason, line=described.line)
        is_referenced = self._references and self._references.is_referenced
        for event in self.events() if options.within.strip() and not is_referenced else ():
            for link in () if isinstance(event, Invalid) else event.record.objects:
                if link.value:
                    named = ObjectRecord(
                        (Link(link.type, link.value),), within=options.within.strip()
                    )
                    yield Described(named, event.line)

    @property
    def is_verbatim(self) -> bool:
        """Whether the document comes from a service, so that its objects stay as they are."""
        return bool(self._options.verbatim or self._scan.exports)

    def _has_package(self) -> bool:
        objects = self._scan.structure.objects
        return any(objects.package_of(it.part) for it in objects.descriptions())

    def events(self) -> Iterator[Found | Invalid]:
        """Yield each event, or why it is refused, in the document's order."""
        for event in self.derivable_events():
            yield event if isinstance(event, Invalid) else event.found

    def derivable_events(self) -> Iterator[Derivable | Invalid]:
        """Yield what ``events`` does, each event with the objects for its derived UUID."""
        shared = self._shared
        for position, scanned in enumerate(self._scan.events):
            event = self._linked(position, scanned)
            if shared and isinstance(event, Derivable) and shared.includes(event.found.record):
                record = shared.with_all_objects(position, event.found.record)
                event = event._replace(found=event.found._replace(record=record))
            yield event

    @cached_property
    def _shared(self) -> SharedEvents:
        shared = SharedEvents(self._scan.structure.tables)
        for position, scanned in enumerate(self._scan.events if shared else ()):
            if shared.includes(scanned.record):
                event = self._linked(position, scanned)
                if isinstance(event, Derivable):
                    shared.gather(position, event.found.record)
        return shared

    def _linked(self, position: int, event: ScannedEvent) -> Derivable | Invalid:
        """Give an event its objects and its agents' names."""
        record, line, options = event.record, event.origin.line, self._options
        verbatim = event.place.part in self._scan.exports or options.verbatim
        try:
            if verbatim and event.instruction:
                record = marks.restored(record, event.instruction)
            given = self._references.given(position, event) if self._references else Given()
            package = given.package or self._scan.structure.objects.package_of(event.place.part)
            objects = for_uuid = options.qualified_objects(record.objects, package)
            if verbatim:
                agents = options.qualified(record.agents)
            else:
                record = with_copy(record, options.copy)
                agents = tuple(self._named(link, event, given) for link in record.agents)
                if not any(link.value for link in objects):
                    inferred, for_uuid = self._inferred(event, given, package)
                    objects += inferred
            links.check_lengths(agents + objects)
            if agents != record.agents or objects != record.objects:
                record = record._replace(agents=agents, objects=objects)
            limits.check_parts(record)
        except Invalid as refusal:
            return Invalid(refusal.reason, line=line)
        return Derivable(Found(record, event.original, line, verbatim), for_uuid)

    def _named(self, agent: Link, event: ScannedEvent, given: Given) -> Link:
        name = self._scan.structure.names.of(agent, event.place)
        name = name or dict(given.names).get(agent.value, "")
        (agent,) = self._options.qualified((agent,))
        if not name and agent.value.isdigit():
            # Name it by its number, so that it is not taken for another document's agent.
            name = agent.value
        return agent._replace(name=name) if name else agent

    def _inferred(
        self, event: ScannedEvent, given: Given, package: str
    ) -> tuple[tuple[Link, ...], tuple[Link, ...]]:
        """Return the objects that an event is linked to, and those for its derived UUID."""
        structure = self._scan.structure
        objects = for_uuid = inferred_objects(event, structure, self._options, package)
        if not event.origin.is_extra and structure.plain:
            for_uuid = inferred_objects(event, structure.plain, self._options, package)
            objects = objects or for_uuid
        if self._references and self._references.is_referenced:
            return links.joined(objects, given.objects), for_uuid
        return given.objects or objects, for_uuid


def why_unread(location: str) -> str:
    """Return the sentence about an ``mdRef`` to PREMIS that was not followed."""
    return (
        f"An mdRef names {quoted(location, 200)}, which is not among the PREMIS files given. "
        "Import the folder or package that holds both."
    )


def _nothing_found(scan: Scan) -> NoPremis:
    if scan.first_stray:
        line, namespace = scan.first_stray
        where = other_namespaces.whereabouts(namespace)
        return OtherNamespace(f"{_NOTHING_FOUND} It has something like one {where}", line=line)
    for line, location in scan.unread:
        return OnlyReferences(location, line)
    return NoPremis(_NOTHING_FOUND)

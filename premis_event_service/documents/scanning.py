"""What one pass over a document sets aside: its events, agents, refusals and structure."""

from __future__ import annotations

from typing import Any, NamedTuple

from lxml import etree

from .. import premis
from ..errors import Invalid
from ..premis.parts import premis_name
from ..records import AgentRecord, EventRecord, Link, Term
from . import marks
from .scope import Place
from .spool import Spool
from .structure import Structure

Element = etree._Element

_AGENTS_REMEMBERED = 1000


class Reading(NamedTuple):
    """A file that is read in the place of an ``mdRef``, once for each METS that names it."""

    file: int
    #: The part that is the METS. A wrapper may hold several.
    part: int


class Origin(NamedTuple):
    """Where an element comes from."""

    line: int | None
    #: Whether 5.0.0 did not read it: it is in ``binData``, or outside PREMIS's namespaces.
    is_extra: bool = False
    reading: Reading | None = None


class ScannedEvent(NamedTuple):
    record: EventRecord
    original: bytes
    origin: Origin
    number: int
    place: Place
    instruction: str
    #: The identifiers after its first, at which objects may point too.
    further: tuple[Link, ...]


class ScannedAgent(NamedTuple):
    record: AgentRecord
    original: bytes
    line: int | None


class Scan:
    """Filled by a ``Scanner``. Nothing may be stored before that has seen the document's end."""

    def __init__(self) -> None:
        self.structure = Structure()
        self.events: Spool[ScannedEvent] = Spool()
        self.agents: Spool[ScannedAgent] = Spool()
        self.refusals: Spool[tuple[int | None, str]] = Spool()
        #: The line and location of each ``mdRef`` to PREMIS whose file is not at hand.
        self.unread: Spool[tuple[int | None, str]] = Spool()
        #: The parts that are exports of this service.
        self.exports: set[int] = set()
        #: How many of the refusals are of events and agents outside PREMIS's namespaces.
        self.strays = 0
        #: The line and the namespace of the first of those.
        self.first_stray: tuple[int | None, str] | None = None
        #: The text of this service's processing instruction, until an event or an object takes it.
        self.instruction = ""
        self._known_agents: dict[bytes, AgentRecord] = {}

    def close(self) -> None:
        for held in (self.structure, self.events, self.agents, self.refusals, self.unread):
            held.close()

    def add_event(
        self, element: Element, original: bytes, number: int, place: Place, origin: Origin
    ) -> None:
        """Read an event and set it aside. Raises ``Invalid`` if it cannot be read."""
        try:
            record = premis.read_event(element, allow_empty_date=True)
        except Invalid:
            self.add_refused_event(element, number, place)
            raise
        instruction, self.instruction = self.instruction, ""
        pointers = self.structure.pointers
        self.structure.names.add_event(place)
        pointers.add_event(number, record.identifier, place, is_first=True)
        further: tuple[Link, ...] = ()
        if record.kept:  # PREMIS has no place for a second identifier.
            own = record.identifier.value
            further = tuple(link for link in _event_identifiers(element) if link.value != own)
        for identifier in further:
            pointers.add_event(number, identifier, place, is_first=False)
        event = ScannedEvent(record, original, origin, number, place, instruction, further)
        self.events.append(event, len(original))

    def take_marked_facts(self) -> dict[str, Any]:
        """Return what an export's instruction says of the object that begins here."""
        instruction, self.instruction = self.instruction, ""
        return marks.object_facts(instruction) if instruction else {}

    def add_refused_event(self, element: Element, number: int, place: Place) -> None:
        """Note a refused event, so that its objects go to no other event with its identifier."""
        self.instruction = ""
        self.structure.names.add_event(place)
        for identifier in _event_identifiers(element):
            self.structure.pointers.add_event(number, identifier, place, is_first=False)

    def add_agent(
        self, element: Element, original: bytes, number: int, place: Place, origin: Origin
    ) -> None:
        """Read an agent and set it aside, once: METS files repeat their few beside every file."""
        record = self._known_agents.get(original)
        if record is None:
            record = premis.read_agent(element)
            if not self.structure.copies.absorb(len(self.agents), record, place.part):
                self.agents.append(ScannedAgent(record, original, origin.line), len(original))
            if len(self._known_agents) < _AGENTS_REMEMBERED and len(original) < 4096:
                self._known_agents[original] = record
        self.structure.names.add(number, record, place)


def read_identifier(element: Element, name: str) -> Link:
    """Read an identifier of any length: a long one matters only if an event is linked to it."""
    texts: dict[str, str] = {}
    for child in element.iterchildren(etree.Element):
        text = str(child.xpath("string()")) if len(child) else child.text or ""
        texts.setdefault(premis_name(str(child.tag)), text.strip())
    return Link(Term(texts.get(f"{name}Type", "")), texts.get(f"{name}Value", ""))


def _event_identifiers(event: Element) -> list[Link]:
    elements = event.iterchildren("{*}eventIdentifier")
    links = (read_identifier(element, "eventIdentifier") for element in elements)
    return [link for link in links if link.value]

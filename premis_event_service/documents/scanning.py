"""One pass over a document, which sets aside its events and agents and notes its structure."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from lxml import etree

from .. import premis, xmlinput
from ..errors import Invalid
from ..premis.parts import premis_name
from ..premis.versions import split_name
from ..records import AgentRecord, EventRecord, Link, Term
from . import marks, strays
from .nearness import Place
from .parsing import parse_steps, prune
from .spool import Spool
from .structure import Structure

Element = etree._Element

_METS = ("http://www.loc.gov/METS", "http://www.loc.gov/METS/v2")
_SECTIONS = {
    *("amdSec", "dmdSec", "techMD", "rightsMD", "sourceMD", "digiprovMD", "mdWrap"),
    *("mdSec", "mdGrp", "md"),
}
_OF_AN_OBJECT = ("objectIdentifier", "linkingEventIdentifier")
_AGENTS_REMEMBERED = 1000


class ScannedEvent(NamedTuple):
    record: EventRecord
    original: bytes
    line: int | None
    number: int
    place: Place
    instruction: str
    #: The identifiers after its first, at which objects may point too.
    further: tuple[Link, ...]


class ScannedAgent(NamedTuple):
    record: AgentRecord
    original: bytes
    line: int | None


class _Open(NamedTuple):
    """An element whose end tag is still to come."""

    element: Element
    role: str
    number: int
    place: Place


@lru_cache(maxsize=1024)
def _role(tag: str) -> str:
    namespace, local = split_name(tag)
    if namespace in premis.VERSION_OF_NAMESPACE and local in ("event", "agent", "object", "premis"):
        return local
    if local in strays.SIGNS or (local in strays.WEAK_SIGNS and "premis" in namespace.lower()):
        return "stray"
    if namespace.rstrip("/") in _METS:
        if local in _SECTIONS:
            return "section"
        return "mets" if local == "mets" else "in mets"
    return local if premis_name(tag) in _OF_AN_OBJECT else ""


class Scan:
    """What one pass found. Nothing may be stored before ``read`` has seen the document's end."""

    def __init__(self) -> None:
        self.structure = Structure()
        self.events: Spool[ScannedEvent] = Spool()
        self.agents: Spool[ScannedAgent] = Spool()
        self.refusals: Spool[tuple[int | None, str]] = Spool()
        #: The parts that are exports of this service.
        self.exports: set[int] = set()
        #: How many of the refusals are of events and agents outside PREMIS's namespaces.
        self.strays = 0
        #: The line and the namespace of the first of those.
        self.first_stray: tuple[int | None, str] | None = None
        self._open: list[_Open] = []
        self._count = 0
        self._instruction = ""
        self._identified: set[int] = set()
        self._known_agents: dict[bytes, AgentRecord] = {}

    def read(self, chunks: Iterable[bytes]) -> None:
        depth = 0
        # The depth of the element that is being kept whole, or 0.
        whole = 0
        for steps in parse_steps(chunks):
            for step, element in steps:
                if step == "start":
                    depth += 1
                    if depth > xmlinput.MAX_DEPTH:
                        raise Invalid(xmlinput.TOO_DEEP, line=element.sourceline)
                    if not whole and self._start(element):
                        whole = depth
                elif step == "end":
                    if depth == whole or not whole:
                        whole = 0
                        self._end()
                    depth -= 1
                elif not whole and element.target == marks.TARGET:
                    self._instruction = element.text or ""
            prune(around.element for around in self._open[: -1 if whole else None])
        self.structure.finish()

    def close(self) -> None:
        for held in (self.structure, self.events, self.agents, self.refusals):
            held.close()

    def _start(self, element: Element) -> bool:
        """Note an element, and say whether it must be kept whole until its end."""
        role = _role(str(element.tag))
        place = self._open[-1].place if self._open else Place()
        self._count += 1
        if role in _OF_AN_OBJECT and not (self._open and self._open[-1].role == "object"):
            role = ""
        elif role == "mets":
            place = Place(self._count, True, (), element.get("OBJID", "").strip())
        elif role == "premis" and not place.part:
            place = Place(self._count)
        elif role == "stray":
            self._stray(split_name(str(element.tag))[1])
            role = ""
        elif role in ("section", "in mets"):
            place = self._in_mets(element, role == "section", place)
        self._open.append(_Open(element, role, self._count, place))
        return role in ("event", "agent", *_OF_AN_OBJECT)

    def _in_mets(self, element: Element, is_section: bool, place: Place) -> Place:
        """Note what a METS element names, and give the place of what is inside it."""
        names = (element.get("ADMID") or element.get("MDID") or "").split()
        named = [f"{place.part} {name.removeprefix('#')}" for name in names]
        if is_section and ((name := element.get("ID", "").strip()) or named):
            section = f"{place.part} {name}" if name else str(self._count)
            place = place._replace(sections=(*place.sections, section))
            if named:  # A section that names others belongs with them.
                named.append(section)
        if named:
            self.structure.add_reference(self._count, named)
        return place

    def _stray(self, sign: str) -> None:
        """Refuse, once, the event or agent of another namespace in which this sign stands."""
        kind, levels = strays.SIGNS.get(sign) or strays.WEAK_SIGNS[sign]
        if len(self._open) < levels or (around := self._open[-levels]).role == "refused":
            return
        namespace, local = split_name(str(around.element.tag))
        if local == kind:
            self._open[-levels] = around._replace(role="refused")
            line = around.element.sourceline
            self.refusals.append((line, f"This {kind} is {strays.whereabouts(namespace)}"))
            self.strays += 1
            self.first_stray = self.first_stray or (line, namespace)

    def _located(self, place: Place) -> Place:
        return Place(*place[:-1], tuple([around.number for around in self._open]))

    def _end(self) -> None:
        element, role, number, place = self._open.pop()
        try:
            if role == "event":
                self._event(element, number, self._located(place))
            elif role == "agent":
                self._agent(element, number, self._located(place))
            elif role in _OF_AN_OBJECT:
                self._of_an_object(role, _identifier(element, role), place)
            elif role == "object":
                self._identified.discard(number)
        except Invalid as refusal:
            self.refusals.append((refusal.line or element.sourceline, refusal.reason))

    def _event(self, element: Element, number: int, place: Place) -> None:
        instruction, self._instruction = self._instruction, ""
        pointers = self.structure.pointers
        self.structure.names.add_event(place)
        try:
            record, original = premis.read_event(element), premis.as_received(element)
        except Invalid:
            # What points at a refused event must not go on to the next one with its number.
            for identifier in _event_identifiers(element):
                pointers.add_event(number, identifier, place, is_first=False)
            raise
        pointers.add_event(number, record.identifier, place, is_first=True)
        further: tuple[Link, ...] = ()
        if record.kept:  # PREMIS has no place for a second identifier.
            own = record.identifier.value
            further = tuple(link for link in _event_identifiers(element) if link.value != own)
        for identifier in further:
            pointers.add_event(number, identifier, place, is_first=False)
        line = element.sourceline
        event = ScannedEvent(record, original, line, number, place, instruction, further)
        self.events.append(event, len(original))

    def _agent(self, element: Element, number: int, place: Place) -> None:
        """METS files repeat their few agents beside every file."""
        original = premis.as_received(element)
        record = self._known_agents.get(original)
        if record is None:
            record = premis.read_agent(element)
            if not self.structure.copies.absorb(record, place.part):
                agent = ScannedAgent(record, original, element.sourceline)
                self.agents.append(agent, len(original))
            if len(self._known_agents) < _AGENTS_REMEMBERED and len(original) < 4096:
                self._known_agents[original] = record
        self.structure.names.add(number, record, place)

    def _of_an_object(self, role: str, link: Link, place: Place) -> None:
        number = self._open[-1].number
        if not link.value:
            return
        if role == "linkingEventIdentifier":
            self.structure.pointers.add(number, link, self._located(place))
        elif link == marks.EXPORT_OBJECT:
            self.exports.add(place.part)
        elif number not in self._identified:
            self._identified.add(number)
            self.structure.add_object(number, link, place)


def _event_identifiers(event: Element) -> list[Link]:
    links = (
        _identifier(one, "eventIdentifier") for one in event.iterchildren("{*}eventIdentifier")
    )
    return [link for link in links if link.value]


def _identifier(element: Element, name: str) -> Link:
    """Of any length: one that is too long matters only if an event is linked to it."""
    texts: dict[str, str] = {}
    for child in element.iterchildren(etree.Element):
        text = str(child.xpath("string()")) if len(child) else child.text or ""
        texts.setdefault(premis_name(str(child.tag)), text.strip())
    return Link(Term(texts.get(f"{name}Type", "")), texts.get(f"{name}Value", ""))

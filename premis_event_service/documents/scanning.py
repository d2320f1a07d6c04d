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
from . import marks
from .parsing import parse_steps, prune
from .spool import Spool
from .structure import Place, Structure

Element = etree._Element

_METS = ("http://www.loc.gov/METS", "http://www.loc.gov/METS/v2")
_SECTIONS = {"dmdSec", "techMD", "rightsMD", "sourceMD", "digiprovMD", "mdWrap", "mdSec", "md"}
_SCOPES = {"amdSec", "mdGrp"}
_OF_AN_OBJECT = ("objectIdentifier", "linkingEventIdentifier")
_AGENTS_REMEMBERED = 1000


class ScannedEvent(NamedTuple):
    record: EventRecord
    original: bytes
    line: int | None
    number: int
    place: Place
    instruction: str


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
    if namespace.rstrip("/") in _METS:
        if local in _SCOPES or local in _SECTIONS:
            return "scope" if local in _SCOPES else "section"
        return "mets" if local == "mets" else "in mets"
    if premis_name(tag) in _OF_AN_OBJECT:
        return local
    return "stray" if local in ("eventIdentifier", "agentIdentifier") else ""


class Scan:
    """What one pass found. Nothing may be stored before ``read`` has seen the document's end."""

    def __init__(self) -> None:
        self.structure = Structure()
        self.events: Spool[ScannedEvent] = Spool()
        self.agents: Spool[ScannedAgent] = Spool()
        self.refusals: Spool[tuple[int | None, str]] = Spool()
        #: The parts that are exports of this service.
        self.exports: set[int] = set()
        #: The namespace of something that looked like an event or an agent, and was not PREMIS.
        self.stray_namespace: str | None = None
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
            place = Place(self._count, self._count, (), element.get("OBJID", "").strip())
        elif role == "premis" and not place.part:
            place = Place(self._count, self._count)
        elif role == "scope":
            place = place._replace(scope=self._count)
        elif role == "stray" and self._open:
            self.stray_namespace = split_name(str(self._open[-1].element.tag))[0]
        if role in ("scope", "section") and (name := element.get("ID", "").strip()):
            place = place._replace(sections=(*place.sections, f"{place.part} {name}"))
        if role in ("scope", "section", "in mets") and (
            names := element.get("ADMID") or element.get("MDID")
        ):
            self.structure.add_reference(self._count, (f"{place.part} {n}" for n in names.split()))
        self._open.append(_Open(element, role, self._count, place))
        return role in ("event", "agent", *_OF_AN_OBJECT)

    def _end(self) -> None:
        element, role, number, place = self._open.pop()
        try:
            if role == "event":
                self._event(element, number, place)
            elif role == "agent":
                self._agent(element, place)
            elif role in _OF_AN_OBJECT:
                self._of_an_object(role, _identifier(element, role), place)
            elif role == "object":
                self._identified.discard(number)
        except Invalid as refusal:
            self.refusals.append((refusal.line or element.sourceline, refusal.reason))

    def _event(self, element: Element, number: int, place: Place) -> None:
        instruction, self._instruction = self._instruction, ""
        record, original = premis.read_event(element), premis.as_received(element)
        self.structure.add_event(number, record.identifier, place)
        event = ScannedEvent(record, original, element.sourceline, number, place, instruction)
        self.events.append(event, len(original))

    def _agent(self, element: Element, place: Place) -> None:
        """METS files repeat their few agents beside every file."""
        original = premis.as_received(element)
        record = self._known_agents.get(original)
        if record is None:
            record = premis.read_agent(element)
            self.agents.append(ScannedAgent(record, original, element.sourceline), len(original))
            if len(self._known_agents) < _AGENTS_REMEMBERED and len(original) < 4096:
                self._known_agents[original] = record
        self.structure.add_agent(record, place)

    def _of_an_object(self, role: str, link: Link, place: Place) -> None:
        number = self._open[-1].number
        if not link.value:
            return
        if role == "linkingEventIdentifier":
            self.structure.add_pointer(number, link, place)
        elif link == marks.EXPORT_OBJECT:
            self.exports.add(place.part)
        elif number not in self._identified:
            self._identified.add(number)
            self.structure.add_object(number, link, place)


def _identifier(element: Element, name: str) -> Link:
    """Of any length: one that is too long matters only if an event is linked to it."""
    texts: dict[str, str] = {}
    for child in element.iterchildren(etree.Element):
        text = str(child.xpath("string()")) if len(child) else child.text or ""
        texts.setdefault(premis_name(str(child.tag)), text.strip())
    return Link(Term(texts.get(f"{name}Type", "")), texts.get(f"{name}Value", ""))

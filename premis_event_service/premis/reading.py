"""PREMIS elements to records. Any order, padding and version's shape is understood."""

from __future__ import annotations

import re

from lxml import etree

from ..dates import read_event_date
from ..errors import Invalid
from ..records import NO_TERM, AgentRecord, Detail, EventRecord, Kept, Link, Outcome, Term
from .extensions import is_valid_xlink, read_extension
from .parts import Element, PartReader, kept_earlier, premis_name

_NO_LINK = Link()
_KEPT_XLINK = re.compile(r"(\w+)\[([1-9][0-9]{0,8})\]/@xlink:(\w+)")


def as_received(element: Element) -> bytes:
    """Return an element as its sender wrote it, in UTF-8, to be stored as the original."""
    return etree.tostring(element, encoding="utf-8", with_tail=False)


def read_event(element: Element, *, allow_empty_date: bool = False) -> EventRecord:
    """Read an ``event`` element. Raises ``Invalid``, with the line, if it cannot be kept.

    With ``allow_empty_date``, an event with a type and an empty ``eventDateTime`` is undated.
    """
    return _EventReader(element).read(allow_empty_date)


def read_agent(element: Element) -> AgentRecord:
    """Read an ``agent`` element. Raises ``Invalid``, with the line, if it cannot be kept."""
    return _AgentReader(element).read()


class _Reader(PartReader):
    def __init__(self, root: Element, link_names: tuple[str, ...]) -> None:
        super().__init__(root)
        self.links: dict[str, list[Link]] = {name: [] for name in link_names}
        self.earlier: list[Element] = []

    def add_link(self, element: Element, name: str) -> None:
        if (link := self.link(element, name)) != _NO_LINK:
            self.links[name].append(link)

    def restore(self, element: Element) -> None:
        """Put a ``kept`` element's content back in its place, when served PREMIS is read again."""
        if len(element):
            self.keep(element)
            return
        path, text = element.get("from", ""), element.text or ""
        if (match := _KEPT_XLINK.fullmatch(path)) and is_valid_xlink(match[3], text):
            links, index = self.links.get(match[1], []), int(match[2]) - 1
            if (
                index < len(links)
                and links[index].value
                and match[3] not in dict(links[index].xlink)
            ):
                xlink = tuple(sorted([*links[index].xlink, (match[3], text)]))
                links[index] = links[index]._replace(xlink=xlink)
                return
        self.kept.append(Kept(path, text))


class _EventReader(_Reader):
    def __init__(self, root: Element) -> None:
        super().__init__(
            root, ("eventIdentifier", "linkingAgentIdentifier", "linkingObjectIdentifier")
        )
        self.details: list[Detail] = []
        self.outcomes: list[Outcome] = []

    def read(self, allow_empty_date: bool) -> EventRecord:
        event_type = date = None
        identifiers = self.links["eventIdentifier"]
        for name, child in self.children(self.root):
            if name in self.links and not (identifiers and name == "eventIdentifier"):
                self.add_link(child, name)
            elif name == "eventType" and event_type is None:
                event_type = self.term(child)
            elif name == "eventDateTime" and date is None:
                date = child
            elif name == "eventOutcomeInformation":
                self._outcome_information(child)
            elif name == "eventDetailInformation":
                self.details += self._details(child, "eventDetail", "eventDetailExtension")
            elif name == "eventDetail":
                self.details += [Detail(text)] if (text := self.text(child)) else []
            elif name == "eventOutcome":
                self.outcomes += [Outcome(term)] if (term := self.term(child)) != NO_TERM else []
            else:
                self.keep(child)
        date_time = self._date(date, allow_empty_date and (event_type or NO_TERM) != NO_TERM)
        for element in self.earlier:
            self.restore(element)
        return EventRecord(
            identifiers[0] if identifiers else _NO_LINK,
            event_type or NO_TERM,
            date_time,
            tuple(self.details),
            tuple(self.outcomes),
            tuple(self.links["linkingAgentIdentifier"]),
            tuple(self.links["linkingObjectIdentifier"]),
            tuple(self.kept),
            self.version,
        )

    def restore(self, element: Element) -> None:
        if element.get("from") == "eventDetailExtension" and (xml := read_extension(element)):
            last = self.details.pop() if self.details else Detail()
            self.details.append(last._replace(extensions=(*last.extensions, xml)))
        else:
            super().restore(element)

    def _date(self, element: Element | None, may_be_empty: bool) -> str:
        text = "" if element is None else self.text(element) or ("OPEN" if may_be_empty else "")
        try:
            return read_event_date(text).text
        except Invalid as refusal:
            refusal.line = (self.root if element is None else element).sourceline
            raise

    def _outcome_information(self, information: Element) -> None:
        self.keep_attributes(information)
        terms: list[Term] = []
        notes: list[Detail] = []
        for name, child in self.children(information):
            if name == "eventOutcome":
                terms += [term] if (term := self.term(child)) != NO_TERM else []
            elif name == "eventOutcomeDetail":
                notes += self._details(
                    child, "eventOutcomeDetailNote", "eventOutcomeDetailExtension"
                )
            elif name == "eventOutcomeDetailNote":
                notes += [Detail(text)] if (text := self.text(child)) else []
            else:
                self.keep(child)
        if terms or notes:
            self.outcomes.append(Outcome(terms[0] if terms else NO_TERM, tuple(notes)))
            self.outcomes += map(Outcome, terms[1:])

    def _details(self, container: Element, text_name: str, extension_name: str) -> list[Detail]:
        """Read a text and its extensions. Text directly inside it counts as its text."""
        self.keep_attributes(container)
        texts: list[str] = []
        extensions: tuple[str, ...] = ()
        direct = container.text or ""
        for child in container:
            direct += child.tail or ""
            if not isinstance(child.tag, str):
                continue
            name = premis_name(child.tag)
            if name == text_name:
                texts.append(self.text(child))
            elif name != extension_name:
                self.keep(child)
            elif earlier := kept_earlier(child):
                self.earlier += earlier
            else:
                extensions += self.extension(child)
        details = [Detail(text) for text in (direct.strip(), *texts) if text]
        if extensions:
            details.append(Detail(details.pop().text if details else "", extensions))
        return details


class _AgentReader(_Reader):
    def __init__(self, root: Element) -> None:
        super().__init__(
            root,
            (
                "agentIdentifier",
                "linkingEventIdentifier",
                "linkingRightsStatementIdentifier",
                "linkingEnvironmentIdentifier",
            ),
        )

    def read(self) -> AgentRecord:
        names: list[Term] = []
        notes: list[str] = []
        extensions: tuple[str, ...] = ()
        agent_type, agent_version = NO_TERM, ""
        for name, child in self.children(self.root):
            if name in self.links:
                self.add_link(child, name)
            elif name == "agentName":
                names.append(self.term(child, limited=False))
            elif name == "agentType" and agent_type == NO_TERM:
                agent_type = self.term(child)
            elif name == "agentVersion" and not agent_version:
                agent_version = self.text(child)
            elif name == "agentNote":
                notes.append(self.text(child))
            elif name != "agentExtension":
                self.keep(child)
            elif earlier := kept_earlier(child):
                self.earlier += earlier
            else:
                extensions += self.extension(child)
        for element in self.earlier:
            if element.get("from") == "agentVersion" and not agent_version and not len(element):
                agent_version = (element.text or "").strip()
            else:
                self.restore(element)
        identifiers, events, rights, environments = map(tuple, self.links.values())
        if not any(link.value for link in identifiers):
            raise Invalid("The agent has no agentIdentifierValue.", line=self.root.sourceline)
        return AgentRecord(
            tuple(sorted(identifiers, key=lambda link: not link.value)),
            tuple(name for name in names if name != NO_TERM),
            agent_type,
            agent_version,
            tuple(filter(None, notes)),
            extensions,
            events,
            rights,
            environments,
            tuple(self.kept),
            self.version,
        )

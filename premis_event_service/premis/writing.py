"""Records to PREMIS that is valid against the 2.3 or the 3.0 schema.

The result is an element with no declaration that can be placed inside any other document. It is
joined from escaped strings, since a feed writes hundreds of events for one request.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

from ..dates import read_event_date
from ..records import (
    MAX_VALUE_LENGTH,
    NO_TERM,
    AgentRecord,
    Detail,
    EventRecord,
    Kept,
    Link,
    Outcome,
    Term,
)
from .extensions import escape, escape_attribute, kept_element
from .versions import NAMESPACES, XLINK


def lossless_version(record: EventRecord | AgentRecord) -> int:
    """Return the sender's version, or 3 if 2.3 would join, shorten or move something."""
    if record.version == 3:
        return 3
    if isinstance(record, AgentRecord):
        return 3 if record.agent_version or record.environments else 2
    date = read_event_date(record.date_time)
    several = len(record.details) > 1 or any(detail.extensions for detail in record.details)
    return 3 if several or date.version_2 != date.text else 2


def write_event(record: EventRecord, version: int = 2) -> bytes:
    """Return ``<premis:event>`` in UTF-8."""
    writer = _Writer(version, record.kept)
    parts = [writer.links("eventIdentifier", [record.identifier]), _term("eventType", record.type)]
    if version == 3:
        parts.append(_text("eventDateTime", record.date_time))
        for detail in record.details:
            content = _detail(detail, "eventDetail", "eventDetailExtension")
            parts.append(_element("eventDetailInformation", content))
    else:
        parts.append(_text("eventDateTime", read_event_date(record.date_time).version_2))
        if joined := "\n\n".join(detail.text for detail in record.details if detail.text):
            parts.append(_text("eventDetail", joined))
        for detail in record.details:
            writer.kept += [kept_element(xml, "eventDetailExtension") for xml in detail.extensions]
    links = writer.links("linkingAgentIdentifier", record.agents)
    links += writer.links("linkingObjectIdentifier", record.objects)
    parts += map(_outcome, record.outcomes)
    if writer.kept:
        parts.append(_outcome(Outcome(notes=(Detail(extensions=("".join(writer.kept),)),))))
    return writer.root("event", [*parts, links])


def write_agent(record: AgentRecord, version: int = 2) -> bytes:
    """Return ``<premis:agent>`` in UTF-8."""
    writer = _Writer(version, record.kept)
    parts = [writer.links("agentIdentifier", record.identifiers)]
    parts += [_term("agentName", name) for name in record.names]
    if record.type != NO_TERM:
        parts.append(_term("agentType", record.type))
    links = writer.links("linkingEventIdentifier", record.events)
    links += writer.links("linkingRightsStatementIdentifier", record.rights)
    if version == 3:
        parts += [_text("agentVersion", record.agent_version)] if record.agent_version else []
        links += writer.links("linkingEnvironmentIdentifier", record.environments)
    else:
        if record.agent_version:
            writer.keep("agentVersion", record.agent_version)
        for link in record.environments:
            name = "linkingEnvironmentIdentifier"
            writer.keep(f"agent/{name}", writer.links(name, [link]))
    parts += [_text("agentNote", note) for note in record.notes]
    kept = ["".join(writer.kept)] if writer.kept else []
    parts += [_extension("agentExtension", xml) for xml in (*record.extensions, *kept)]
    return writer.root("agent", [*parts, links])


class _Writer:
    """Writes links in one version, and collects the ``kept`` elements that go with them."""

    def __init__(self, version: int, kept: Iterable[Kept]) -> None:
        self.version = version
        self.kept = [kept_element(escape(text), path) for path, text in kept]

    def keep(self, path: str, text: str) -> None:
        self.kept.append(kept_element(escape(text), path))

    def root(self, name: str, parts: list[str]) -> bytes:
        namespace = f' xmlns:premis="{NAMESPACES[self.version]}"'
        return _element(name, "".join(parts), namespace).encode()

    def links(self, name: str, links: Iterable[Link]) -> str:
        xml, type_name = [], f"{name}Type"
        for position, link in enumerate(links, 1):
            attributes = self._xlink(link, f"{name}[{position}]") if link.xlink else ""
            xml.append(
                f"<premis:{name}{attributes}>{_term(type_name, link.type)}"
                f"<premis:{name}Value>{escape(link.value)}</premis:{name}Value>"
            )
            for role in link.roles:
                xml.append(_term(name.replace("Identifier", "Role"), role))
            xml.append(f"</premis:{name}>")
        return "".join(xml)

    def _xlink(self, link: Link, path: str) -> str:
        if self.version == 2:
            named = ((f"xlink:{name}", value) for name, value in link.xlink)
            return _attributes([("xmlns:xlink", XLINK), *named])
        for name, value in link.xlink:
            if name != "href":
                self.keep(f"{path}/@xlink:{name}", value)
        return _attributes(("simpleLink", value) for name, value in link.xlink if name == "href")


def _outcome(outcome: Outcome) -> str:
    content = _term("eventOutcome", outcome.term) if outcome.term != NO_TERM else ""
    for note in outcome.notes:
        detail = _detail(note, "eventOutcomeDetailNote", "eventOutcomeDetailExtension")
        content += _element("eventOutcomeDetail", detail)
    return _element("eventOutcomeInformation", content)


def _detail(detail: Detail, text_name: str, extension_name: str) -> str:
    content = _text(text_name, detail.text) if detail.text else ""
    for xml in detail.extensions:
        content += _extension(extension_name, xml)
    return content


def _extension(name: str, xml: str) -> str:
    # Without the empty xmlns, an element in no namespace would fall into a feed's default one.
    return _element(name, xml, ' xmlns=""')


def _term(name: str, term: Term) -> str:
    if not (term.authority or term.authority_uri or term.value_uri):
        return (_usual_text if len(term.value) <= MAX_VALUE_LENGTH else _text)(name, term.value)
    named = zip(
        ("authority", "authorityURI", "valueURI"),
        (term.authority, term.authority_uri, term.value_uri),
        strict=True,
    )
    return _element(name, escape(term.value), _attributes(pair for pair in named if pair[1]))


def _text(name: str, text: str) -> str:
    return f"<premis:{name}>{escape(text)}</premis:{name}>"


_usual_text = lru_cache(maxsize=1024)(_text)


def _element(name: str, content: str, attributes: str = "") -> str:
    return f"<premis:{name}{attributes}>{content}</premis:{name}>"


def _attributes(pairs: Iterable[tuple[str, str]]) -> str:
    return "".join(f' {name}="{escape_attribute(value)}"' for name, value in pairs)

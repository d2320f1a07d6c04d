"""A ``premis`` document from which an import gets back the same events, agents and descriptions."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from xml.sax.saxutils import unescape

from .. import atom, ledger, premis
from ..documents import marks
from ..indexes import agent_urls
from ..indexes.comparison import rows_of
from ..ledger import StoredAgent, StoredEvent, StoredObject
from ..ledger.sql import chunks
from ..models import Agent
from ..premis.versions import XSI
from .descriptions import as_premis

_OPENING = (
    '<premis:premis xmlns:premis="{namespace}" xmlns:xsi="{xsi}" version="{version}">\n'
    '<premis:object xsi:type="premis:representation"><premis:objectIdentifier>'
    "<premis:objectIdentifierType>{object.type.value}</premis:objectIdentifierType>"
    "<premis:objectIdentifierValue>{object.value}</premis:objectIdentifierValue>"
    "</premis:objectIdentifier></premis:object>\n"
)
# The stored XML is the service's own, and parsing it would take longer than all the rest.
_AGENT = re.compile(rb"<premis:linkingAgentIdentifierValue>([^<]+)")


def premis_pieces(
    events: Iterable[StoredEvent],
    version: int,
    *,
    all_agents: bool,
    described: Iterable[StoredObject],
) -> Iterator[bytes]:
    """Yield the objects and the events, then every agent or just those that the events name."""
    opening = _OPENING.format(
        namespace=premis.NAMESPACES[version],
        xsi=XSI,
        version={2: "2.3", 3: "3.0"}[version],
        object=marks.EXPORT_OBJECT,
    )
    yield atom.DECLARATION + opening.encode()
    yield from (as_premis(description) + b"\n" for description in described)
    named: set[bytes] = set()
    for event in events:
        xml = event.xml(version)
        if not all_agents:
            named.update(_AGENT.findall(xml))
        yield marks.instruction(event.facts) + xml + b"\n"
    names = {unescape(name.decode(), {"&#13;": "\r"}) for name in named}
    for agent in _all_agents() if all_agents else _agents_named(names):
        yield premis.write_agent(agent.record, version) + b"\n"
    yield b"</premis:premis>\n"


def _all_agents() -> Iterator[StoredAgent]:
    for rows in chunks(rows_of(Agent.objects.all(), ["agent_identifier"]), 500):
        found = ledger.find_agents(name for _, name in rows)
        yield from (found[name] for _, name in rows if name in found)


def _agents_named(names: set[str]) -> Iterator[StoredAgent]:
    """Yield the stored agents that have one of these names as an identifier or a page's URL."""
    names = names | {page for name in names if (page := agent_urls.agent_of_page(name))}
    missing = set(names)
    for chunk in chunks(sorted(names)):
        found = ledger.find_agents(chunk)
        missing -= found.keys()
        yield from found.values()
    for agent in _all_agents() if missing else ():
        further = (link.value for link in agent.record.identifiers[1:])
        if agent.identifier not in names and not missing.isdisjoint(further):
            yield agent

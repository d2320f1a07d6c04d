"""Events and agents that would be PREMIS, were they in its namespace."""

from __future__ import annotations

from .. import premis
from ..errors import quoted

#: Names that only PREMIS has, each with what it stands in, and how many levels down.
#: ``eventType`` and ``eventIdentifier`` are not among them: other formats have those too.
SIGNS = {
    "eventIdentifierType": ("event", 2),
    "eventIdentifierValue": ("event", 2),
    "eventDetailInformation": ("event", 1),
    "eventOutcomeInformation": ("event", 1),
    "linkingAgentIdentifier": ("event", 1),
    "linkingObjectIdentifier": ("event", 1),
    "agentIdentifierType": ("agent", 2),
    "agentIdentifierValue": ("agent", 2),
}
#: These are enough in a namespace that mentions PREMIS.
WEAK_SIGNS = {"eventType": ("event", 1), "eventDateTime": ("event", 1), "agentName": ("agent", 1)}


def whereabouts(namespace: str) -> str:
    """The end of a sentence about one of them."""
    where = f"the namespace {quoted(namespace)}" if namespace else "no namespace"
    return f"in {where}, but PREMIS is in the namespace {' or '.join(premis.NAMESPACES.values())}."

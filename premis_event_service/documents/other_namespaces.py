"""PREMIS as some archives write it: in no namespace, or in a national profile's own."""

from __future__ import annotations

import re

from lxml import etree

from .. import premis
from ..errors import quoted
from ..premis.versions import split_name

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

_PREMIS_NAME = re.compile(r"(?:event|agent|object|linking)[A-Z]\w*")


def has_premis_children(element: etree._Element) -> bool:
    """Return whether an ``event`` or ``agent`` of another namespace has PREMIS's children."""
    namespace, kind = split_name(str(element.tag))
    signs = SIGNS | WEAK_SIGNS if "premis" in namespace.lower() else SIGNS
    paths = ["*/" * (down - 1) + f"{{*}}{name}" for name, (of, down) in signs.items() if of == kind]
    return any(element.find(path) is not None for path in paths) or (
        kind == "event"
        and all(element.find(f"{{*}}{name}") is not None for name in ("eventType", "eventDateTime"))
    )


def move_to_premis(element: etree._Element) -> None:
    """Put an element, and its parts that have PREMIS's names, into PREMIS's namespace."""
    namespace, local = split_name(str(element.tag))
    stated = element.xpath(
        "string(ancestor-or-self::*[local-name() = 'premis' or local-name() = $own]/@version)",
        own=local,
    )
    is_3 = str(stated).startswith("3") or "v3" in namespace
    _move(element, namespace, premis.NAMESPACES[3 if is_3 else 2])


def _move(element: etree._Element, old: str, new: str) -> None:
    local = split_name(str(element.tag))[1]
    element.tag = f"{{{new}}}{local}"
    if not local.endswith("Extension"):  # What is inside one is the sender's own.
        for child in element.findall(f"{{{old}}}*"):
            if _PREMIS_NAME.fullmatch(split_name(str(child.tag))[1]):
                _move(child, old, new)


def whereabouts(namespace: str) -> str:
    """Return the end of the sentence that refuses an event or agent for its namespace."""
    where = f"the namespace {quoted(namespace)}" if namespace else "no namespace"
    return (
        f"in {where}, but PREMIS is in the namespace {' or '.join(premis.NAMESPACES.values())}. "
        "Any other is read only inside a <premis> element or a METS section."
    )

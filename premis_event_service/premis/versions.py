"""The PREMIS versions, and the other namespaces that they meet."""

from __future__ import annotations

from lxml import etree

#: The namespace in which each version is served.
NAMESPACES = {2: "info:lc/xmlns/premis-v2", 3: "http://www.loc.gov/premis/v3"}

#: The version as which each namespace is read.
VERSION_OF_NAMESPACE = {
    NAMESPACES[2]: 2,
    NAMESPACES[3]: 3,
    "http://www.loc.gov/standards/premis/v1": 2,
    "http://www.loc.gov/standards/premis": 2,
}

ATOM = "http://www.w3.org/2005/Atom"
XLINK = "http://www.w3.org/1999/xlink"
XSI = "http://www.w3.org/2001/XMLSchema-instance"

#: The namespace of ``kept``, the extension element for what has no valid place in PREMIS.
KEPT = "urn:premis-event-service:extension:1"


def split_name(name: str) -> tuple[str, str]:
    """Return the namespace and the local part of a name in lxml's ``{namespace}local`` form."""
    namespace, _, local = name.rpartition("}")
    return namespace[1:], local


def is_premis(element: etree._Element, name: str) -> bool:
    """Return whether an element is ``name`` in any version of PREMIS."""
    if not isinstance(element.tag, str):
        return False
    namespace, local = split_name(element.tag)
    return local == name and namespace in VERSION_OF_NAMESPACE

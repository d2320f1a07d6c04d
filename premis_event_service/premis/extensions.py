"""Senders' extensions: served as XML where that is sure to validate, and otherwise as text."""

from __future__ import annotations

import copy
import re
from functools import lru_cache

from lxml import etree

from .versions import KEPT, NAMESPACES, XLINK, XSI, split_name

# Leaves room for a feed around the extension, within the 256 levels that clients' parsers allow.
_TOO_DEEP = "/".join(["*"] * 200)

_XLINK_CHOICES = {
    "type": {"simple"},
    "show": {"new", "replace", "embed", "other", "none"},
    "actuate": {"onLoad", "onRequest", "other", "none"},
}
_XLINK_TEXTS = {"role", "arcrole", "title"}
# PREMIS elements that are plain strings in both schemas, and so are valid wherever they stand.
_PLAIN_PREMIS = re.compile(r"\w+(?:Note|Value|Name|Role|IdentifierType)|event(?:Type|Detail)")
_XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
_URI_SCHEMA = (
    '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="uri" type="anyURI"/></schema>'
)
_PLAIN_URI = re.compile(r"https?://[\w.-]+(?:/[\w./-]*)?(?:#[\w./-]*)?", re.ASCII)


def escape(text: str) -> str:
    """Return text as XML content. Escape a carriage return, or it would become a line feed."""
    return (
        text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")
    )


def escape_attribute(text: str) -> str:
    return escape(text).replace('"', "&quot;").replace("\n", "&#10;").replace("\t", "&#9;")


def kept_element(content: str, path: str = "") -> str:
    """Wrap XML content, as in ``<pes:kept from="eventType/@lang">en</pes:kept>``."""
    source = f' from="{escape_attribute(path)}"' if path else ""
    return f'<pes:kept xmlns:pes="{KEPT}"{source}>{content}</pes:kept>'


def serialise(element: etree._Element) -> str:
    """Return an element on its own, with only the namespaces that it uses."""
    alone = copy.deepcopy(element)
    return etree.tostring(alone, encoding="unicode", with_tail=False)


def read_extension(extension: etree._Element) -> str:
    """Return the content of an extension element, in a form that validates in both versions."""
    parts = [_as_text(extension.text)]
    for child in extension:
        if isinstance(child.tag, str):
            xml = serialise(child)
            parts.append(xml if _validates(child) else _as_text(xml))
        parts.append(_as_text(child.tail))
    return "".join(parts)


@lru_cache(maxsize=1024)
def is_any_uri(value: str) -> bool:
    """Return whether a schema validator takes the value as an xs:anyURI."""
    if _PLAIN_URI.fullmatch(value):
        return True
    element = etree.Element("uri")
    element.text = value
    return etree.XMLSchema(etree.fromstring(_URI_SCHEMA)).validate(element)


def is_valid_xlink(name: str, value: str) -> bool:
    """Return whether PREMIS 2.3 allows this XLink attribute on an identifier."""
    if name == "href":
        return is_any_uri(value)
    return name in _XLINK_TEXTS or value in _XLINK_CHOICES.get(name, ())


def _as_text(text: str | None) -> str:
    return kept_element(escape(text.strip())) if text and not text.isspace() else ""


def _validates(fragment: etree._Element) -> bool:
    """Return whether a fragment is valid in an extension, where declared names are checked."""
    for element in fragment.iter(etree.Element):
        namespace, local = split_name(str(element.tag))
        if namespace in NAMESPACES.values() and (
            len(element) or element.keys() or not _PLAIN_PREMIS.fullmatch(local)
        ):
            return False
        for name, value in element.items():
            namespace, local = split_name(name)
            # An xml:id would be repeated, and so be an error, in a feed of like events.
            if name == _XML_ID or (namespace == XSI and local in ("type", "nil")):
                return False
            checked = namespace == XLINK and local in ("href", "show", "actuate")
            if checked and not is_valid_xlink(local, value):
                return False
    return not fragment.xpath(_TOO_DEEP)

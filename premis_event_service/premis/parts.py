"""Reading the parts that events and agents share, and keeping whatever fits nowhere."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache, lru_cache

from lxml import etree

from ..errors import Invalid
from ..records import MAX_VALUE_LENGTH, NO_TERM, Attributes, Kept, Link, Term
from .extensions import is_any_uri, is_valid_xlink, read_extension, serialise
from .versions import ATOM, KEPT, VERSION_OF_NAMESPACE, XLINK, XSI, split_name

Element = etree._Element

# Inside an entry, a child that was written with no prefix is in Atom's namespace.
_READ_AS_PREMIS = {*VERSION_OF_NAMESPACE, "", ATOM}
# These describe the sender's document, not the event, and would be wrong in any other.
_OF_THE_DOCUMENT = re.compile(rf"xmlID|Link\w+XmlID|\{{{XSI}\}}\w*[sS]chemaLocation")
_AUTHORITY = {"authority": "authority", "authorityURI": "authority_uri", "valueURI": "value_uri"}
# An import pickles its records, which is far quicker when they share their terms.
_plain_term = lru_cache(maxsize=1024)(Term)


@lru_cache(maxsize=1024)
def premis_name(tag: object) -> str:
    """Return a tag's PREMIS name. A foreign tag stays as it is, and a comment has none."""
    if not isinstance(tag, str):
        return ""
    namespace, local = split_name(tag)
    return local if namespace in _READ_AS_PREMIS else tag


class PartReader:
    """Reads the parts of one event or agent, and collects in ``kept`` what has no place."""

    def __init__(self, root: Element) -> None:
        self.root = root
        self.kept: list[Kept] = []
        self.version = VERSION_OF_NAMESPACE.get(split_name(str(root.tag))[0], 2)
        for name, value in root.items():
            if name != "version":
                self.keep_attribute(root, name, value)

    def children(self, parent: Element) -> Iterator[tuple[str, Element]]:
        """Yield a container's child elements by name. Text between them is kept."""
        stray = parent.text or ""
        for child in parent:
            stray += child.tail or ""
            if name := premis_name(child.tag):  # type: ignore[arg-type]
                yield name, child
        if stray and not stray.isspace():
            self.kept.append(Kept(self.path(parent), stray.strip()))

    def text(self, element: Element) -> str:
        """Return the text of an element that may have no attributes."""
        if element.keys():
            self.keep_attributes(element)
        return self._content(element) if len(element) else (element.text or "").strip()

    def value(self, element: Element) -> str:
        """Return the text of an element whose length is limited."""
        text = self.text(element)
        if len(text) > MAX_VALUE_LENGTH:
            raise _too_long(element, text)
        return text

    def term(self, element: Element, *, limited: bool = True) -> Term:
        """Read a term, such as ``<eventType authority="…">ingestion</eventType>``."""
        text = self._content(element) if len(element) else (element.text or "").strip()
        if limited and len(text) > MAX_VALUE_LENGTH:
            raise _too_long(element, text)
        attributes = element.items()
        if not attributes:
            return _plain_term(text) if limited else Term(text)
        fields = {}
        for name, value in attributes:
            if name == "authority" or (name in _AUTHORITY and is_any_uri(value.strip())):
                fields[_AUTHORITY[name]] = value.strip()
            else:
                self.keep_attribute(element, name, value)
        return Term(text, **fields)

    def link(self, element: Element, name: str) -> Link:
        """Read an identifier's container such as ``linkingAgentIdentifier``, with its roles."""
        kind = value = None
        roles = []
        type_name, value_name, role_name = _parts_of(name)
        for child_name, child in self.children(element):
            if kind is None and child_name == type_name:
                plain = name == "linkingEnvironmentIdentifier"
                kind = Term(self.value(child)) if plain else self.term(child)
            elif value is None and child_name == value_name:
                value = self.value(child)
            elif child_name == role_name:
                if (role := self.term(child)) != NO_TERM:
                    roles.append(role)
            else:
                self.keep(child)
        xlink = self._xlink(element, bool(value)) if element.keys() else ()
        return Link(kind or NO_TERM, value or "", tuple(roles), xlink)

    def _xlink(self, element: Element, is_served: bool) -> Attributes:
        xlink: dict[str, str] = {}
        for attribute, text in element.items():
            namespace, local = split_name(attribute)
            if attribute == "simpleLink":
                namespace, local = XLINK, "href"
            # An identifier with nothing in it is not served, so it cannot carry an attribute.
            fits = is_served and namespace == XLINK and local not in xlink
            if fits and is_valid_xlink(local, text):
                xlink[local] = text
            else:
                self.keep_attribute(element, attribute, text)
        return tuple(sorted(xlink.items()))

    def extension(self, element: Element) -> tuple[str, ...]:
        """Return the content of an extension element: one string, or none if it is empty."""
        self.keep_attributes(element)
        content = read_extension(element)
        return (content,) if content else ()

    def keep(self, element: Element) -> None:
        """Keep an element that PREMIS has no place for, unless it is empty."""
        if len(element) or element.keys() or (element.text or "").strip():
            self.kept.append(Kept(self.path(element), serialise(element)))

    def keep_attributes(self, element: Element) -> None:
        for name, value in element.items():
            self.keep_attribute(element, name, value)

    def keep_attribute(self, element: Element, name: str, value: str) -> None:
        if not _OF_THE_DOCUMENT.fullmatch(name):
            self.kept.append(Kept(f"{self.path(element)}/@{name}", value))

    def path(self, element: Element) -> str:
        """Return where an element stands, as in ``event/eventIdentifier``."""
        names = [premis_name(str(element.tag))]
        while element is not self.root and (parent := element.getparent()) is not None:
            element = parent
            names.append(premis_name(str(element.tag)))
        return "/".join(reversed(names))

    def _content(self, element: Element) -> str:
        """Return the text of an element that has comments or elements inside."""
        if any(isinstance(child.tag, str) for child in element):
            self.keep(element)
        return str(element.xpath("string()")).strip()


def _too_long(element: Element, text: str) -> Invalid:
    return Invalid(
        f"{premis_name(str(element.tag))} has {len(text):,} characters. "
        f"The limit is {MAX_VALUE_LENGTH}.",
        line=element.sourceline,
    )


@cache
def _parts_of(link: str) -> tuple[str, str, str | None]:
    """Return the names of a link's type, value and role."""
    has_roles = link in (f"linking{it}Identifier" for it in ("Agent", "Object", "Environment"))
    return f"{link}Type", f"{link}Value", link.replace("Identifier", "Role") if has_roles else None


def kept_earlier(extension: Element) -> list[Element]:
    """Return an extension's children if they are all this service's ``kept`` elements."""
    children = list(extension)
    ours = all(child.tag == f"{{{KEPT}}}kept" and child.keys() == ["from"] for child in children)
    stray = (extension.text or "") + "".join(child.tail or "" for child in children)
    return children if ours and not extension.keys() and not stray.strip() else []

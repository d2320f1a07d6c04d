"""Showing a document's elements to a visitor, in memory that does not grow with the document."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Any

from lxml import etree

from .. import xmlinput
from ..errors import Invalid
from .limits import MAX_ELEMENTS, MAX_PARTS, PARTS

Element = etree._Element

# Inside these three, "<" is a character like any other.
_SECTION_START = re.compile(rb"<(?:!\[CDATA\[|!--|\?)")
_SECTION_ENDS = {b"<![CDATA[": b"]]>", b"<!--": b"-->", b"<?": b"?>"}


class Visitor:
    """Is told of a document's elements in order. This one ignores them."""

    def start(self, element: Element) -> bool:
        """See a start tag. Return True to get the element whole at its end, and no child of it."""
        return False

    def end(self, element: Element) -> None:
        """See an end tag."""

    def instruction(self, instruction: Any) -> None:
        """See a processing instruction."""

    def too_large(self, element: Element, limit: str) -> None:
        """Learn that an element which was wanted whole is past a limit, and will be emptied."""

    def before_pruning(self) -> None:
        """Take any text that is wanted from the open elements: it is about to be dropped."""


def visit(chunks: Iterable[bytes], visitor: Visitor, max_bytes: int | None = None) -> None:
    """Show a document to a visitor. Raises ``Invalid`` if it is not well-formed.

    ``max_bytes`` limits an element that is held whole, and any one tag or comment.
    """
    root = held = None
    depth = held_depth = held_elements = held_bytes = unparsed_bytes = 0
    for size, steps in _parse_steps(chunks):
        held_bytes += size
        for step, element in steps:
            if step == "start":
                depth += 1
                if depth > xmlinput.MAX_DEPTH:
                    raise Invalid(xmlinput.TOO_DEEP, line=element.sourceline)
                if held_depth:
                    held_elements += 1
                    continue
                root = element if root is None else root
                if visitor.start(element):
                    held, held_depth, held_elements, held_bytes = element, depth, 0, 0
            elif step == "end":
                if depth == held_depth or not held_depth:
                    held, held_depth = None, 0
                    visitor.end(element)
                depth -= 1
            elif not held_depth:
                visitor.instruction(element)
        if held is not None and (
            limit := _passed_limit(held, held_elements, held_bytes, max_bytes)
        ):
            visitor.too_large(held, limit)
            held = None
        # The parser hands text over as it comes, but keeps a tag or a comment until its end.
        goes_on = steps or (root is not None and root.xpath("boolean(.//text())"))
        unparsed_bytes = 0 if goes_on else unparsed_bytes + size
        if max_bytes and unparsed_bytes > max_bytes:
            raise Invalid(f"The XML has a tag or a comment of more than {_in_words(max_bytes)}.")
        visitor.before_pruning()
        _prune(root, held)


def visit_children(parent: Element, visitor: Visitor) -> None:
    """Show a visitor what is inside an element that it was given whole."""
    for child in parent:
        if isinstance(child, etree._ProcessingInstruction):
            visitor.instruction(child)
        elif isinstance(child.tag, str):
            if not visitor.start(child):
                visit_children(child, visitor)
            visitor.end(child)


def _passed_limit(held: Element, elements: int, size: int, max_bytes: int | None) -> str:
    """Return the limit that an element which is held whole has passed, or ""."""
    if max_bytes and size > max_bytes:
        return _in_words(max_bytes)
    # An event has three other children. Counting them takes time, so do it only when it may tell.
    if elements > MAX_PARTS and len(held) > MAX_PARTS + 3:
        return PARTS
    return f"{MAX_ELEMENTS:,} elements" if elements > MAX_ELEMENTS else ""


def _in_words(max_bytes: int) -> str:
    return f"{max_bytes:,} bytes (PREMIS_MAX_BATCH_BYTES)"


def _prune(element: Element | None, held: Element | None) -> None:
    """Drop all that has been read inside an element, apart from the one that is held whole.

    Text goes too, since METS may hold whole files as base64. The parser goes on from each
    element's last child, so that one stays.
    """
    while element is not None and element is not held and isinstance(element.tag, str):
        element.text = None
        del element[:-1]
        element = next(iter(element), None)
        if element is not None:
            element.tail = None


def _parse_steps(chunks: Iterable[bytes]) -> Iterator[tuple[int, list[Any]]]:
    """Yield the size of each piece of a document, with lxml's events for that piece."""
    parser = etree.XMLPullParser(
        ("start", "end", "pi"),
        resolve_entities=False,
        no_network=True,
        collect_ids=False,
        huge_tree=True,
    )
    parser.resolvers.add(xmlinput.NothingExternal())
    try:
        for chunk in _with_short_cdata(filter(None, xmlinput.clean_chunks(chunks))):
            parser.feed(chunk)
            _refuse_errors(parser)
            yield len(chunk), list(parser.read_events())
        parser.close()
    except etree.XMLSyntaxError as error:
        raise xmlinput.not_well_formed(error) from None
    yield 0, list(parser.read_events())


def _with_short_cdata(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """End a CDATA section with each piece, and begin another: libxml2 would hold it whole."""
    awaited = rest = b""
    for chunk in chunks:
        text, at = rest + chunk, 0
        while True:
            if awaited and (end := text.find(awaited, at)) >= 0:
                at, awaited = end + len(awaited), b""
            elif not awaited and (start := _SECTION_START.search(text, at)):
                at, awaited = start.end(), _SECTION_ENDS[start[0]]
            else:
                break
        rest = text[max(at, len(text) - len("<![CDATA")) :]
        # A cut must not fall inside "]]>" or CRLF.
        can_cut = awaited == b"]]>" and not chunk.endswith((b"]", b"\r"))
        yield chunk + b"]]><![CDATA[" if can_cut else chunk


def _refuse_errors(parser: Any) -> None:
    """Raise for an unknown entity or prefix, past which the parser would read on."""
    log = parser.feed_error_log
    xmlinput.refuse_undeclared_entities(log)
    for entry in log.filter_from_errors():
        raise Invalid(f"The XML is not well-formed: {entry.message.strip()}.", line=entry.line)

"""A document as a stream of elements, in memory that does not grow with it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from lxml import etree

from .. import xmlinput
from ..errors import Invalid


def parse_steps(chunks: Iterable[bytes]) -> Iterator[Iterable[tuple[str, Any]]]:
    """For each piece of a document, lxml's ``start``, ``end`` and ``pi`` events."""
    parser = etree.XMLPullParser(
        ("start", "end", "pi"),
        resolve_entities=False,
        no_network=True,
        collect_ids=False,
        huge_tree=True,
    )
    parser.resolvers.add(xmlinput.NothingExternal())
    try:
        for chunk in xmlinput.clean_chunks(chunks):
            if chunk:
                parser.feed(chunk)
                _refuse_errors(parser)
                yield parser.read_events()
        parser.close()
    except etree.XMLSyntaxError as error:
        raise xmlinput.not_well_formed(error) from None
    yield parser.read_events()


def prune(open_elements: Iterable[etree._Element]) -> None:
    """Drop what has been read inside these elements, whose end tags are still to come.

    Text goes too, since METS may hold whole files as base64. The parser goes on from each
    element's last child, so that one stays.
    """
    for element in open_elements:
        element.text = None
        del element[:-1]
        for last in element:
            last.tail = None


def _refuse_errors(parser: Any) -> None:
    """The parser reads on past an unknown entity or prefix, and may never raise."""
    log = parser.feed_error_log
    xmlinput.refuse_undeclared_entities(log)
    for entry in log.filter_from_errors():
        raise Invalid(f"The XML is not well-formed: {entry.message.strip()}.", line=entry.line)

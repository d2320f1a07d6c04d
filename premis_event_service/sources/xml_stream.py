"""XML of any size that is not PREMIS, read one child of its root at a time."""

from __future__ import annotations

import re
from collections.abc import Iterator

from lxml import etree

from .. import xmlinput
from ..documents.limits import MAX_ELEMENTS
from ..errors import Invalid
from .text import Input, too_large

_FIRST_TAG = re.compile(r"<(?![?!])(?:[\w.-]+:)?([\w.-]+)")
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)


def root_name(file: Input) -> str:
    """Return the name of a document's root, without its prefix."""
    root = _FIRST_TAG.search(_COMMENT.sub("", file.head))
    return root[1] if root else ""


def children_of_root(file: Input) -> Iterator[etree._Element]:
    """Yield each child of the root when it is complete, and then drop it. Raises ``Invalid``."""
    parser = etree.XMLPullParser(("end",), resolve_entities=False, no_network=True)
    held = elements = 0
    try:
        for chunk in xmlinput.clean_chunks(file.chunks()):
            parser.feed(chunk)
            held += len(chunk)
            for _, element in parser.read_events():
                parent, elements = element.getparent(), elements + 1
                if parent is not None and parent.getparent() is None:
                    yield element
                    element.clear()
                    del parent[: parent.index(element)]
                    held = elements = 0
            if held > file.largest:
                raise too_large(file.largest, None)
            if elements > MAX_ELEMENTS:
                raise Invalid(f"One file's report is past the limit of {MAX_ELEMENTS:,} elements.")
        parser.close()
    except etree.XMLSyntaxError as error:
        raise xmlinput.not_well_formed(error) from None

"""JHOVE's XML, with a ``repInfo`` element for each file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from lxml import etree

from .. import xmlinput
from ..documents import Options
from ..errors import Invalid
from ..premis.object_facts import text_of
from .protocol import Item, Items
from .reports import Reporter, Tool, decoded, file_facts
from .text import LARGEST_ITEM, too_large

Element = etree._Element

_TOOL = Tool("JHOVE", "validation")
_FIRST_TAG = re.compile(rb"<(?![?!])(?:[\w.-]+:)?([\w.-]+)")
_COMMENT = re.compile(rb"<!--.*?(?:-->|\Z)", re.DOTALL)


def is_report(head: bytes) -> bool:
    """Whether XML that starts so has JHOVE's root. PREMIS may have one inside, as a note."""
    root = _FIRST_TAG.search(_COMMENT.sub(b"", head.replace(b"\0", b"")))
    return bool(root and root[1].lower() == b"jhove")


def read(chunks: Iterable[bytes], options: Options) -> Items:
    reporter = Reporter(_TOOL, options)
    for element in _children_of_root(chunks, options.max_bytes or LARGEST_ITEM):
        name, root = etree.QName(element).localname, element.getroottree().getroot()
        if name == "date":  # The root's own date is that of the release.
            reporter.date = text_of(element)
        elif name == "repInfo":
            reporter.details = [f"{_TOOL.name} {root.get('release', '')}", *_modules(element)]
            yield _item(reporter, element)
    yield reporter.reading()


def _children_of_root(chunks: Iterable[bytes], largest: int) -> Iterator[Element]:
    """Yield each when it is complete, and then drop it."""
    parser = etree.XMLPullParser(("end",), resolve_entities=False, no_network=True)
    held = 0
    try:
        for chunk in xmlinput.clean_chunks(chunks):
            parser.feed(chunk)
            held += len(chunk)
            for _, element in parser.read_events():
                parent = element.getparent()
                if parent is not None and parent.getparent() is None:
                    yield element
                    element.clear()
                    del parent[: parent.index(element)]
                    held = 0
            if held > largest:
                raise too_large(largest, None)
        parser.close()
    except etree.XMLSyntaxError as error:
        raise xmlinput.not_well_formed(error) from None


def _item(reporter: Reporter, info: Element) -> Item | Invalid:
    checksums = info.iterfind("{*}checksums/{*}checksum")
    digests = [(it.get("type", ""), text_of(it)) for it in checksums if it.get("type") != "CRC32"]
    facts = file_facts(_text(info, "size"), _text(info, "format"), digests=digests)
    notes = dict.fromkeys(map(_note, info.iterfind("{*}messages/{*}message")))
    uri = info.get("uri", "")
    return reporter.item(
        uri if uri.lower().startswith("file:") else decoded(uri),
        _text(info, "status"),
        list(notes),
        etree.tostring(info, encoding="utf-8", with_tail=False),
        info.sourceline,
        **facts,
    )


def _modules(info: Element) -> list[str]:
    modules = info.iterfind("{*}reportingModule")
    return [f"Module: {text_of(it)} {it.get('release', '')}" for it in modules]


def _note(message: Element) -> str:
    label = " ".join(filter(None, (message.get("severity"), message.get("id"))))
    return ": ".join(filter(None, (label, text_of(message), message.get("subMessage"))))


def _text(info: Element, name: str) -> str:
    return info.findtext(f"{{*}}{name}", "").strip()

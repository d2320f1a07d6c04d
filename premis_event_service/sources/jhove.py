"""JHOVE's XML, with a ``repInfo`` element for each file."""

from __future__ import annotations

from lxml import etree

from ..documents import Options
from ..errors import Invalid
from ..premis.object_facts import text_of
from . import xml_stream
from .protocol import Format, Item, Items, Syntax
from .reports import Reporter, Tool, decoded, file_facts
from .text import Input

Element = etree._Element

_TOOL = Tool("JHOVE", "validation")


def recognises(file: Input, options: Options) -> bool:
    """Go by the root alone: PREMIS may have JHOVE's XML inside, as a note."""
    return xml_stream.root_name(file).lower() == "jhove"


def read(file: Input, options: Options) -> Items:
    reporter = Reporter(_TOOL, options)
    for element in xml_stream.children_of_root(file):
        name, root = etree.QName(element).localname, element.getroottree().getroot()
        if name == "date":  # The root's own date is that of the release.
            reporter.date = text_of(element)
        elif name == "repInfo":
            reporter.details = [f"{_TOOL.name} {root.get('release', '')}", *_modules(element)]
            yield _item(reporter, element)
    yield reporter.reading()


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


FORMAT = Format(
    name="jhove",
    label="a report of JHOVE (XML)",
    syntaxes=(Syntax.XML,),
    recognises=recognises,
    read=read,
)

"""JHOVE's XML, with a ``repInfo`` element for each file."""

from __future__ import annotations

import re

from lxml import etree

from ..documents import Options
from ..errors import Invalid
from ..premis.object_facts import text_of
from . import xml_stream
from .paths import decoded
from .protocol import Format, Item, Items, Syntax
from .reports import FAILURE, WARNING, Reporter, Tool, file_facts
from .text import Input

Element = etree._Element

_TOOL = Tool("JHOVE", "validation")
_BYTESTREAM = "BYTESTREAM"
_AUDIT = re.compile(r"<(?:\w+:)?audit\s+home=|<!-- Summary by MIME type")
_URI = re.compile(r"[a-z][a-z0-9+.-]+:/", re.IGNORECASE)
# The escapes of letters, digits and the signs that JHOVE does not escape.
_NEVER_WRITTEN = re.compile(r"%(?=2[1457-9A-F]|3[0-9ABDF]|4[0-9A-F]|5[0-9AF]|6[1-9A-F]|7[0-9AE])")
# JHOVE writes "%", the character (code >> 4) + 55, and the code's last hexadecimal digit. From
# U+0100 on, that character is no digit. "%e9" is a URL's escape, and "50%OFF" is a word.
_WIDE_ESCAPE = re.compile(r"%(?![a-f]\d|[O-W][A-F][A-Z])([G-\u1036][0-9A-F])")


def recognises(file: Input, options: Options) -> bool:
    """Go by the root alone: PREMIS may have JHOVE's XML inside, as a note."""
    return xml_stream.root_name(file).lower() == "jhove"


def read(file: Input, options: Options) -> Items:
    if _AUDIT.search(file.head):
        raise Invalid(
            "The file is JHOVE's audit output, which has no messages, and calls a file of no "
            "known format valid. Run JHOVE with -h xml."
        )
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
    # A file that is not well-formed has the format of whichever module was tried on it.
    has_format = _is_well_formed(info) and not _is_bytestream(info)
    format = _text(info, "format") if has_format else ""
    outcome, why = _outcome(info)
    notes = dict.fromkeys(map(_note, info.iterfind("{*}messages/{*}message")))
    return reporter.item(
        _path(info.get("uri", "")),
        outcome,
        [why, *notes],
        etree.tostring(info, encoding="utf-8", with_tail=False),
        info.sourceline,
        **file_facts(_text(info, "size"), format, digests=digests),
    )


def _outcome(info: Element) -> tuple[str, str]:
    """Return JHOVE's status or, where that only looks like a pass, another outcome and why."""
    status = _text(info, "status")
    if _is_well_formed(info) and _is_bytestream(info):
        matched = map(text_of, info.iterfind("{*}sigMatch/{*}module"))
        if others := ", ".join(name for name in matched if name.upper() != _BYTESTREAM):
            return FAILURE, f"It has the signature of {others}, but is not well-formed."
        return WARNING, "Not validated: JHOVE read it as BYTESTREAM, which accepts any file."
    # With -s, JHOVE parses nothing, so it has neither a verdict on validity nor properties.
    if status.lower() == "well-formed" and info.find("{*}properties") is None:
        return WARNING, "Not validated: JHOVE checked only its signature."
    return status, ""


def _is_well_formed(info: Element) -> bool:
    return _text(info, "status").lower().startswith("well-formed")


def _is_bytestream(info: Element) -> bool:
    return _BYTESTREAM in (_text(info, "reportingModule").upper(), _text(info, "format").upper())


def _path(uri: str) -> str:
    """Undo JHOVE's escapes. A ``file:`` URI stays a URI."""
    if not _URI.match(uri):  # In a plain path, JHOVE leaves a percent sign as it is.
        uri = _NEVER_WRITTEN.sub("%25", uri)
    pieces = _WIDE_ESCAPE.split(uri)
    pieces[::2] = map(decoded, pieces[::2])
    pieces[1::2] = (chr((ord(code[0]) - 55) * 16 + int(code[1], 16)) for code in pieces[1::2])
    # Java holds a character beyond U+FFFF as two, and JHOVE escapes each.
    path = "".join(pieces).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return path.replace("%", "%25") if uri.lower().startswith("file:") else path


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

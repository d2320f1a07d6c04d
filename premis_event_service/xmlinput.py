"""Senders' XML, read safely and as people really save it."""

from __future__ import annotations

import codecs
import itertools
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any
from xml.parsers import expat

from lxml import etree

from .common import decoding
from .errors import Invalid, quoted

MAX_DEPTH = 256
TOO_DEEP = f"The XML is nested deeper than the limit of {MAX_DEPTH} levels."

_DECLARATION = re.compile(r"[\ufeff\s]*(?:<\?xml\s[^>]*\?>)?")
_HEAD_SIZE = 4096
# UTF-8, and nothing before the root in which an entity could be declared.
_PLAIN_START = re.compile(
    rb"""(?:<\?xml version=["']1\.0["'](?: encoding=["'](?:utf|UTF)-8["'])? ?\?>\s*)?<[A-Za-z_]"""
)
_FOR_PLAIN = etree.XMLParser(resolve_entities=False, no_network=True, collect_ids=False)


class NothingExternal(etree.Resolver):
    """Keeps libxml2 from opening a DOCTYPE's file, as it would with ``collect_ids=False``."""

    def resolve(self, url: Any, public_id: Any, context: Any) -> Any:
        return self.resolve_string("", context)


def parse(body: bytes) -> etree._Element:
    """Parse a whole document, and return its root. Nothing is fetched or expanded."""
    if _PLAIN_START.match(body) and body.count(b"<") <= MAX_DEPTH:
        with suppress(etree.XMLSyntaxError, UnicodeError):  # The code below says what is wrong.
            body.decode()
            return etree.fromstring(body, _FOR_PLAIN)
    parser = etree.XMLParser(resolve_entities=False, no_network=True, collect_ids=False)
    parser.resolvers.add(NothingExternal())
    try:
        root = etree.fromstring(b"".join(clean_chunks([body])), parser)
    except etree.XMLSyntaxError as error:
        raise not_well_formed(error) from None
    refuse_undeclared_entities(parser.error_log)
    if next(root.iter(etree.Entity), None) is not None:
        raise Invalid("The XML uses an entity. Entity declarations are not accepted.")
    # libxml2 stops at this depth too, but one level later in some releases.
    if body.count(b"<") > MAX_DEPTH and root.xpath("/*" * (MAX_DEPTH + 1)):
        raise Invalid(TOO_DEEP)
    return root


def not_well_formed(error: etree.XMLSyntaxError) -> Invalid:
    """Return lxml's error as a refusal."""
    reason = re.sub(r",? line \d+, column \d+$", "", error.msg or "").strip()
    if "depth" in reason:
        return Invalid(TOO_DEEP, line=error.lineno)
    return Invalid(f"The XML is not well-formed: {reason}.", line=error.lineno)


def refuse_undeclared_entities(log: Iterable[etree._LogEntry]) -> None:
    """Raise for an ``&name;``. Under an external DOCTYPE, libxml2 only warns, and drops it."""
    for entry in log:
        if entry.type_name == "WAR_UNDECLARED_ENTITY":
            raise Invalid(f"The XML is not well-formed: {entry.message}.", line=entry.line)


def clean_chunks(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Yield a document in any encoding as UTF-8 with no declaration, on the same line numbers.

    It refuses an empty document, bytes that are not in the encoding, and entity declarations.
    """
    prolog: _Prolog | None = _Prolog()
    for chunk in _as_utf8(iter(chunks)):
        if prolog and prolog.has_ended(chunk):
            prolog = None
        yield chunk


def _as_utf8(chunks: Iterator[bytes]) -> Iterator[bytes]:
    head = b""
    for chunk in chunks:
        head += chunk
        if len(head) >= _HEAD_SIZE:
            break
    if len(head) < _HEAD_SIZE and not decoding.decode(head).strip():
        raise Invalid("The document is empty.")
    encoding = decoding.xml_encoding_of(head[:_HEAD_SIZE])
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    for index, chunk in enumerate(itertools.chain([head], filter(None, chunks), [b""])):
        try:
            text = decoder.decode(chunk, final=not chunk)
            if encoding == "iso8859-1":
                text = text.translate(decoding.LATIN_1_TO_WINDOWS)
            if index == 0:
                text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text, count=1)
            yield text.encode()
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                line += error.object[: error.start].count(b"\n")
            name = encoding.removesuffix("-sig").upper()
            raise Invalid(
                f"The bytes are not valid in the encoding {name}. Save the document "
                "as UTF-8, or name its real encoding in the XML declaration.",
                line=line,
            ) from None
        line += text.count("\n")


class _Prolog:
    """Watches what stands before the root, to stop at an entity before anything expands it."""

    class Ended(Exception):
        pass

    def __init__(self) -> None:
        self.parser = expat.ParserCreate("utf-8")
        self.parser.EntityDeclHandler = self._refuse
        self.parser.StartElementHandler = self._end

    def has_ended(self, chunk: bytes) -> bool:
        try:
            self.parser.Parse(chunk)
        except self.Ended:
            return True
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code).removeprefix("not well-formed ").strip("()")
            raise Invalid(f"The XML is not well-formed: {reason}.", line=error.lineno) from None
        return False

    def _refuse(self, name: str, *details: object) -> None:
        raise Invalid(
            f"The XML declares the entity {quoted(name)}. Entity declarations are not accepted.",
            line=self.parser.CurrentLineNumber,
        )

    def _end(self, *details: object) -> None:
        raise self.Ended

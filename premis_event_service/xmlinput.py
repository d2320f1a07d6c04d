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

from .errors import Invalid, quoted

MAX_DEPTH = 256
TOO_DEEP = f"The XML is nested deeper than the limit of {MAX_DEPTH} levels."

# Longest first: UTF-32's little-endian mark begins with UTF-16's.
_SIGNATURES = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WIDE_WITHOUT_MARK = (
    (re.compile(rb"[<\s]\0\0\0"), "utf-32-le"),
    (re.compile(rb"\0\0\0[<\s]"), "utf-32-be"),
    (re.compile(rb"[<\s]\0"), "utf-16-le"),
    (re.compile(rb"\0[<\s]"), "utf-16-be"),
)
_EBCDIC_START = "<?xm".encode("cp037")
_DECLARED = re.compile(r"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]*)["']""")
_DECLARATION = re.compile(r"[\ufeff\s]*(?:<\?xml\s[^>]*\?>)?")
_NOT_CHARACTER_SETS = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined"}
_HEAD_SIZE = 4096
# UTF-8, and nothing before the root in which an entity could be declared.
_PLAIN_START = re.compile(
    rb"""(?:<\?xml version=["']1\.0["'](?: encoding=["'](?:utf|UTF)-8["'])? ?\?>\s*)?<[A-Za-z_]"""
)
_FOR_PLAIN = etree.XMLParser(resolve_entities=False, no_network=True, collect_ids=False)


class NothingExternal(etree.Resolver):
    """With ``collect_ids=False``, libxml2 would open the file that a DOCTYPE names."""

    def resolve(self, url: Any, public_id: Any, context: Any) -> Any:
        return self.resolve_string("", context)


def parse(body: bytes) -> etree._Element:
    """The root of a whole document. Nothing is fetched and no entity is expanded."""
    if _PLAIN_START.match(body) and body.count(b"<") <= MAX_DEPTH:
        with suppress(etree.XMLSyntaxError, UnicodeError):  # The long way says what is wrong.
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
    """A parser's complaint as a refusal."""
    reason = re.sub(r",? line \d+, column \d+$", "", error.msg or "").strip()
    if "depth" in reason:
        return Invalid(TOO_DEEP, line=error.lineno)
    return Invalid(f"The XML is not well-formed: {reason}.", line=error.lineno)


def refuse_undeclared_entities(log: Iterable[etree._LogEntry]) -> None:
    """Under an external DOCTYPE, libxml2 only warns of ``&name;``, and drops what it stood for."""
    for entry in log:
        if entry.type_name == "WAR_UNDECLARED_ENTITY":
            raise Invalid(f"The XML is not well-formed: {entry.message}.", line=entry.line)


def clean_chunks(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """A document in any encoding as UTF-8 with no declaration, on the same line numbers.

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
    if len(head) < _HEAD_SIZE and not head.strip(b" \t\r\n\xef\xbb\xbf"):
        raise Invalid("The document is empty.")
    encoding = _encoding(head)
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    for index, chunk in enumerate(itertools.chain([head], filter(None, chunks), [b""])):
        try:
            text = decoder.decode(chunk, final=not chunk)
            if encoding == "iso8859-1":
                # Windows saves "Latin-1" with quotes, dashes and the euro in place of controls.
                text = re.sub("[\x80-\x9f]", _as_windows, text)
            if index == 0:
                text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text, count=1)
            yield text.encode()
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                line += error.object[: error.start].count(b"\n")
            raise Invalid(
                f"The bytes are not valid in the encoding {encoding.upper()}. Save the document "
                "as UTF-8, or name its real encoding in the XML declaration.",
                line=line,
            ) from None
        line += text.count("\n")


def _encoding(head: bytes) -> str:
    """The bytes outrank the declaration, which editors leave as it was when they re-encode."""
    for signature, encoding in _SIGNATURES:
        if head.startswith(signature):
            return encoding
    for pattern, encoding in _WIDE_WITHOUT_MARK:
        if pattern.match(head):
            return encoding
    start = head[:_HEAD_SIZE].decode("cp037" if head.startswith(_EBCDIC_START) else "latin-1")
    declared = _DECLARED.match(start)
    if declared is None:
        return "utf-8"
    with suppress(LookupError, ValueError):
        encoding = codecs.lookup(_python_name(declared[1])).name
        if encoding.startswith(("utf-16", "utf-32")):
            return "utf-8"
        if encoding not in _NOT_CHARACTER_SETS:
            "<".encode(encoding)  # Refuses codecs that are not for text, such as zlib.
            return encoding
    raise Invalid(f"The XML declaration names an unknown encoding, {quoted(declared[1])}.")


def _python_name(encoding: str) -> str:
    """Python knows some registered encodings only by their code page."""
    name = re.sub(r"^(?:windows-|ibm0*)(\d{3,})$", r"cp\1", encoding.strip().lower())
    return "cp932" if name == "windows-31j" else re.sub(r"^(iso-8859-[68])-[ie]$", r"\1", name)


def _as_windows(control: re.Match[str]) -> str:
    return control[0].encode("latin-1").decode("cp1252", "ignore") or control[0]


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

"""Telling a file's format from its content, and opening it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from itertools import chain
from operator import attrgetter

from ..common import decoding
from ..documents import Document, Options, sniffing
from ..errors import Invalid
from . import json_stream, table, workbook
from .collected import Collected
from .formats import FORMATS, PREMIS, format_named
from .protocol import Format, Items, Reading, Source, Syntax
from .refusals import NoTable, located
from .text import Input, is_text
from .unknown_formats import UnknownFormat, unknown, what_is, with_formats

HEAD_SIZE = 8192
#: The most characters in a row, a line or a JSON event. Storing one takes ten times its size.
MAX_ROW = 16 * 1024 * 1024
# As where a script's warning was saved with the document. The parser says what is wrong.
_XML_AFTER_TEXT = re.compile(r"^[ \t]*<(?:\?xml|[\w:]+ xmlns)", re.MULTILINE)


def open_source(
    chunks: Iterable[bytes],
    options: Options | None = None,
    *,
    open_xml: Callable[[Iterable[bytes], Options], Source] = Document,
    is_searching: bool = False,
    progress: Callable[[int], object] | None = None,
) -> Source:
    """Read a file to its end. Raises ``Invalid`` if nothing of it may be stored.

    With ``is_searching``, the file is one of many, so it must show by itself that it is in the
    options' format. ``progress`` is told of each row or the like that has been read.
    """
    options, rest = options or Options(), iter(chunks)
    wanted, head = format_named(options.source_format), _head_of(rest)
    chunks = chain([head], rest)
    is_xml = sniffing.starts_as_xml(head) or not decoding.decode(head).strip()
    found = xml_format_of(head) if is_xml else None
    if wanted == PREMIS.name or (found is PREMIS and not wanted):
        return open_xml(chunks, options)
    is_other_xml = found and wanted not in ("", found.name)
    if is_other_xml or not (is_xml or is_text(head) or head.startswith(b"PK")):
        raise unknown(head, wanted)
    largest = options.max_bytes if is_xml else min(options.max_bytes or MAX_ROW, MAX_ROW)
    with closing(Input(chunks, largest)) as file:
        if workbook.is_workbook(file):
            return Collected(_read_sheets(file, options, wanted, is_searching), options, progress)
        if not found and is_text(head):
            found = _format_to_read(file, options, wanted, is_searching)
        if found:
            return Collected(found.read(file, options), options, progress)
        if not wanted and is_text(head) and _XML_AFTER_TEXT.search(file.head):
            return open_xml(file.chunks(), options)
        raise unknown(head, wanted)


def xml_format_of(head: bytes) -> Format:
    """Return the format of the XML document that starts so."""
    text = decoding.decode(head[: 8 * HEAD_SIZE]).encode("utf-8", "replace")
    with closing(Input([text])) as start:
        return _first_to_recognise(start, Options(), {Syntax.XML}) or PREMIS


def format_of(file: Input, options: Options) -> Format | None:
    """Return the format that recognises a file of text that is not XML, if one does."""
    syntaxes = {Syntax.JSON} if json_stream.is_json(file) else {Syntax.TABLE, Syntax.TEXT}
    return _first_to_recognise(file, options, syntaxes)


def _first_to_recognise(file: Input, options: Options, syntaxes: set[Syntax]) -> Format | None:
    for format in sorted(FORMATS, key=attrgetter("is_asked_last")):
        if syntaxes.intersection(format.syntaxes) and format.recognises(file, options):
            return format
    return None


def _head_of(chunks: Iterator[bytes]) -> bytes:
    head = b""
    for chunk in chunks:
        head += chunk
        if len(head) >= HEAD_SIZE:
            break
    return head


def _format_to_read(
    file: Input, options: Options, wanted: str, is_searching: bool
) -> Format | None:
    """Return the format in which to read a file that is not XML, given the one that is wanted."""
    if wanted and not is_searching:
        named = next(format for format in FORMATS if format.name == wanted)
        fits = named.syntaxes != (Syntax.XML,) and named.recognises(file, options)
        return named if fits or named.tries_any_file else None
    if found := format_of(file, options):
        return found if wanted in ("", found.name) else None
    # What is left may be a table that only its shape reveals.
    is_other = is_searching or what_is(next(file.chunks())) or _XML_AFTER_TEXT.search(file.head)
    return None if is_other or not table.find(file, options) else table.FORMAT


def _read_sheets(file: Input, options: Options, wanted: str, is_searching: bool) -> Items:
    """Read each sheet as a file of its own. One that is no table of events is passed over."""
    passed_over: list[tuple[str, Invalid]] = []
    has_read_any = False
    for sheet in workbook.sheets(file):
        if sheet.is_hidden:
            passed_over.append((sheet.title, UnknownFormat("It is hidden.")))
        elif sheet.head.strip():
            try:
                yield from _read_sheet(sheet, options, wanted, is_searching)
                has_read_any = True
            except (NoTable, UnknownFormat) as refusal:
                passed_over.append((sheet.title, refusal))
            except Invalid as refusal:
                raise located(refusal, sheet=sheet.title) from None
    if passed_over and not has_read_any:
        title, why = min(passed_over, key=lambda it: isinstance(it[1], UnknownFormat))
        raise located(why if isinstance(why, NoTable) else with_formats(why.reason), sheet=title)
    for title, why in passed_over:
        yield Reading("holding no events", remarks=(why.reason,), sheet=title, passed_over=why)


def _read_sheet(sheet: workbook.Sheet, options: Options, wanted: str, is_searching: bool) -> Items:
    found = _format_to_read(sheet, options, wanted, is_searching)
    if not found:
        raise UnknownFormat("It has no row of known headers.")
    for item in found.read(sheet, options):
        if not isinstance(item, Reading):
            item = sheet.refusal_of(item.line) or item
        if isinstance(item, Invalid):
            yield located(item, sheet=sheet.title)
        else:
            yield item._replace(sheet=sheet.title)

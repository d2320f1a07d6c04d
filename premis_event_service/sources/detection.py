"""Telling a file's format from its content, and opening it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from itertools import chain
from typing import NamedTuple

from ..common import decoding
from ..documents import Document, Options, sniffing
from ..errors import Invalid, quoted
from . import avp_fixity, clamav, droid, jhove, json_events, siegfried, table, workbook
from .collected import Collected
from .columns import NoTable
from .csv_export import ExportReader, find_export
from .protocol import Items, Reading, Source
from .text import Input, is_text
from .unknown_formats import KNOWN_FORMATS, UnknownFormat, unknown, what_is


class Format(NamedTuple):
    #: What ``--from`` calls it.
    name: str
    recognises: Callable[[Input, Options], bool]
    read: Callable[[Input, Options], Items]


def _read_table(file: Input, options: Options) -> Items:
    export = find_export(file)
    return ExportReader(export, options).items() if export else table.read(file, options)


#: The formats that are text, and no XML. The first that recognises a file reads it.
FORMATS = (
    Format("siegfried", siegfried.recognises, siegfried.read),
    Format("json", json_events.recognises, json_events.read),
    Format("droid", droid.recognises, droid.read),
    Format("fixity", avp_fixity.recognises, avp_fixity.read),
    Format("table", table.recognises, _read_table),
    Format("clamav", clamav.recognises, clamav.read),
)
FORMAT_NAMES = ("premis", "json", "table", "droid", "siegfried", "jhove", "clamav", "fixity")
_OTHER_NAMES = {
    **dict.fromkeys(("csv", "tsv", "xlsx"), "table"),
    "xml": "premis",
    "mets": "premis",
    "jsonl": "json",
    "clamscan": "clamav",
}
_HEAD = 8192
# As where a script's warning was saved with the document. The parser says what is wrong.
_XML_AFTER_TEXT = re.compile(r"^[ \t]*<(?:\?xml|[\w:]+ xmlns)", re.MULTILINE)


def format_named(name: str) -> str:
    """Return the one of ``FORMAT_NAMES`` that ``--from`` means, if it is given."""
    own = name.strip().lower()
    own = _OTHER_NAMES.get(own, own)
    if own and own not in FORMAT_NAMES:
        raise Invalid(f"from: {quoted(name)} is no format. They are {', '.join(FORMAT_NAMES)}.")
    return own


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
    if is_xml and wanted in ("", "jhove") and jhove.is_report(head):
        return Collected(jhove.read(chunks, options), options, progress)
    if wanted == "premis" or (is_xml and not wanted):
        return open_xml(chunks, options)
    if is_xml or not (is_text(head) or head.startswith(b"PK")):
        raise unknown(head, wanted)
    with closing(Input(chunks, options.max_bytes)) as file:
        if workbook.is_workbook(file):
            return Collected(_read_sheets(file, options, wanted, is_searching), options, progress)
        found = _format_of(file, options, wanted, is_searching) if is_text(head) else None
        if found:
            return Collected(found.read(file, options), options, progress)
        if not wanted and is_text(head) and _XML_AFTER_TEXT.search(file.head):
            return open_xml(file.chunks(), options)
        raise unknown(head, wanted)


def _head_of(chunks: Iterator[bytes]) -> bytes:
    head = b""
    for chunk in chunks:
        head += chunk
        if len(head) >= _HEAD:
            break
    return head


def _format_of(file: Input, options: Options, wanted: str, is_searching: bool) -> Format | None:
    named = {it.name: it for it in FORMATS}
    if wanted and not is_searching:
        # These two can try any file, and then say what it lacks.
        fits = wanted in ("json", "table") or (
            wanted in named and named[wanted].recognises(file, options)
        )
        return named[wanted] if fits else None
    is_json = json_events.is_json(file)
    for found in FORMATS:
        if (not is_json or found.name in ("siegfried", "json")) and found.recognises(file, options):
            return found if wanted in ("", found.name) else None
    is_other = is_searching or what_is(next(file.chunks())) or _XML_AFTER_TEXT.search(file.head)
    return None if is_other or not table.find(file, options) else named["table"]


def _read_sheets(file: Input, options: Options, wanted: str, is_searching: bool) -> Items:
    """Read each sheet as a file of its own. One that is no table of events is passed over."""
    passed_over: list[tuple[str, Invalid]] = []
    sheets = 0
    for title, sheet in workbook.sheets(file):
        if not sheet.head.strip():
            continue
        sheets += 1
        try:
            found = _format_of(sheet, options, wanted, is_searching)
            if not found:
                raise UnknownFormat(f"It has no row of known headers. {KNOWN_FORMATS}")
            for item in found.read(sheet, options):
                if isinstance(item, Reading):
                    yield item._replace(sheet=title)
                else:
                    yield _on_sheet(title, item) if isinstance(item, Invalid) else item
        except (NoTable, UnknownFormat) as refusal:
            passed_over.append((title, refusal))
        except Invalid as refusal:
            raise _on_sheet(title, refusal) from None
    if passed_over and len(passed_over) == sheets:
        raise _on_sheet(*min(passed_over, key=lambda it: isinstance(it[1], UnknownFormat)))
    for title, why in passed_over:
        remarks = (why.reason,) if isinstance(why, NoTable) else ()
        yield Reading("holding no events", remarks=remarks, sheet=title)


def _on_sheet(title: str, refusal: Invalid) -> Invalid:
    return type(refusal)(f"Sheet {quoted(title)}: {refusal.reason}", line=refusal.line)

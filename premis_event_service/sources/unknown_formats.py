"""Refusing a file in no known format by what it is."""

from __future__ import annotations

import re

from ..common import decoding
from ..errors import Invalid
from .formats import known_formats
from .text import is_text

_BINARY = {
    rb"%PDF": "a PDF document",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Office file, such as xls. Save it as xlsx or CSV",
    rb"PK.{0,200}opendocument\.spreadsheet": "an OpenDocument spreadsheet. Save it as xlsx or CSV",
    rb"PK.*word/": "a Word document",
    rb"PK.*xl/": "a workbook that is damaged, or not xlsx",
    rb"PK[\3\5]": "a zip file. Unpack it first",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc|Rar!|\x28\xb5\x2f\xfd": "compressed. Unpack it first",
    rb".{257}ustar": "a tar file. Unpack it first",
    rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*": "an image",
    rb"SQLite format": "an SQLite database",
    rb"\{\\rtf": "an RTF document",
}
_TEXT = {
    r"\s*\Z": "empty",
    r"\s*<": "XML",
    r'\s*\{\s*"jhove"': "JHOVE's JSON output. Run JHOVE with -h xml",
    r"\s*[\[{]": "JSON, or something like it, with no event",
    r"%%%% HASHDEEP|\\?[0-9a-fA-F]{32,128} ": "a list of checksums, which check-files reads",
    r"BagIt-Version": "part of a bag, which check-files reads",
    r"Jhove \(Rel": "JHOVE's text output. Run JHOVE with -h xml",
    r"---\s+\w+ *:|%YAML": "YAML that Siegfried did not write",
}


class UnknownFormat(Invalid):
    """A file in none of the formats, or not in the one that was asked for."""


def unknown(head: bytes, wanted: str = "") -> UnknownFormat:
    """Return the refusal of a file that starts so. ``wanted`` is the format that was asked for."""
    if wanted:
        return with_formats(f"The file is not in the format {wanted!r}.")
    return with_formats(f"The file is {what_is(head) or 'plain text, not XML'}.")


def with_formats(reason: str) -> UnknownFormat:
    """Return a refusal that goes on to list the formats."""
    return UnknownFormat(f"{reason} The known formats are {known_formats()}.")


def what_is(head: bytes) -> str:
    """Say what a file is, if its start tells."""
    for pattern, kind in _BINARY.items():
        if re.match(pattern, head, re.DOTALL):
            return kind
    if not is_text(head):
        return "binary data"
    text = decoding.decode(head)
    return next((kind for pattern, kind in _TEXT.items() if re.match(pattern, text)), "")

"""Bytes into text. Every reader of a user's file asks here which encoding the file has.

The standard library tells the Unicode encodings apart. The rest is what releases have read, and
what a derived UUID depends on. lxml refuses some of that XML and gives other text for ISO-8859-1,
and a library that guesses, such as charset-normalizer, takes Windows-1252 for Windows-1250.
"""

from __future__ import annotations

import codecs
import json
import re
from contextlib import suppress

from ..errors import Invalid, quoted

#: A byte that is not UTF-8, in a text that was decoded with ``surrogateescape``.
NOT_UTF_8 = re.compile("[\udc80-\udcff]")
#: For ``str.translate``: Windows has quotes, dashes and the euro in place of Latin-1's controls.
LATIN_1_TO_WINDOWS = {n: bytes([n]).decode("cp1252", "ignore") or chr(n) for n in range(0x80, 0xA0)}

EBCDIC_XML_START = "<?xm".encode("cp037")
_DECLARED = re.compile(r"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]*)["']""")
_NOT_CHARACTER_SETS = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined"}


def encoding_of(head: bytes, default: str = "utf-8") -> str:
    """Return the encoding that a file's byte-order mark or zero bytes show, or else the default."""
    shown = json.detect_encoding(head)
    return default if shown == "utf-8" else shown


def decode(content: bytes, default: str = "utf-8") -> str:
    """Return a file's text. Bytes that are not UTF-8 are kept as Python keeps them in a path."""
    encoding = encoding_of(content, default)
    try:
        return content.decode(encoding, "surrogateescape")
    except UnicodeDecodeError:  # That handler keeps no byte below 128, as UTF-16 may need.
        return content.decode(encoding, "replace")


def or_windows_1252(line: str) -> str:
    """Return a line as it is or, if some of its bytes were not UTF-8, read as Windows-1252."""
    if not NOT_UTF_8.search(line):
        return line
    return line.encode("utf-8", "surrogateescape").decode("latin-1").translate(LATIN_1_TO_WINDOWS)


def xml_encoding_of(head: bytes) -> str:
    """Return the encoding of the XML document that starts so. Raises ``Invalid``.

    The bytes outrank the declaration, which editors leave as it was when they re-encode.
    """
    if shown := encoding_of(head, default=""):
        return shown
    start = head.decode("cp037" if head.startswith(EBCDIC_XML_START) else "latin-1")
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
    """Return Python's name for an encoding. It knows some only by their code page."""
    name = re.sub(r"^(?:windows-|ibm0*)(\d{3,})$", r"cp\1", encoding.strip().lower())
    return "cp932" if name == "windows-31j" else re.sub(r"^(iso-8859-[68])-[ie]$", r"\1", name)

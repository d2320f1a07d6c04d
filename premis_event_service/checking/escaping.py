"""Escaping paths: reversibly for an event's XML, and readably for people."""

from __future__ import annotations

import re
import unicodedata

_NOT_TEXT = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffd-\uffff]")
_ESCAPED_BYTE = re.compile("\ufffd([0-9A-F]{2})".encode())


def as_text(path: str) -> str:
    """Spell a path so that XML can hold it: a byte that it cannot is U+FFFD and two hex digits."""
    return _NOT_TEXT.sub(lambda match: as_escapes(match[0]), path)


def as_escapes(text: str) -> str:
    """Escape every byte of a text, in the way that ``as_text`` does."""
    return "".join(f"\ufffd{byte:02X}" for byte in text.encode("utf-8", "surrogateescape"))


def as_path(text: str) -> str:
    """Undo ``as_text``."""
    if "\ufffd" not in text:
        return text
    raw = _ESCAPED_BYTE.sub(lambda it: bytes.fromhex(it[1].decode()), text.encode())
    return raw.decode("utf-8", "surrogateescape")


def printable(text: str) -> str:
    """Escape line breaks, a terminal's control codes, and bytes that are no text."""
    if text.isprintable():
        return text
    return "".join(
        it if it.isprintable() or unicodedata.category(it) == "Zs" else repr(it)[1:-1]
        for it in text
    )

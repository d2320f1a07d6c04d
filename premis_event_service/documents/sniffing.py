"""Telling from a file's bytes, in any encoding, whether it is worth parsing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..common import decoding

#: A file with none of these has no PREMIS event, agent or object, and is no METS.
SIGNS_OF_METADATA = (
    *(b"premis", b"loc.gov/mets", b"eventidentifier", b"agentidentifier", b"objectidentifier"),
    *(b"eventdatetime", b"eventdetailinformation", b"eventoutcomeinformation"),
    decoding.EBCDIC_XML_START.lower(),
)


def starts_as_xml(head: bytes) -> bool:
    """Return whether a file's first character that is not blank is "<"."""
    if head.startswith((b"<", decoding.EBCDIC_XML_START)):
        return True
    return decoding.decode(head).lstrip("\ufeff\0 \t\r\n").startswith("<")


class Watch:
    """Looks for any of some lower-case words in a file that passes by in pieces."""

    def __init__(self, words: Sequence[bytes]) -> None:
        self._words = words
        self._tail = b""
        self.has_seen = False

    def look(self, chunk: bytes) -> bool:
        """Look at the next piece, and return whether a word has been seen by now."""
        if not self.has_seen:
            text = self._tail + chunk.replace(b"\0", b"").lower()
            self.has_seen, self._tail = any(word in text for word in self._words), text[-64:]
        return self.has_seen


def mentions(chunks: Iterable[bytes], words: Sequence[bytes]) -> bool:
    """Return whether a file has any of these lower-case words. Stop reading at the first."""
    return any(map(Watch(words).look, chunks))

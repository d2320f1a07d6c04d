"""A file that can be read again and again, as text in whichever encoding it was saved."""

from __future__ import annotations

import codecs
import io
import re
import tempfile
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import cached_property
from itertools import islice
from typing import IO

from ..common import decoding
from ..errors import Invalid

_CHUNK = 64 * 1024
_IN_MEMORY = 1024 * 1024
#: The most characters that are held for one event, unless the caller sets another limit.
LARGEST_ITEM = 64 * 1024 * 1024
EXCELS_EPOCH = datetime(1899, 12, 30)

_CONTROL = re.compile("[\0-\x08\x0e-\x19]")


def is_text(head: bytes) -> bool:
    """Return whether the start of a file is text, allowing for a few control characters."""
    text = decoding.decode(head)
    if decoding.encoding_of(head).endswith(("-le", "-be")) and max(text[:2]) > "\xff":
        return False  # A zero byte near the start, as UTF-16 has without its mark, and no letters.
    return len(_CONTROL.findall(text)) <= len(text) // 100 + 1


def too_large(limit: int, line: int | None) -> Invalid:
    return Invalid(f"One event takes more than the limit of {limit:,} characters.", line=line)


class Input:
    """A copy of a file, on disk if it is large. Close it after use."""

    #: The day from which a spreadsheet's numbers for dates count.
    epoch = EXCELS_EPOCH

    def __init__(self, chunks: Iterable[bytes], largest: int | None = None) -> None:
        self.largest = largest or LARGEST_ITEM
        #: Whether a line that has been read was not UTF-8.
        self.is_windows = False
        self.file: IO[bytes] = io.BytesIO()
        self.size = 0
        try:
            for chunk in chunks:
                self.write(chunk)
        except BaseException:
            self.close()
            raise

    def write(self, chunk: bytes) -> None:
        """Add to the end, before anything is read."""
        self.size += self.file.write(chunk)
        # As SpooledTemporaryFile does, which zipfile cannot read in Python 3.10.
        if isinstance(self.file, io.BytesIO) and self.size > _IN_MEMORY:
            held, self.file = self.file, tempfile.TemporaryFile()  # noqa: SIM115
            self.file.write(held.getvalue())

    def close(self) -> None:
        self.file.close()

    def unformatted(self, row: int) -> dict[int, str]:
        """Return by position the values of a row's cells that a number format shows otherwise."""
        return {}

    def remarks(self) -> tuple[str, ...]:
        return ("It is not UTF-8, so it was read as Windows-1252.",) if self.is_windows else ()

    @cached_property
    def head(self) -> str:
        """The start of the text, by which its format is told."""
        return "".join(islice(self.pieces(), 2))

    def chunks(self) -> Iterator[bytes]:
        """Yield the bytes. Several readers may be under way at once."""
        for start in range(0, self.size, _CHUNK):
            self.file.seek(start)
            yield self.file.read(_CHUNK)

    def pieces(self) -> Iterator[str]:
        """Yield the text in pieces, with every line break as a line feed."""
        for piece in self._decoded():
            if not piece.isascii():
                if decoding.NOT_UTF_8.search(piece):
                    self.is_windows = True
                    piece = "\n".join(map(decoding.or_windows_1252, piece.split("\n")))
                # Files that were joined keep their byte-order marks.
                piece = piece.replace("\n\ufeff", "\n").lstrip("\ufeff")
            yield piece

    def lines(self) -> Iterator[str]:
        """Yield each line with its line feed."""
        unended: list[str] = []
        number, size = 1, 0
        for piece in self.pieces():
            lines = io.StringIO(piece).readlines()
            last = lines.pop() if lines and not piece.endswith("\n") else ""
            if lines and unended:
                lines[0], unended, size = "".join([*unended, lines[0]]), [], 0
            yield from lines
            number += len(lines)
            if last:
                unended.append(last)
                size += len(last)
            if size > self.largest:
                raise too_large(self.largest, number)
        last, unended = "".join(unended).rstrip("\x1a\0"), []  # The end-of-file mark of DOS.
        if last:
            yield last

    def _decoded(self) -> Iterator[str]:
        """Yield the decoded text in pieces. Each ends with a line, unless a line is very long."""
        encoding = decoding.encoding_of(next(self.chunks(), b""))
        errors = "surrogateescape" if encoding.startswith("utf-8") else "strict"
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), True)
        rest = ""
        try:
            for chunk in self.chunks():
                text = rest + decoder.decode(chunk)
                end = text.rfind("\n") + 1 or len(text)
                yield text[:end]
                rest = text[end:]
            yield rest + decoder.decode(b"", final=True)
        except UnicodeError:
            raise Invalid(f"The bytes are not valid in the encoding {encoding.upper()}.") from None

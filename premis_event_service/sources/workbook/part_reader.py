"""Reading one XML part of a workbook, with no tree: a sheet has millions of tiny elements."""

from __future__ import annotations

import re
from collections.abc import Iterable
from xml.parsers import expat

from ... import xmlinput
from ...errors import Invalid

#: The most bytes in one cell, text or tag. Excel allows a cell 32,767 characters.
MAX_CELL = 2**20
# Excel's spelling of an underscore and of white space.
_ESCAPES = {"_x005F_": "_", "_x000A_": "\n", "_x0009_": "\t"}
_ESCAPE = re.compile("|".join(_ESCAPES))


class PartReader:
    """Is told of each element's start and end, by its name without a prefix.

    It collects the text of each ``t``, ``v`` and ``f`` element, for ``take_text``.
    """

    def __init__(self) -> None:
        #: The names of the open elements.
        self.open: list[str] = []
        self._texts: list[str] = []
        self._text_size = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        """See a start tag."""

    def end(self, name: str) -> None:
        """See an end tag."""

    def take_text(self) -> str:
        """Return the text that has been collected since the last call."""
        text, self._texts, self._text_size = "".join(self._texts), [], 0
        if "_x0" in text:  # The last is a carriage return, half of a Windows line break.
            text = _ESCAPE.sub(lambda found: _ESCAPES[found[0]], text).replace("_x000D_", "")
        return text

    def read(self, chunks: Iterable[bytes]) -> None:
        """Parse the part. Raises ``Invalid``, or ``ExpatError`` if it is not well-formed."""
        parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        size = 0
        for chunk in xmlinput.clean_chunks(chunks):
            parser.Parse(chunk)
            size += len(chunk)
            # The parser keeps a tag or a comment until its end.
            if max(self._text_size, size - parser.CurrentByteIndex) > MAX_CELL:
                raise Invalid(f"The workbook has a cell past the limit of {MAX_CELL:,} bytes.")
            if len(self.open) > xmlinput.MAX_DEPTH:
                raise Invalid(xmlinput.TOO_DEEP)
        parser.Parse(b"", True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.open.append(name := tag.rpartition(":")[2])
        self.start(name, attributes)

    def _end(self, tag: str) -> None:
        self.end(self.open.pop())

    def _characters(self, text: str) -> None:
        # rPh is a guide to the pronunciation of the text before it.
        if self.open[-1] in ("t", "v", "f") and "rPh" not in self.open:
            self._texts.append(text)
            self._text_size += len(text)

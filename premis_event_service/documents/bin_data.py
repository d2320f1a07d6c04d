"""The file that a METS ``binData`` element holds as base64."""

from __future__ import annotations

import base64
import tempfile
from collections.abc import Iterator

from lxml import etree

from ..errors import Invalid
from . import sniffing
from .parsing import Visitor, visit

_CHUNK = 64 * 1024
_HEAD = 4096


class BinData:
    """Decodes the element's text as it is parsed. Keeps the file only if it begins as XML does."""

    def __init__(self, element: etree._Element) -> None:
        self.element = element
        self._file = tempfile.SpooledTemporaryFile(16 * _CHUNK)  # noqa: SIM115
        self._head, self._undecoded = b"", ""
        self._problem = ""

    def take_text(self) -> None:
        """Decode the text that the element has now. The caller then drops that text."""
        if not self._problem:
            pieces = [self.element.text, *(comment.tail for comment in self.element)]
            text = self._undecoded + "".join("".join(filter(None, pieces)).split())
            whole = len(text) - len(text) % 4
            self._undecoded = text[whole:]
            self._decode(text[:whole])

    def holds_metadata(self, says_premis: bool, max_bytes: int | None) -> bool:
        """Return whether the element, which has ended, has well-formed XML that may hold PREMIS.

        Raises ``Invalid`` if there should be PREMIS in it, but it cannot be read.
        """
        self.take_text()
        self._decode(self._undecoded + "=" * (-len(self._undecoded) % 4))
        if self._head and not sniffing.starts_as_xml(self._head):
            self._problem = self._problem or "is not XML"
        has_signs = sniffing.mentions(self.chunks(), sniffing.SIGNS_OF_METADATA)
        if self._problem and (says_premis or (has_signs and sniffing.starts_as_xml(self._head))):
            raise Invalid(f"The content of this binData {self._problem}.")
        if self._problem or not has_signs:
            return False
        try:
            visit(self.chunks(), Visitor(), max_bytes)
        except Invalid as refusal:
            raise Invalid(f"The content of this binData cannot be read. {refusal}") from None
        return True

    def chunks(self) -> Iterator[bytes]:
        self._file.seek(0)
        while chunk := self._file.read(_CHUNK):
            yield chunk

    def close(self) -> None:
        self._file.close()

    def _decode(self, text: str) -> None:
        try:
            data = base64.b64decode(text, validate=True)
        except ValueError:
            self._problem = self._problem or "is not base64"
            return
        self._head += data[: _HEAD - len(self._head)]
        if len(self._head) == _HEAD and not sniffing.starts_as_xml(self._head):
            self._problem = self._problem or "is not XML"
        else:
            self._file.write(data)

"""What a package's manifests expect, whatever their kind."""

from __future__ import annotations

import codecs
import hashlib
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .files import Files, cause, leads_outside, plain

CHANGED, MISSING, UNREADABLE, EXTRA = "Changed", "Missing", "Unreadable", "Extra"
OUTSIDE, REWRITTEN = "Outside the package", "Manifest changed"

_LINE_END = re.compile("\r\n|\n|\r")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Problem(NamedTuple):
    """Something that is wrong with one path. If it is no failure, it is a warning."""

    kind: str
    path: str
    reason: str = ""
    is_failure: bool = True


class Manifest:
    """Filled by the module of a kind of package. What cannot be read goes into ``problems``."""

    def __init__(self, files: Files) -> None:
        self.files = files
        #: For each file that is there, the algorithms and digests that it should have.
        self.expected: dict[str, tuple[tuple[str, str], ...]] = {}
        #: The SHA-256 of each manifest, by its name.
        self.digests: dict[str, str] = {}
        self.problems: set[Problem] = set()

    def expect(self, spellings: Sequence[str], algorithm: str, digest: str) -> str | None:
        """Note a file's digest, and return its path if it is there under any of the spellings."""
        for spelling in spellings:
            if name := self.files.find(spelling):
                self.expected[name] = (*self.expected.get(name, ()), (algorithm, digest.lower()))
                return name
        if leads_outside(spellings[0]):
            self.fail(OUTSIDE, spellings[0])
        else:
            self.fail(MISSING, plain(spellings[0]))
        return None

    def fail(self, kind: str, path: str, reason: str = "") -> None:
        self.problems.add(Problem(kind, path, reason))

    def read(self, name: str) -> bytes | None:
        """Return a file's content, or note why there is none."""
        if not self.files.has(name):
            self.fail(MISSING, name)
            return None
        try:
            return self.files.read(name)
        except OSError as error:
            self.fail(UNREADABLE, name, cause(error))
            return None

    def read_manifest(self, name: str, encoding: str = "utf-8") -> str | None:
        """Return a manifest's text and note its digest, or note why there is none."""
        if (content := self.read(name)) is None:
            return None
        self.digests[name] = hashlib.sha256(content).hexdigest()
        return decode(content, encoding)

    def follows_from(self, name: str, digest: str) -> bool:
        """Return whether this is a later version of the manifest that had this name and digest."""
        return False


def decode(content: bytes, encoding: str = "utf-8") -> str:
    """Return a file's text. Bytes that are no UTF-8 are kept, as they are in a file's name."""
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark))
    encoding = next(marked, encoding)
    try:
        return content.decode(encoding, "surrogateescape")
    except UnicodeDecodeError:
        return content.decode(encoding, "replace")


def lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the lines that are not blank, with their numbers. A form feed ends no line."""
    for number, line in enumerate(_LINE_END.split(text), 1):
        if line.strip():
            yield number, line

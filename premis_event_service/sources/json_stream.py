"""JSON of any size, read one value at a time."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ..errors import Invalid, quoted
from .text import Input, too_large

#: The most values in one event. Each takes up to 100 bytes, however short it is.
MAX_VALUES = 600_000

_SPACE = re.compile(r"[ \t\n]*")
_SIGN = re.compile(r'[",\[\]{}]')
_START = re.compile(r"\s*(?:\{|\[\s*(?:[\]{\[\"]|\d+\s*,|null))")


def is_json(file: Input) -> bool:
    return bool(_START.match(file.head))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Return an object's members. Refuse a key that stands twice, or a value would be lost."""
    if len(found := dict(pairs)) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise Invalid(f"The JSON has the key {quoted(key)} twice in one object.")
    return found


_DECODER = json.JSONDecoder(object_pairs_hook=_without_repeats, strict=False)


def decoded(text: str) -> object:
    """Return the one value in a text."""
    if _is_crowded(text):
        _check_size(text, 0, None)
    try:
        return _DECODER.decode(text)
    except (ValueError, RecursionError) as error:
        raise _not_json(error, 1) from None


def _is_crowded(text: str) -> bool:
    """Return whether a text may hold too many values, by a quick count that includes strings."""
    return len(text) > MAX_VALUES and sum(map(text.count, ",[{")) > MAX_VALUES


def _check_size(text: str, at: int, line: int | None) -> None:
    """Refuse the array or object that starts here, unbuilt, if it has too many values."""
    depth = count = 0
    while sign := _SIGN.search(text, at):
        at = sign.end()
        if sign[0] == '"':
            try:
                _, at = _DECODER.raw_decode(text, sign.start())
            except ValueError:
                return  # The parser stops here too.
        depth += (sign[0] in "[{") - (sign[0] in "]}")
        count += sign[0] in ",[{"
        if depth <= 0:
            return
        if count > MAX_VALUES:
            raise Invalid(f"One event is past the limit of {MAX_VALUES:,} JSON values.", line=line)


def _not_json(error: Exception, first_line: int) -> Invalid:
    if isinstance(error, json.JSONDecodeError):
        reason = error.msg.removesuffix(" at").removesuffix(" starting")
        return Invalid(
            f"The JSON is not well-formed: {reason}.", line=first_line + error.lineno - 1
        )
    what = "is nested too deep" if isinstance(error, RecursionError) else "has too long a number"
    return Invalid(f"The JSON {what}.", line=first_line)


class JsonStream:
    """A position in a file. Each method reads on from there, or raises ``Invalid``."""

    def __init__(self, file: Input, pieces: Iterator[str] | None = None) -> None:
        """Start at the top of a file, or of ``pieces`` that stand for its text."""
        self._pieces, self._largest = pieces or file.pieces(), file.largest
        self._text, self._at, self._is_crowded = "", 0, False
        self.line = 1

    def peek(self) -> str:
        """Go to the next character that is no space, and return it. At the end there is none."""
        while True:
            space = _SPACE.match(self._text, self._at)
            self._go_to(space.end() if space else self._at)
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def value(self) -> tuple[Any, str, int]:
        """Read a whole value. Return it, its text and its line."""
        self.peek()
        while True:
            if self._is_crowded:
                _check_size(self._text, self._at, self.line)
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
            except (ValueError, RecursionError) as error:
                first_line = self.line - self._text.count("\n", 0, self._at)
                if not (self._may_be_cut_short(error) and self._read_more()):
                    raise _not_json(error, first_line) from None
            except Invalid as refusal:
                raise Invalid(refusal.reason, line=self.line) from None
            else:
                if end - self._at > self._largest:
                    raise too_large(self._largest, self.line)
                text, line = self._text[self._at : end], self.line
                if end < len(self._text) or not self._read_more():  # A number may go on.
                    self._go_to(self._at + len(text))
                    return value, text, line

    def array(self) -> Iterator[tuple[Any, str, int]]:
        """Yield each value of an array, as ``value`` returns it."""
        for _ in self._members("[", "]"):
            yield self.value()

    def keys(self) -> Iterator[str]:
        """Yield each key of an object. Read its value before asking for the next."""
        for _ in self._members("{", "}"):
            key = str(self.value()[0])
            self._expect(":")
            yield key

    def _members(self, opening: str, closing: str) -> Iterator[None]:
        self._expect(opening)
        if self.peek() != closing:
            yield
            while self.peek() == ",":
                self._expect(",")
                yield
        self._expect(closing)

    def _expect(self, sign: str) -> None:
        if self.peek() != sign:
            raise Invalid(f"The JSON is not well-formed: Expecting {sign!r}.", line=self.line)
        self._at += 1

    def _go_to(self, position: int) -> None:
        self.line += self._text.count("\n", self._at, position)
        self._at = position

    def _may_be_cut_short(self, error: Exception) -> bool:
        return isinstance(error, json.JSONDecodeError) and (
            error.msg.startswith("Unterminated")
            or error.pos > len(self._text) - len("-Infinity\\u")
        )

    def _read_more(self) -> bool:
        """Double what is at hand, so that a long value is not parsed again for every piece."""
        held = self._text[self._at :]
        if len(held) > self._largest:
            raise too_large(self._largest, self.line)
        more, size = [], 0
        for piece in self._pieces:
            more.append(piece)
            size += len(piece)
            if size > len(held):
                break
        if size:
            self._text, self._at = "".join([held, *more]), 0
            self._is_crowded = _is_crowded(self._text)
        return bool(size)

"""The documents of a YAML file, one at a time, with every value as text."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

import yaml

from ..errors import Invalid
from .text import Input, too_large

# Neither builds anything but texts, lists and dictionaries.
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_LARGEST_DOCUMENT = 2**20
_DEEPEST = 20
# The characters that YAML refuses or takes for line breaks, and private ones to stand in for them.
_CODES = [*range(9), 11, 12, *range(14, 32), *range(0x7F, 0xA0), 0x2028, 0x2029, 0xFFFE, 0xFFFF]
_HIDE = {code: 0x10FF00 + number for number, code in enumerate(_CODES)}
_HIDDEN = re.compile(f"[{''.join(map(chr, _CODES))}]")
_SHOW = {private: code for code, private in _HIDE.items()}


def read(
    file: Input, first: re.Pattern[str], mend: Callable[[str], str]
) -> Iterator[tuple[Any, str, int]]:
    """Yield each document, or why it cannot be read, with its text and its line.

    What stands above the line that matches ``first`` is a title. ``mend`` is given each text first.
    """
    for text, line in _texts(file, first):
        try:
            document = _loaded(mend(text), line)
        except yaml.YAMLError as error:
            problem = getattr(error, "problem", None) or getattr(error, "reason", "")
            document = Invalid(f"The YAML is not well-formed: {problem}.", line=line)
        if isinstance(document, dict):
            document = {key.lower(): value for key, value in document.items()}
        if document:
            yield document, text, line


def _loaded(text: str, line: int) -> Any:
    """Parse a document, which may have control characters in a file's name."""
    hidden = text.translate(_HIDE) if _HIDDEN.search(text) else text
    _refuse_expansion(hidden, line)
    document = yaml.load(hidden, _LOADER)
    return document if hidden == text else _shown(document)


def _shown(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _shown(member) for key, member in value.items()}
    if isinstance(value, list):
        return [_shown(member) for member in value]
    return value and value.translate(_SHOW)


def _texts(file: Input, first: re.Pattern[str]) -> Iterator[tuple[str, int]]:
    lines: list[str] = []
    start = size = 0
    for number, line in enumerate(file.lines(), 1):
        if not start and first.match(line):
            start = number
        if start and line.rstrip() == "---":
            yield "".join(lines), start
            lines, start, size = [], number + 1, 0
        elif start:
            lines.append(line)
            size += len(line)
            if size > _LARGEST_DOCUMENT:
                raise too_large(_LARGEST_DOCUMENT, start)
    yield "".join(lines), start


def _refuse_expansion(text: str, line: int) -> None:
    """Refuse aliases, which can stand for billions of values, and depth, which crashes libyaml."""
    depth = 0
    for event in yaml.parse(text, _LOADER):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if isinstance(event, yaml.AliasEvent):
            raise Invalid("The YAML has an alias, which can expand without bound.", line=line)
        if depth > _DEEPEST:
            raise Invalid(f"The YAML is nested deeper than {_DEEPEST} levels.", line=line)

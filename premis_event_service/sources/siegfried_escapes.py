"""Mending what Siegfried leaves unescaped. It writes JSON and YAML with no library for either."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator

_FILE_START = '{"filename":"'
_LARGEST_FILE = 2**20
# Siegfried's own spacing. A report that another program has written again is sound.
_OWN_JSON = re.compile(r'"filesize": -?\d+,"modified":"[^"]*","errors": "')
_KEY = r'[,{]"(?:errors|basis|warning|details|signature)": ?"'
_END = r'(?=","\w+": ?["\[]|"\})'
_ESCAPED = r'[^"\\]*(?:\\(?:["\\]|u[0-9a-fA-F]{4})[^"\\]*)*'
_UNESCAPED_JSON = re.compile(rf"({_KEY})(?!{_ESCAPED}{_END})((?:(?!{_KEY}).)*?){_END}", re.DOTALL)
_OWN_YAML = re.compile(r"filename : '.*?'\nfilesize : -?\d+\nmodified : ", re.DOTALL)
_SOUND_YAML = re.compile(r"filename : '.*'\nfilesize : .*\nmodified : .*\nerrors   : *\n")
_YAML_TEXT = re.compile(r"^(filename|errors) *: '(.{0,8192}?)'(?=\n\w+ *:)", re.S | re.M)


def mended_json(pieces: Iterable[str], head: str) -> Iterator[str]:
    """Yield a report's text with its errors escaped, as in ``open D:\\new: Access is denied``."""
    if not _OWN_JSON.search(head):
        yield from pieces
        return
    held = ""
    for piece in pieces:
        held += piece
        end = len(held) if len(held) > _LARGEST_FILE else max(held.rfind(_FILE_START), 0)
        yield _UNESCAPED_JSON.sub(_escaped, held[:end])
        held = held[end:]
    yield _UNESCAPED_JSON.sub(_escaped, held)


def _escaped(found: re.Match[str]) -> str:
    return found[1] + json.dumps(found[2], ensure_ascii=False)[1:-1]


def mended_yaml(text: str) -> str:
    """Return a file's record with its name and error quoted anew, where YAML would misread them.

    YAML takes a line break for a space, and older versions do not double an error's apostrophes.
    """

    def requoted(found: re.Match[str]) -> str:
        if "\n" not in found[2] and "'" not in found[2].replace("''", ""):
            return found[0]
        value = found[2].replace("''", "'")
        return f"{found[1]} : {json.dumps(value, ensure_ascii=False)}"

    if _SOUND_YAML.match(text):
        return text
    return _YAML_TEXT.sub(requoted, text, count=2) if _OWN_YAML.match(text) else text

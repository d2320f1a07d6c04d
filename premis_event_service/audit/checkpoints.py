"""Checkpoints: the ledger's size and last hash, to be kept where its writers cannot reach."""

from __future__ import annotations

import json
import re
from typing import Any, NamedTuple

from .. import ledger
from ..errors import Invalid

_SHAPE = '{"size": 135, "hash": "<64 hex digits>"}'
_SIZE = re.compile("[0-9]{1,19}")
_HASH = re.compile("[0-9a-fA-F]{64}")
_SPACE = re.compile(r"[\s\ufeff]*")


class Checkpoint(NamedTuple):
    size: int
    hash: bytes

    def to_json(self) -> dict[str, Any]:
        return {"size": self.size, "hash": self.hash.hex()}


def current(using: str | None = None) -> Checkpoint:
    return Checkpoint(*ledger.head(using))


def read(content: bytes) -> list[Checkpoint]:
    """Return the checkpoints in a file: one, or as many as ``checkpoint >> FILE`` has added."""
    # PowerShell's ">" writes UTF-16.
    text = content.decode(json.detect_encoding(content), "replace")
    found, position = [], 0
    while (position := _after_space(text, position)) < len(text):
        line = text.count("\n", 0, position) + 1
        try:
            value, position = json.JSONDecoder().raw_decode(text, position)
            size, digits = str(value["size"]).removesuffix(".0"), value["hash"]
            if not _SIZE.fullmatch(size) or not _HASH.fullmatch(digits):
                raise ValueError
        except (ValueError, KeyError, TypeError, RecursionError):
            raise Invalid(f"This is not a checkpoint, such as {_SHAPE}.", line=line) from None
        found.append(Checkpoint(int(size), bytes.fromhex(digits)))
    if not found:
        raise Invalid(f"The file is empty. A checkpoint looks like {_SHAPE}.")
    return found


def _after_space(text: str, position: int) -> int:
    match = _SPACE.match(text, position)
    return match.end() if match else position

"""Checkpoints: the ledger's size, last hash and root, to be kept out of its writers' reach."""

from __future__ import annotations

import json
import re
from typing import Any, NamedTuple

from ..errors import Invalid

_SHAPE = '{"size": 135, "hash": "<64 hex digits>", "root": "<64 hex digits>"}'
_SIZE = re.compile("[0-9]{1,19}")
_HASH = re.compile("[0-9a-fA-F]{64}")
_SPACE = re.compile(r"[\s\ufeff]*")


class _Head(NamedTuple):
    size: int
    hash: bytes


class Checkpoint(_Head):
    """A pair of a size and a hash. ``root`` is only an attribute, as callers unpack the pair."""

    #: The Merkle tree's hash. Checkpoints from before there were proofs have none.
    root: bytes | None = None

    def __new__(cls, size: int, hash: bytes, root: bytes | None = None) -> Checkpoint:
        checkpoint = super().__new__(cls, size, hash)
        checkpoint.root = root
        return checkpoint

    def to_json(self) -> dict[str, Any]:
        root = {"root": self.root.hex()} if self.root else {}
        return {"size": self.size, "hash": self.hash.hex(), **root}


def read(content: bytes) -> list[Checkpoint]:
    """Return the checkpoints in a file: one, or as many as ``checkpoint >> FILE`` has added."""
    # PowerShell's ">" writes UTF-16.
    text = content.decode(json.detect_encoding(content), "replace")
    found, position = [], 0
    while (position := _after_space(text, position)) < len(text):
        line = text.count("\n", 0, position) + 1
        try:
            value, position = json.JSONDecoder().raw_decode(text, position)
            size = str(value["size"]).removesuffix(".0")
            hashes = [value["hash"], value["root"]] if "root" in value else [value["hash"]]
            if not _SIZE.fullmatch(size) or not all(map(_HASH.fullmatch, hashes)):
                raise ValueError
        except (ValueError, KeyError, TypeError, RecursionError):
            raise Invalid(f"This is not a checkpoint, such as {_SHAPE}.", line=line) from None
        found.append(Checkpoint(int(size), *map(bytes.fromhex, hashes)))
    if not found:
        raise Invalid(f"The file is empty. A checkpoint looks like {_SHAPE}.")
    return found


def _after_space(text: str, position: int) -> int:
    match = _SPACE.match(text, position)
    return match.end() if match else position

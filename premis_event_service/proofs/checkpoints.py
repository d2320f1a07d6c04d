"""Checkpoints: the ledger's size, last hash and root, to be kept out of its writers' reach."""

from __future__ import annotations

import gzip
import io
import json
import re
import zlib
from typing import Any, NamedTuple

from lxml import etree

from ..common import decoding
from ..errors import Invalid

_SHAPE = '{"size": 135, "hash": "<64 hex digits>", "root": "<64 hex digits>"}'
_SIZE = re.compile("[0-9]{1,19}")
_HASH = re.compile("[0-9a-fA-F]{64}")
#: As a report shows a checkpoint, less all white space: a printed hash may be broken over lines.
_LABELLED = re.compile(
    f"Checkpointsize({_SIZE.pattern})Checkpointhash({_HASH.pattern})"
    f"Checkpointroot({_HASH.pattern})",
    re.IGNORECASE,
)
_LARGEST_UNPACKED = 64 * 2**20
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
    """Return the checkpoints in a file.

    It has one, or as many as ``checkpoint >> FILE`` has added, or it is the report for a period:
    as JSON, as HTML, or as text that was copied from the page.
    """
    text = decoding.decode(_uncompressed(content))
    start = _after_space(text, 0)
    if start == len(text):
        raise Invalid(f"The file is empty. A checkpoint looks like {_SHAPE}.")
    if text[start] == "{":
        return _from_json(text)
    found = _LABELLED.findall("".join((_labels_in(text) if text[start] == "<" else text).split()))
    if len(found) != 1:  # A second one may be a failure's note that imitates a checkpoint.
        raise _not_a_checkpoint(text, start)
    size, last_hash, root = found[0]
    return [Checkpoint(int(size), bytes.fromhex(last_hash), bytes.fromhex(root))]


def _uncompressed(content: bytes) -> bytes:
    """Undo gzip, which ``report -o FILE.gz`` applies."""
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        plain = gzip.GzipFile(fileobj=io.BytesIO(content)).read(_LARGEST_UNPACKED + 1)
    except (OSError, EOFError, zlib.error):
        raise Invalid("The file is compressed, but damaged or cut short.") from None
    if len(plain) > _LARGEST_UNPACKED:
        raise Invalid("The file is too large to uncompress here. Use gunzip first.")
    return plain


def _from_json(text: str) -> list[Checkpoint]:
    found, position = [], 0
    while (start := _after_space(text, position)) < len(text):
        try:
            value, position = json.JSONDecoder().raw_decode(text, start)
            if "entry" in value:
                raise Invalid(
                    "This is not a checkpoint, but a proof, which cannot vouch for itself."
                )
            value = value.get("checkpoint", value)  # A report has it under that key.
            size = str(value["size"]).removesuffix(".0")
            hashes = [value["hash"], value["root"]] if "root" in value else [value["hash"]]
            if not _SIZE.fullmatch(size) or not all(map(_HASH.fullmatch, hashes)):
                raise ValueError
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise _not_a_checkpoint(text, start) from None
        found.append(Checkpoint(int(size), *map(bytes.fromhex, hashes)))
    return found


def _labels_in(page: str) -> str:
    """Return the text of the terms and values under which a report's HTML has its checkpoint."""
    parser = etree.HTMLParser(encoding="utf-8", huge_tree=True)
    root = etree.fromstring(page.encode(errors="replace"), parser)
    terms = "//dt[starts-with(normalize-space(), 'Checkpoint ')]"
    texts = f"{terms}//text() | {terms}/following-sibling::dd[1]//text()"
    return "" if root is None else "".join(root.xpath(texts))


def _not_a_checkpoint(text: str, position: int) -> Invalid:
    reason = f"This is not a checkpoint, such as {_SHAPE}, nor a report that has one."
    return Invalid(reason, line=text.count("\n", 0, position) + 1)


def _after_space(text: str, position: int) -> int:
    match = _SPACE.match(text, position)
    return match.end() if match else position

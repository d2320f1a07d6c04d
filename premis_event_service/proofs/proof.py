"""A proof that one entry is in a ledger: what it holds, and how it is checked."""

from __future__ import annotations

import base64
from collections.abc import Iterable
from hashlib import sha256
from typing import Any, NamedTuple

from ..errors import Invalid
from . import merkle
from .checkpoints import Checkpoint

_HEADER = ("number", "format", "recorded", "subject", "action", "identifier", "author")


class ProvenEntry(NamedTuple):
    """All that the hash of a ledger entry in format 1 covers."""

    number: int
    format: int
    recorded: int
    subject: str
    action: str
    identifier: str
    author: str
    salt: bytes
    #: Uncompressed.
    payload: bytes
    #: The hash of the entry before.
    previous: bytes

    @property
    def hash(self) -> bytes:
        """The entry's hash, as ``ledger.format`` makes it."""
        header = "\0".join(str(getattr(self, name)) for name in _HEADER).encode()
        return sha256(self.previous + sha256(self.salt + self.payload).digest() + header).digest()

    def to_json(self) -> dict[str, Any]:
        return self._asdict() | {
            "salt": self.salt.hex(),
            "payload": base64.b64encode(self.payload).decode(),
            "previous": self.previous.hex(),
        }


class Proof(NamedTuple):
    entry: ProvenEntry
    path: list[bytes]
    #: Which checkpoint the proof is for. Anyone can write this, so it is no evidence.
    checkpoint: Checkpoint

    @property
    def root(self) -> bytes | None:
        """The root to which the entry and its path lead, if they lead to any."""
        entry = self.entry
        return merkle.root_from_path(entry.hash, entry.number - 1, self.checkpoint.size, self.path)

    def check(self, trusted: Iterable[Checkpoint]) -> None:
        """Raise ``Invalid`` unless the entry is among those that a trusted checkpoint saw."""
        size = self.checkpoint.size
        candidates = [it for it in trusted if it.size == size]
        if not candidates:
            raise Invalid(
                f"The proof is for a checkpoint of size {size}, and the file has none of that "
                "size. Send your file, and ask for a proof that is made with it, on the event's "
                "page or by `prove --checkpoint`."
            )
        if not any(it.root for it in candidates):
            raise Invalid(f"The file's checkpoint of size {size} has no root to check a proof by.")
        if self.checkpoint.to_json() not in [it.to_json() for it in candidates]:
            raise Invalid(
                f"The proof's checkpoint of size {size} is not the one in the file: "
                "it is of another ledger, or one of the two was altered."
            )
        if self.root != self.checkpoint.root:
            raise Invalid(
                "The proof does not hold: its entry and path do not lead to the checkpoint's root."
            )

    def to_json(self) -> dict[str, Any]:
        return {
            "entry": self.entry.to_json(),
            "path": [node.hex() for node in self.path],
            "checkpoint": self.checkpoint.to_json(),
        }

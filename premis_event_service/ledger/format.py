"""Format 1 of a ledger entry: how its payload is packed, and how its hashes are made.

Stores depend on every byte of this. To change any of it, add a format 2 and go on reading 1.
"""

from __future__ import annotations

import hashlib
import json
import zlib
from typing import Any, NamedTuple

from ..common import identifiers
from .dictionary import DICTIONARY_1

FORMAT = 1
DICTIONARIES = {1: DICTIONARY_1}

#: What the first entry is chained to.
GENESIS = bytes(32)
SALT_SIZE = 16

#: The subjects that the format began with. ``subjects.SUBJECTS`` has all that there are.
EVENT, AGENT, OBJECT, STORE = "event", "agent", "object", "store"

ADD, REPLACE, REMOVE, PURGE = "add", "replace", "remove", "purge"
#: A row that 4.0 wrote, and one that turned up later with no entry.
ADOPT, UNRECORDED = "adopt", "unrecorded"
#: After these actions, the subject is no longer in the store.
ENDINGS = (REMOVE, PURGE)

# A small payload with zlib's fixed codes is 6% larger, and unpacks a third sooner. At level 3 it is
# 10% larger again, and packs a third sooner. Neither is part of the format: any zlib reads them.
_SMALL = 6000
_FOR_SMALL = zlib.compressobj(
    level=3, wbits=13, memLevel=5, strategy=zlib.Z_FIXED, zdict=DICTIONARIES[FORMAT]
)
_compact_json = json.JSONEncoder(separators=(",", ":")).encode


class Payload(NamedTuple):
    """The three parts of an entry's payload, each in UTF-8."""

    #: JSON.
    facts: bytes
    premis: bytes
    original: bytes


def unpack(payload: bytes) -> Payload:
    """Undo ``pack``. Raises ``ValueError`` unless there are three parts."""
    facts, premis, original = payload.split(b"\0", 2)
    return Payload(facts, premis, original)


def pack(facts: dict[str, Any], premis: bytes = b"", original: bytes = b"") -> bytes:
    """Return a payload: JSON, the PREMIS as understood and as received, with NULs between."""
    return b"\0".join((_compact_json(facts).encode(), premis, original))


def compress(payload: bytes) -> bytes:
    if len(payload) < _SMALL:
        compressor = _FOR_SMALL.copy()
    else:
        compressor = zlib.compressobj(zdict=DICTIONARIES[FORMAT])
    return compressor.compress(payload) + compressor.flush()


def decompress(stored: bytes, entry_format: int) -> bytes:
    reader = zlib.decompressobj(zdict=DICTIONARIES[entry_format])
    payload = reader.decompress(stored)
    if not reader.eof:
        raise zlib.error("The payload is cut short.")
    return payload


def digest(salt: bytes, payload: bytes) -> bytes:
    """Return a payload's digest. The salt keeps a guess from confirming what a purge erased."""
    return hashlib.sha256(salt + payload).digest()


def chain(previous: bytes, payload_digest: bytes, *header: int | str) -> bytes:
    """Return an entry's hash. ``header`` has the values of ``finding.HEADER``, in that order."""
    fields = "\0".join(map(str, header)).encode()
    return hashlib.sha256(previous + payload_digest + fields).digest()


def lookup(subject: str, identifier: str) -> int:
    """Return the number by which an entry is looked up: the same for every spelling of a UUID."""
    name = identifiers.canonical(identifier) if subject == EVENT else identifier.strip()
    return identifiers.key(f"{subject} {name}")

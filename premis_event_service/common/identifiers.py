"""The spellings of a UUID, and the numbers under which identifiers are indexed."""

from __future__ import annotations

import hashlib
import re
from urllib.parse import quote

_UUID = re.compile(
    r"(?:urn:uuid:)?(\{)?([0-9a-f]{8}(?:-?[0-9a-f]{4}){3}-?[0-9a-f]{12})(?(1)\})",
    re.ASCII | re.IGNORECASE,
)
_CANONICAL = re.compile("[0-9a-f]{32}").fullmatch
_needs_no_quoting = re.compile(r"[A-Za-z0-9_/:-]*").fullmatch
# Without dashes, 32 digits at the end of a longer run are part of something else.
_UUID_AT_END = re.compile(
    r"(?:[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|(?<![0-9a-f])[0-9a-f]{32})\}?\Z",
    re.ASCII | re.IGNORECASE,
)


def as_uuid(identifier: str) -> str | None:
    """Return the 32 lower-case digits of a UUID in any spelling, or None for anything else."""
    if _CANONICAL(identifier):
        return identifier
    match = _UUID.fullmatch(identifier)
    return match[2].replace("-", "").lower() if match else None


def canonical(identifier: str) -> str:
    """Return one spelling for all the identifiers that name the same event."""
    identifier = identifier.strip()
    return as_uuid(identifier) or identifier


def in_path(identifier: str) -> str:
    """Return an identifier as part of a URL's path. Clients would resolve a ``/../`` inside it."""
    if _needs_no_quoting(identifier):
        return identifier
    slash = "" if {".", ".."} & set(identifier.split("/")) else "/"
    return quote(identifier, safe=f"!$&'()*+,;=:@{slash}")


def ends_in_uuid(value: str) -> bool:
    """Return whether an identifier ends in a UUID, as ``urn:roda:premis:event:…`` does."""
    return bool(_UUID_AT_END.search(value))


def key(text: str) -> int:
    """Return a 63-bit number to index a text by. Texts can share one, so compare after the look-up.

    It is the first 8 bytes of the SHA-256 of the text's UTF-8, big-endian, shifted right by one.
    """
    digest = hashlib.sha256(text.encode("utf-8", "surrogatepass")).digest()
    return int.from_bytes(digest[:8], "big") >> 1

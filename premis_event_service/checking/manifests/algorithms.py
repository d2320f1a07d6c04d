"""Digest algorithms, by the names that manifests give them."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

_HASHLIB_NAMES = {
    name.replace("_", ""): name for name in hashlib.algorithms_available if "shake" not in name
}
_ALIASES = {
    # As OpenSSL 3 writes them.
    **{f"sha2{bits}": f"sha{bits}" for bits in (224, 256, 384, 512, 512224, 512256)},
    "blake2s256": "blake2s",
    "blake2b": "blake2b512",
    "rmd160": "ripemd160",
}
_MENTION = re.compile(
    r"md5|sha-?512[-_/]?(?:224|256)|sha[23]?[-_ ]?(?:224|256|384|512)|sha[-_ ]?1"
    r"|blake2b(?:-?[0-9]{3})?|\bb2(?=sum|$)"
)
#: The usual algorithm, by the number of digits in a digest.
BY_LENGTH = {32: "md5", 40: "sha1", 56: "sha224", 64: "sha256", 96: "sha384", 128: "sha512"}


@lru_cache(maxsize=256)
def standard_name(name: str) -> str:
    """Return the one name that we use for an algorithm: ``sha256`` for ``SHA2-256``."""
    name = re.sub("[^a-z0-9]", "", name.lower())
    return _ALIASES.get(name, name)


@lru_cache(maxsize=256)
def hasher(name: str) -> Callable[[], Any] | None:
    """Return what starts a digest, for a name such as ``SHA-256``, or None if it is not known."""
    name = standard_name(name)
    try:
        if blake := re.fullmatch("blake2b([0-9]{3})", name):
            return hashlib.blake2b(digest_size=int(blake[1]) // 8).copy
        # A system in FIPS mode allows MD5 only if it is told that this is not for security.
        return hashlib.new(_HASHLIB_NAMES[name], usedforsecurity=False).copy
    except (KeyError, ValueError):
        return None


def named_in(text: str) -> str:
    """Return the algorithm that a file's name or a column's header mentions, if any."""
    match = _MENTION.search(text.lower())
    name = standard_name("blake2b" if match[0] == "b2" else match[0]) if match else ""
    return name if hasher(name) else ""


def alike_in_length(digits: int) -> list[str]:
    """Return the algorithms whose digests have this many digits, the usual one first."""
    bits = digits * 4
    others = (f"blake2b{bits}", f"sha3{bits}", f"sha512{bits}", f"blake2s{bits}", f"ripemd{bits}")
    return [standard_name(it) for it in (BY_LENGTH[digits], *others) if hasher(it)]

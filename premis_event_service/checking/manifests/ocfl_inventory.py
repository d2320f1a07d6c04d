"""Parsing the ``inventory.json`` of an OCFL object."""

from __future__ import annotations

import json
import re
from typing import Any, NamedTuple

from .algorithms import hasher

VERSION = re.compile("v[0-9]{1,18}")


class Inventory(NamedTuple):
    """The part of an inventory that a check needs."""

    id: str
    head: str
    algorithm: str
    content_folder: str
    #: The digest of each content path, by algorithm: the manifest, and the fixity block.
    digests: dict[str, dict[str, str]]
    #: The digest of each logical path, by version.
    states: dict[str, dict[str, str]]


def parse_inventory(content: bytes) -> Inventory:
    """Return an inventory, or raise ``ValueError`` with what is wrong."""
    try:
        data = json.loads(content)
    except (ValueError, RecursionError):
        raise ValueError("it is not JSON") from None
    data = {"contentDirectory": "content", **(data if isinstance(data, dict) else {})}
    for key in ("id", "head", "digestAlgorithm", "contentDirectory"):
        if not isinstance(data.get(key), str):
            raise ValueError(f"it has no {key}")
    if not VERSION.fullmatch(data["head"]):
        raise ValueError("its head is no version")
    if not hasher(algorithm := data["digestAlgorithm"]):
        raise ValueError("its algorithm is not known")
    # The specification has a reader pass over the fixity algorithms that it does not know.
    fixity = data["fixity"] if isinstance(data.get("fixity"), dict) else {}
    blocks = {name: block for name, block in fixity.items() if hasher(name)}
    blocks[algorithm] = data.get("manifest")
    digests = {name: _by_path(block) for name, block in blocks.items()}
    versions = data["versions"] if isinstance(data.get("versions"), dict) else {}
    states = {
        name: _by_path(version.get("state", {}))
        for name, version in versions.items()
        if VERSION.fullmatch(name) and isinstance(version, dict)
    }
    return Inventory(data["id"], data["head"], algorithm, data["contentDirectory"], digests, states)


def _by_path(block: Any) -> dict[str, str]:
    if not isinstance(block, dict):
        raise ValueError("it has no manifest, or a fixity block or state of another shape")
    digests: dict[str, str] = {}
    for digest, paths in block.items():
        if not (isinstance(paths, list) and all(isinstance(path, str) for path in paths)):
            raise ValueError("it has a digest without a list of paths")
        for path in paths:
            if digests.setdefault(path, digest.lower()) != digest.lower():
                raise ValueError(f"it gives {path} two digests")
    return digests

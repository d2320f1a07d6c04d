"""The Merkle tree of RFC 6962, section 2.1.

A subtree is named by its *span*: the range of its leaves, which are counted from 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from hashlib import sha256

EMPTY_ROOT = sha256(b"").digest()


def leaf_hash(leaf: bytes) -> bytes:
    return sha256(b"\0" + leaf).digest()


def node_hash(left: bytes, right: bytes) -> bytes:
    return sha256(b"\1" + left + right).digest()


def root(leaves: Sequence[bytes]) -> bytes:
    """Return the hash of the tree that has these leaves."""
    tree = GrowingTree()
    for leaf in leaves:
        tree.add(leaf)
    return tree.root


def halves(span: range) -> tuple[range, range]:
    """Split two leaves or more. The left part has the largest power of two that leaves a rest."""
    width = 1 << (len(span) - 1).bit_length() - 1
    return span[:width], span[width:]


def path_spans(index: int, size: int) -> list[range]:
    """Return the subtrees whose hashes lead from a leaf to the root, the nearest first."""
    span, siblings = range(size), []
    while len(span) > 1:
        left, right = halves(span)
        span, sibling = (left, right) if index in left else (right, left)
        siblings.append(sibling)
    return siblings[::-1]


def root_from_path(leaf: bytes, index: int, size: int, path: Sequence[bytes]) -> bytes | None:
    """Return the root to which a path leads, or None if it cannot be a path from that place."""
    spans = path_spans(index, size)
    if not 0 <= index < size or len(path) != len(spans):
        return None
    node = leaf_hash(leaf)
    for span, sibling in zip(spans, path, strict=True):
        node = node_hash(sibling, node) if span.start < index else node_hash(node, sibling)
    return node


class GrowingTree:
    """A tree that takes one leaf at a time, and keeps one hash for each 1 bit of its size."""

    def __init__(self) -> None:
        self.size = 0
        self._peaks: list[bytes] = []

    def add(self, leaf: bytes) -> None:
        self.size += 1
        node, count = leaf_hash(leaf), self.size
        while count % 2 == 0:
            node, count = node_hash(self._peaks.pop(), node), count // 2
        self._peaks.append(node)

    @property
    def root(self) -> bytes:
        *earlier, node = self._peaks or [EMPTY_ROOT]
        for peak in reversed(earlier):
            node = node_hash(peak, node)
        return node

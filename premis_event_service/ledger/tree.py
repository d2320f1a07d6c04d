"""The Merkle tree whose leaves are the entries' hashes: its root, its paths and its stored nodes.

A node is stored for each complete subtree of ``BLOCK`` entries or more. The rest are worked out
when they are needed. Entries are never changed, so none of this needs the lock or a snapshot.

The stored nodes are an index. Until ``migrate`` has built it, a checkpoint hashes every entry.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator

from ..models import LedgerEntry
from ..models.tree import TreeNode
from ..proofs import merkle
from . import sql
from .damage import Damaged
from .entries import as_bytes

BLOCK = 256
_HASH_SIZE = 32


class Tree:
    """The tree over the first ``size`` entries. It raises ``Damaged`` if it cannot be hashed."""

    def __init__(self, using: str, size: int, *, use_stored: bool = True) -> None:
        self.using, self.size, self.use_stored = using, size, use_stored
        # The block that was read last: a path takes eight hashes from one.
        self._block_start = -1
        self._block: list[bytes] = []

    def root(self) -> bytes:
        return self._hash(range(self.size)) if self.size else merkle.EMPTY_ROOT

    def path(self, number: int) -> list[bytes]:
        """Return the hashes that lead from an entry to the root."""
        return [self._hash(span) for span in merkle.path_spans(number - 1, self.size)]

    def leaf(self, number: int) -> bytes:
        """Return an entry's hash."""
        return self._leaves(range(number - 1, number))[0]

    def _hash(self, span: range) -> bytes:
        if len(span) < BLOCK:
            return merkle.root(self._leaves(span))
        halves = merkle.halves(span)
        stored = {}
        if self.use_stored and len(span).bit_count() == 1:
            stored = _stored_nodes(self.using, [span, *halves])
        if len(span) == BLOCK:
            node = merkle.root(self._leaves(span))
        elif span in stored:
            node = merkle.node_hash(*(stored.get(half) or self._hash(half) for half in halves))
        else:
            node = merkle.node_hash(*map(self._hash, halves))
        # A checkpoint is kept for years, so each stored node is checked against its halves.
        if stored.get(span, node) != node:
            what = f"the stored hash of entries {span.start + 1} to {span.stop} is not theirs"
            raise Damaged(what, status=503, remedy="`reindex`")
        return node

    def _leaves(self, span: range) -> list[bytes]:
        """Return the leaves of a span that lies within one block."""
        start = span.start - span.start % BLOCK
        if start != self._block_start:
            self._block = _read_leaves(self.using, range(start, min(start + BLOCK, self.size)))
            self._block_start = start
        return self._block[span.start - start : span.stop - start]


def completed_nodes(using: str, numbers: range) -> Iterator[tuple[int, bytes]]:
    """Yield the position and hash of each node to store whose last entry is among ``numbers``.

    It stops at an entry that is missing or unreadable, and leaves out the nodes above a missing
    one: ``verify`` reports both, and neither may stand in the way of a write.
    """
    # By width, the last subtree that was completed.
    latest: dict[int, bytes] = {}
    for end in range(numbers.start + -numbers.start % BLOCK, numbers.stop, BLOCK):
        span = range(end - BLOCK, end)
        try:
            node = merkle.root(_read_leaves(using, span))
        except Damaged:
            return
        while True:
            yield _position(span), node
            width = len(span)
            if end % (2 * width):
                latest[width] = node
                break
            sibling = range(span.start - width, span.start)
            left = latest.pop(width, None) or _stored_nodes(using, [sibling]).get(sibling)
            if not left:
                break
            span, node = range(sibling.start, end), merkle.node_hash(left, node)


def _position(span: range) -> int:
    return 2 * span.start + len(span)


def _stored_nodes(using: str, spans: Collection[range]) -> dict[range, bytes]:
    """Return the stored hashes of those of these complete subtrees that have a readable one."""
    wanted = {_position(span): span for span in spans if len(span) >= BLOCK}
    with sql.reading_damaged_text(using):
        rows = sql.select(using, TreeNode, ["position", "hash"], "position", wanted)
    return {wanted[at]: bytes(node) for at, node in rows if len(as_bytes(node)) == _HASH_SIZE}


def _read_leaves(using: str, span: range) -> list[bytes]:
    """Return the hashes of a span's entries. Raises ``Damaged`` unless each is there."""
    table, numbers = LedgerEntry._meta.db_table, range(span.start + 1, span.stop + 1)
    statement = f"SELECT number, hash FROM {table} WHERE number BETWEEN %s AND %s"
    with sql.reading_damaged_text(using):
        found = dict(sql.fetch(using, statement, [numbers[0], numbers[-1]]))
    leaves = [as_bytes(found.get(number)) for number in numbers]
    for number, leaf in zip(numbers, leaves, strict=True):
        if len(leaf) != _HASH_SIZE:
            what = "has no readable hash" if number in found else "is missing"
            raise Damaged(f"entry {number} {what}", status=503)
    return leaves

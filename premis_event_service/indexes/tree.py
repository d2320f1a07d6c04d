"""The index of the Merkle tree's stored nodes. It follows the entries, and not the versions."""

from __future__ import annotations

import sys

from ..ledger import sql
from ..ledger.entries import as_bytes
from ..ledger.tree import completed_nodes
from ..models.tree import TreeNode
from .base import Change, Index
from .comparison import Comparison

_EVERY_ENTRY = range(1, sys.maxsize)


class TreeIndex(Index):
    name = "tree"
    models = (TreeNode,)

    def apply(self, change: Change) -> None:
        _store_nodes(change.using, change.appended)

    def after_rebuild(self, using: str) -> None:
        _store_nodes(using, _EVERY_ENTRY)

    def expect(self, change: Change, comparison: Comparison) -> None:
        """Do nothing: earlier versions and removals are leaves too, so ``read_tables`` does it."""

    def read_tables(self, comparison: Comparison) -> None:
        for node in completed_nodes(comparison.using, _EVERY_ENTRY):
            comparison.expect(TreeNode, node)
        for position, stored in comparison.rows(TreeNode, ["hash"]):
            comparison.find(TreeNode, (position, as_bytes(stored)))


def _store_nodes(using: str, numbers: range) -> None:
    """Store the nodes that these entries complete. Only every 256th entry completes any."""
    for nodes in sql.chunks(completed_nodes(using, numbers)):
        rows = [{"position": position, "hash": node} for position, node in nodes]
        # A ledger that was cut short has left its nodes behind.
        sql.insert_or_update(using, TreeNode, rows, ["position"], replace=["hash"])

"""The index of the Merkle tree's stored nodes."""

from __future__ import annotations

from ..models.tree import TreeNode
from .base import Change, Index
from .comparison import Comparison


class TreeIndex(Index):
    name = "tree"
    models = (TreeNode,)

    def apply(self, change: Change) -> None:
        pass

    def expect(self, change: Change, comparison: Comparison) -> None:
        pass

    def read_tables(self, comparison: Comparison) -> None:
        pass

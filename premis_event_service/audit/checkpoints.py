"""Taking the store's checkpoint. ``proofs.checkpoints`` says what one is, and reads them."""

from __future__ import annotations

from .. import indexes, ledger
from ..ledger import Damaged, sql
from ..ledger.tree import Tree
from ..proofs.checkpoints import Checkpoint, read

__all__ = ["Checkpoint", "current", "read", "tree_of"]


def current(using: str | None = None) -> Checkpoint:
    """Return the ledger's checkpoint. Raises ``Damaged`` if its root cannot be worked out."""
    using = sql.alias(using)
    size, last_hash = ledger.head(using)
    tree = tree_of(size, using)
    if size < 0 or (size and tree.leaf(size) != last_hash):
        raise Damaged("the ledger's head does not match its last entry", status=503)
    return Checkpoint(size, last_hash, tree.root())


def tree_of(size: int, using: str) -> Tree:
    """Return the tree over the first entries. Until the indexes are built, it hashes them all."""
    return Tree(using, size, use_stored=indexes.are_built(using))

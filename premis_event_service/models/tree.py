"""The index table that saves a checkpoint or a proof from hashing the whole ledger."""

from __future__ import annotations

from .fields import NumberField, ShortBinaryField
from .indexes import IndexTable


class TreeNode(IndexTable):
    """The RFC 6962 hash of a complete subtree over the ledger's entries."""

    #: The subtree's place: twice the number of entries before it, plus its own number of entries.
    position = NumberField(primary_key=True)
    hash = ShortBinaryField(max_length=32)

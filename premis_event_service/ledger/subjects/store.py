"""The store's own entries in the ledger."""

from __future__ import annotations

from .. import format
from ..entries import Entry


class StoreNote(Entry):
    """The start or the end of adopting 4.0's rows."""

    subject = format.STORE
    label = "Store"
    can_be_purged = False  # Its entries tell adopted rows from those that were slipped in.

"""The index tables of words. A migration gives each the database's own full-text index."""

from __future__ import annotations

from .fields import NumberField, TokensField
from .indexes import IndexTable


class WordsTable(IndexTable):
    """The words of one event or description."""

    number = NumberField(primary_key=True)
    tokens = TokensField()

    class Meta(IndexTable.Meta):
        abstract = True


class EventWords(WordsTable):
    """``number`` is the event's ordinal."""


class ObjectWords(WordsTable):
    """``number`` is that of the description's ledger entry. It has the name and the digests."""

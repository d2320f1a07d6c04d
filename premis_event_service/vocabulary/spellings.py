"""How an event spells its type and outcomes: the content of a facet."""

from __future__ import annotations

import hashlib
import json
from functools import lru_cache
from typing import NamedTuple

from ..records import EventRecord, Term


class Spelling(NamedTuple):
    """All that the filters on type, outcome, kind and result need to know of an event."""

    type: Term
    outcomes: tuple[Term, ...]
    dated: bool

    @classmethod
    def of(cls, record: EventRecord, dated: bool) -> Spelling:
        outcomes = {_plain(it): None for it, _ in record.outcomes if it.value or it.value_uri}
        return cls(_plain(record.type), tuple(outcomes), dated)


def _plain(term: Term) -> Term:
    if term.authority or term.authority_uri:
        return Term(term.value, value_uri=term.value_uri)
    return term


@lru_cache(maxsize=4096)
def encode(spelling: Spelling) -> tuple[str, str]:
    """Return a facet's digest and text."""
    terms = [(term.value, term.value_uri) for term in (spelling.type, *spelling.outcomes)]
    text = json.dumps([spelling.dated, *terms], separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()[:32], text


@lru_cache(maxsize=16384)
def decode(text: str) -> Spelling:
    dated, *pairs = json.loads(text)
    event_type, *outcomes = (Term(value, value_uri=uri) for value, uri in pairs)
    return Spelling(event_type, tuple(outcomes), dated)

"""The passages of an event that have the words of a search."""

from __future__ import annotations

from collections.abc import Collection

from ...common import fulltext
from ...records import EventRecord

#: Pieces of text, each with whether it is one of the words.
Passage = list[tuple[str, bool]]

MOST_PASSAGES = 3
#: How many characters are shown on each side of a word, and how many of an event are looked at.
_AROUND, _LOOKED_AT = 50, 50_000


def passages(record: EventRecord, words: Collection[str]) -> list[Passage]:
    """Return the first passage around each of the words, as ``fulltext.words_of`` gives them."""
    found: list[Passage] = []
    unseen, room = set(words), _LOOKED_AT
    for whole in fulltext.texts_of(record):
        text = " ".join(whole[:room].split())
        room = max(room - len(text), 500)
        folded = fulltext.folded(text)
        spans = fulltext.spans_of(text, words) if any(it in folded for it in unseen) else []
        for start, end, word in spans:
            if word in unseen and len(found) < MOST_PASSAGES:
                first, last = max(start - _AROUND, 0), end + _AROUND
                inside = [span for span in spans if first <= span[0] and span[1] <= last]
                unseen -= {word for _, _, word in inside}
                found.append(_passage(text, first, last, inside))
    return found


def _passage(text: str, first: int, last: int, spans: list[tuple[int, int, str]]) -> Passage:
    pieces, at = [("…" if first else "", False)], first
    for start, end, _ in spans:
        pieces += [(text[at:start], False), (text[start:end], True)]
        at = end
    return [*pieces, (text[at:last] + ("…" if last < len(text) else ""), False)]

"""The words of a text, split and folded here so that every database finds the same ones."""

from __future__ import annotations

import hashlib
import html
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache
from itertools import islice

from ..records import EventRecord

#: A record's first this many different words count, each by its first this many characters.
MOST_WORDS, LONGEST_WORD = 10_000, 64

# Thai, Lao, Tibetan, Myanmar, Khmer, kana, Han and Yi are written without spaces.
_UNSPACED = (
    "\u0e00-\u0fff\u1000-\u109f\u1780-\u17ff\u3005-\u3007\u3040-\u30ff\u31f0-\u31ff"
    "\u3400-\u4dbf\u4e00-\u9fff\ua000-\ua48f\uf900-\ufaff\U00020000-\U000323af"
)
_WORD = re.compile(rf"(?=[^\W_])[{_UNSPACED}]|(?:[^\W_{_UNSPACED}]+|(?<=\d)\.(?=\d))+")
# Before folding, an accent may be a character of its own.
_UNFOLDED = re.compile(_WORD.pattern.replace("+|", "+|[\u0300-\u036f]|"))
_ASCII_WORD = re.compile(r"[a-z0-9]+(?:(?<=[0-9])\.[0-9][a-z0-9]*)*")
# Unicode does not take these letters apart into a plain one and its accent.
_STROKES = str.maketrans("øłđħŧ\u0131", "oldhti")
_TAG = re.compile(r"<[^>]*>")
# A long text is read a piece at a time, and only until it has given enough words.
_PIECE = re.compile(r"[\s\S]{1,20000}\S{0,200}")


def words_of(texts: Iterable[str]) -> list[str]:
    """Return the different words of some texts, in order, in lower case and without accents."""
    found: dict[str, None] = {}
    for piece in _PIECE.finditer(" ".join(texts)):
        text = folded(piece[0])
        words = (_ASCII_WORD if text.isascii() else _WORD).findall(text)
        if max(map(len, words), default=0) > LONGEST_WORD:
            words = [word[:LONGEST_WORD] for word in words]
        found.update(dict.fromkeys(words))
        if len(found) >= MOST_WORDS:
            break
    return list(islice(found, MOST_WORDS))


def folded(text: str) -> str:
    """Return a text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    apart = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())
    return "".join(c for c in apart if unicodedata.category(c)[0] != "M").translate(_STROKES)


def tokens_of(texts: Iterable[str]) -> list[str]:
    """Return the words of some texts as a full-text index is given them, sorted.

    A token is ASCII letters and digits, and is never a stop word or too short for MySQL.
    """
    words = words_of(texts)
    return sorted([f"x{it}x" if it.isascii() and "." not in it else _hashed(it) for it in words])


def spans_of(text: str, words: Collection[str]) -> list[tuple[int, int, str]]:
    """Return where some of ``words_of`` a text stand in it: the start, the end and the word."""
    spans = ((*found.span(), folded(found[0])[:LONGEST_WORD]) for found in _UNFOLDED.finditer(text))
    return [span for span in spans if span[2] in words]


def texts_of(record: EventRecord) -> Iterator[str]:
    """Yield the texts of an event in which ``q`` looks."""
    for detail in (*record.details, *(note for it in record.outcomes for note in it.notes)):
        yield detail.text
        yield from (html.unescape(_TAG.sub(" ", xml)) for xml in detail.extensions)
    for term in (record.type, *(outcome.term for outcome in record.outcomes)):
        yield term.value or term.value_uri
    yield from (link.name for link in record.agents)
    yield from (kept.text for kept in record.kept)


@lru_cache(maxsize=16384)
def _hashed(word: str) -> str:
    return "z" + hashlib.blake2b(word.encode(errors="replace"), digest_size=9).hexdigest()

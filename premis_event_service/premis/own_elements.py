"""The service's own elements inside an event's extensions."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from lxml import etree

from ..records import MAX_VALUE_LENGTH, Detail, EventRecord, Outcome
from .extensions import escape
from .versions import KEPT


def element(tag: str, text: str) -> str:
    return f'<{tag} xmlns="{KEPT}">{escape(text)}</{tag}>'


def texts_of(record: EventRecord, tag: str) -> list[str]:
    """Return the texts of an event's elements of one name, each once."""
    texts = (text for xml in extensions_with(record, tag) for text in _texts(xml, tag))
    return list(dict.fromkeys(texts))


def elements_of(record: EventRecord, tag: str) -> Iterator[etree._Element]:
    """Yield an event's elements of one name."""
    for xml in extensions_with(record, tag):
        yield from elements_in(xml, tag)


def with_extension(record: EventRecord, xml: str) -> EventRecord:
    """Return an event with one more ``eventOutcomeDetailExtension``, on its first outcome."""
    first, *others = record.outcomes or (Outcome(),)
    *notes, last = first.notes or (Detail(),)
    last = last._replace(extensions=(*last.extensions, xml))
    return record._replace(outcomes=(first._replace(notes=(*notes, last)), *others))


def extensions_with(record: EventRecord, tag: str) -> list[str]:
    """Return those of an event's extensions that may have such an element."""
    details = [note for outcome in record.outcomes for note in outcome.notes]
    details += record.details
    return [xml for it in details for xml in it.extensions if KEPT in xml and tag in xml]


def elements_in(xml: str, tag: str) -> Iterator[etree._Element]:
    """Return the elements of one name in one extension."""
    parser = etree.XMLParser(huge_tree=True, resolve_entities=False)
    return etree.fromstring(f"<extension>{xml}</extension>", parser).iter(f"{{{KEPT}}}{tag}")


def _texts(xml: str, tag: str) -> tuple[str, ...]:
    return _parsed(xml, tag) if len(xml) > 1000 else _remembered(xml, tag)


def _parsed(xml: str, tag: str) -> tuple[str, ...]:
    elements = elements_in(xml, tag)
    texts = (" ".join(str(it.xpath("string()")).split())[:MAX_VALUE_LENGTH] for it in elements)
    return tuple(filter(None, texts))


_remembered = lru_cache(maxsize=64)(_parsed)

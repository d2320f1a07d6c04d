"""The extension by which an event names the stored copy that it is about."""

from __future__ import annotations

from functools import lru_cache

from lxml import etree

from ..records import MAX_VALUE_LENGTH, EventRecord
from .extensions import escape
from .versions import KEPT


def copy_extension(name: str) -> str:
    """Return the content of an ``eventOutcomeDetailExtension`` that names a copy."""
    return f'<copy xmlns="{KEPT}">{escape(name)}</copy>'


def copies_of(record: EventRecord) -> list[str]:
    """Return the copies that an event names: nearly always none, or one."""
    notes = [note for outcome in record.outcomes for note in outcome.notes]
    extensions = [xml for note in (*notes, *record.details) for xml in note.extensions]
    named = (name for xml in extensions if KEPT in xml and "copy" in xml for name in _named(xml))
    return list(dict.fromkeys(named))


def _named(xml: str) -> tuple[str, ...]:
    return _parsed(xml) if len(xml) > 1000 else _remembered(xml)


def _parsed(xml: str) -> tuple[str, ...]:
    parser = etree.XMLParser(huge_tree=True, resolve_entities=False)
    elements = etree.fromstring(f"<extension>{xml}</extension>", parser).iter(f"{{{KEPT}}}copy")
    names = (" ".join(str(it.xpath("string()")).split())[:MAX_VALUE_LENGTH] for it in elements)
    return tuple(filter(None, names))


_remembered = lru_cache(maxsize=64)(_parsed)

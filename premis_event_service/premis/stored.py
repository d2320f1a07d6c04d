"""Short cuts through an event that ``write_event`` wrote, whose every tag is known in advance.

They are several times as fast as parsing it. Each gives None for an event with an extension or
with XLink attributes, which then takes the long way.
"""

from __future__ import annotations

import re
from functools import lru_cache
from xml.sax.saxutils import unescape

from ..dates import read_event_date
from ..records import NO_TERM, Detail, EventRecord, Link, Outcome, Term
from .versions import NAMESPACES


def _leaf(name: str) -> str:
    """Return a pattern that captures the attributes and the text of a PREMIS element."""
    return f"<premis:{name}( [^>]*)?>([^<]*)</premis:{name}>"


def _link(name: str) -> str:
    return f"{_leaf(f'{name}Type')}<premis:{name}Value>([^<]*)</premis:{name}Value>"


_ROOTS = {v: f'<premis:event xmlns:premis="{name}">'.encode() for v, name in NAMESPACES.items()}
_HEAD = re.compile(
    f"<premis:eventIdentifier>{_link('eventIdentifier')}</premis:eventIdentifier>"
    f"{_leaf('eventType')}<premis:eventDateTime>([^<]*)</premis:eventDateTime>"
)
_DETAIL = re.compile("<premis:eventDetail>([^<]*)")
_OUTCOME = re.compile(_leaf("eventOutcome"))
_NOTE = re.compile("<premis:eventOutcomeDetailNote>([^<]*)")
_LINKS = {
    kind: (re.compile(_link(f"{kind}Identifier")), re.compile(_leaf(f"{kind}Role")))
    for kind in ("linkingAgent", "linkingObject")
}
_ATTRIBUTE = re.compile(r' (\w+)="([^"]*)"')
_ENTITIES = {"&quot;": '"', "&#13;": "\r", "&#10;": "\n", "&#9;": "\t"}
# A date that needs no repair, and that both versions write alike.
_PLAIN_DATE = r"\d{4}-\d\d-\d\dT\d\d:\d\d:[0-5]\d(?:\.\d{1,9})?(?:Z|[+-]\d\d:\d\d)?"
_IS_PLAIN_DATE = re.compile(_PLAIN_DATE).fullmatch
_HAS_PLAIN_DATE = re.compile(f"<premis:eventDateTime>{_PLAIN_DATE}<".encode()).search
_DETAIL_2 = (b"<premis:eventDetail>", b"</premis:eventDetail>")
_DETAIL_3 = (
    b"<premis:eventDetailInformation><premis:eventDetail>",
    b"</premis:eventDetail></premis:eventDetailInformation>",
)
_NO_LINK = Link()
# The caches are for vocabularies and agents, and must not keep a huge event alive.
_LONGEST_CACHED = 4000


def read_stored(xml: bytes, version: int) -> EventRecord | None:
    """Read stored PREMIS as ``read_event`` does, but faster."""
    if not _is_plain(xml, version):
        return None
    text, _, objects = xml.decode().partition("<premis:linkingObjectIdentifier>")
    text, _, agents = text.partition("<premis:linkingAgentIdentifier>")
    text, *outcomes = text.split("<premis:eventOutcomeInformation>")
    head = _HEAD.match(text, len(_ROOTS[version]))
    if head is None or len(head[0]) > _LONGEST_CACHED:
        return None
    id_attributes, id_type, identifier, type_attributes, event_type, date = head.groups("")
    read_agents = _links if len(agents) > _LONGEST_CACHED else _cached_links
    return EventRecord(
        Link(_term(id_attributes, id_type), _text(identifier)),
        _term(type_attributes, event_type),
        date if _IS_PLAIN_DATE(date) else read_event_date(_text(date)).text,
        _details(_DETAIL.findall(text, head.end())),
        tuple(filter(None, map(_outcome, outcomes))),
        read_agents(agents, "linkingAgent"),
        _links(objects, "linkingObject"),
        (),
        version,
    )


def convert_stored(xml: bytes, stored: int, version: int) -> bytes | None:
    """Return what ``write_event`` would write in the other version."""
    if not (_is_plain(xml, stored) and _HAS_PLAIN_DATE(xml)):
        return None
    old, new = (_DETAIL_3, _DETAIL_2) if stored == 3 else (_DETAIL_2, _DETAIL_3)
    rest = xml[len(_ROOTS[stored]) :].replace(old[1] + old[0], b"\n\n")
    return _ROOTS[version] + rest.replace(old[0], new[0], 1).replace(old[1], new[1], 1)


def _is_plain(xml: bytes, version: int) -> bool:
    """Return whether stored XML has no extension or XLink, which would declare a namespace."""
    root = _ROOTS[version]
    return xml.startswith(root) and xml.find(b" xmlns", len(root)) < 0 and b"simpleLink=" not in xml


def _text(escaped: str) -> str:
    return (unescape(escaped, _ENTITIES) if "&" in escaped else escaped).strip()


def _term(attributes: str, text: str) -> Term:
    return (_read_term if len(attributes) > _LONGEST_CACHED else _cached_term)(attributes, text)


def _read_term(attributes: str, text: str) -> Term:
    found = {name: _text(value) for name, value in _ATTRIBUTE.findall(attributes)}
    names = ("authority", "authorityURI", "valueURI")
    return Term(_text(text), *(found.get(name, "") for name in names))


def _details(texts: list[str]) -> tuple[Detail, ...]:
    return tuple([Detail(text) for text in map(_text, texts) if text])


def _outcome(xml: str) -> Outcome | None:
    found = _OUTCOME.match(xml)
    term, notes = _term(*found.groups("")) if found else NO_TERM, _details(_NOTE.findall(xml))
    return Outcome(term, notes) if notes or term != NO_TERM else None


def _links(xml: str, kind: str) -> tuple[Link, ...]:
    start, role = _LINKS[kind]
    links = []
    for piece in xml.split(f"<premis:{kind}Identifier>"):
        if found := start.match(piece):
            attributes, link_type, value = found.groups("")
            roles = [_term(*it) for it in role.findall(piece, found.end())]
            named = tuple([it for it in roles if it != NO_TERM]) if roles else ()
            if (link := Link(_term(attributes, link_type), _text(value), named)) != _NO_LINK:
                links.append(link)
    return tuple(links)


_cached_term = lru_cache(maxsize=1024)(_read_term)
_cached_links = lru_cache(maxsize=256)(_links)

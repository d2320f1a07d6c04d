"""Atom entries and feeds (RFC 4287, RFC 5005), and the AtomPub service document (RFC 5023)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from lxml import etree
from lxml.builder import ElementMaker

from . import instants, premis
from .errors import Invalid
from .premis.extensions import escape, escape_attribute
from .premis.versions import ATOM, split_name

APP = "http://www.w3.org/2007/app"
OPENSEARCH = "http://a9.com/-/spec/opensearch/1.1/"

#: No ``encoding``: UTF-8 is the default, and lxml refuses decoded text that names one.
DECLARATION = b'<?xml version="1.0"?>\n'
AUTHOR = "PREMIS Event Service"

_atom = ElementMaker(namespace=ATOM, nsmap={None: ATOM, "app": APP, "opensearch": OPENSEARCH})
_opensearch = ElementMaker(namespace=OPENSEARCH)
_app = ElementMaker(namespace=APP, nsmap={None: APP, "atom": ATOM})


class Entry(NamedTuple):
    """An entry around a PREMIS element."""

    title: str
    permalink: str
    edit: str
    alternate: str
    #: An instant.
    updated: int
    content: bytes


def write_entry(entry: Entry) -> bytes:
    """An entry as a document of its own."""
    return DECLARATION + _entry(entry, f' xmlns="{ATOM}" xmlns:app="{APP}"')


def write_feed(
    *,
    permalink: str,
    title: str,
    updated: int,
    links: Mapping[str, str],
    counts: tuple[int, int, int],
    entries: Iterable[Entry],
) -> bytes:
    """A page of a feed. ``counts`` are its totalResults, startIndex and itemsPerPage."""
    names = ("totalResults", "startIndex", "itemsPerPage")
    feed = _atom.feed(
        _atom.id(permalink),
        _atom.title(title),
        _atom.updated(_time(updated)),
        _atom.author(_atom.name(AUTHOR)),
        *(_atom.link(rel=relation, href=url) for relation, url in links.items()),
        *(_opensearch(name, str(count)) for name, count in zip(names, counts, strict=True)),
    )
    opening = etree.tostring(feed, encoding="utf-8").removesuffix(b"</feed>")
    return b"\n".join([DECLARATION + opening, *map(_entry, entries), b"</feed>\n"])


def write_service(collections: Mapping[str, str]) -> bytes:
    """The service document. ``collections`` has the URL of each by its title."""
    workspace = _app.workspace(_app(f"{{{ATOM}}}title", AUTHOR))
    for title, url in collections.items():
        accept = _app.accept("application/atom+xml;type=entry")
        workspace.append(_app.collection(_app(f"{{{ATOM}}}title", title), accept, href=url))
    return DECLARATION + etree.tostring(
        _app.service(workspace), encoding="utf-8", pretty_print=True
    )


def content_of(root: etree._Element, name: str) -> etree._Element:
    """The PREMIS ``event`` or ``agent`` that a document is, or that its entry holds."""
    found = [root]
    if root.tag == f"{{{ATOM}}}entry":
        found = root.findall(f"{{{ATOM}}}content/*")
    if len(found) == 1 and premis.is_premis(found[0], name):
        return found[0]
    if len(found) != 1:
        what = f"the entry's content has {len(found)} elements"
    else:
        namespace, local = split_name(str(found[0].tag))
        where = f"the namespace {namespace[:200]}" if namespace else "no namespace"
        what = f"this is <{local[:80]}> in {where}"
    raise Invalid(
        f"Expected one PREMIS {name}, bare or as the content of an Atom entry, but {what}. "
        f"PREMIS is in the namespace {' or '.join(premis.NAMESPACES.values())}. "
        "A document with events anywhere inside it goes to APP/batch/.",
        line=(found or [root])[0].sourceline,
    )


def _entry(entry: Entry, namespaces: str = "") -> bytes:
    """The content is spliced in as it is stored: parsing it again would double a feed's time."""
    title, permalink, edit, alternate, instant, content = entry
    if not _is_plain(title + permalink + edit + alternate):
        title, permalink = escape(title), escape(permalink)
        edit, alternate = escape_attribute(edit), escape_attribute(alternate)
    updated = _time(instant)
    opening = (
        f"<entry{namespaces}><title>{title}</title><id>{permalink}</id>"
        f"<updated>{updated}</updated><app:edited>{updated}</app:edited>"
        f"<author><name>{AUTHOR}</name></author>"
        f'<link rel="edit" href="{edit}"/>'
        f'<link rel="alternate" type="text/html" href="{alternate}"/>'
        '<content type="application/xml">'
    )
    return b"".join((opening.encode(), content, b"</content></entry>"))


def _is_plain(text: str) -> bool:
    return text.isprintable() and not ("&" in text or "<" in text or ">" in text or '"' in text)


def _time(instant: int) -> str:
    return instants.to_datetime(instant).isoformat().replace("+00:00", "Z")

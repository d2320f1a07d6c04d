"""Atom entries and feeds (RFC 4287, RFC 5005), and the AtomPub service document (RFC 5023)."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from lxml import etree
from lxml.builder import ElementMaker

from . import premis
from .common import instants
from .errors import Invalid
from .premis.versions import ATOM, split_name

APP = "http://www.w3.org/2007/app"
OPENSEARCH = "http://a9.com/-/spec/opensearch/1.1/"

#: No ``encoding``: UTF-8 is the default, and lxml refuses decoded text that names one.
DECLARATION = b'<?xml version="1.0"?>\n'
AUTHOR = "PREMIS Event Service"

_atom = ElementMaker(namespace=ATOM, nsmap={None: ATOM, "app": APP, "opensearch": OPENSEARCH})
_entry = ElementMaker(namespace=ATOM, nsmap={None: ATOM, "app": APP})
_opensearch = ElementMaker(namespace=OPENSEARCH)
_app = ElementMaker(namespace=APP, nsmap={None: APP, "atom": ATOM})

_BLANK_ENTRY = _entry.entry(
    _entry.title(),
    _entry.id(),
    _entry.updated(),
    _entry(f"{{{APP}}}edited"),
    _entry.author(_entry.name(AUTHOR)),
    _entry.link(rel="edit"),
    _entry.link(rel="alternate", type="text/html"),
    _entry.content("", type="application/xml"),
)


class Entry(NamedTuple):
    """The parts of an Atom entry. ``content`` is its PREMIS element, as UTF-8."""

    title: str
    permalink: str
    edit: str
    alternate: str
    #: Microseconds since 1970.
    updated: int
    content: bytes


def write_entry(entry: Entry) -> bytes:
    """Write an entry as a document of its own."""
    return DECLARATION + _EntryWriter().write(entry)


def write_feed(
    *,
    permalink: str,
    title: str,
    updated: int,
    links: Mapping[str, str],
    counts: tuple[int, int, int],
    entries: Iterable[Entry],
) -> bytes:
    """Write a page of a feed. ``counts`` are its totalResults, startIndex and itemsPerPage."""
    return b"".join(
        feed_chunks(
            permalink=permalink,
            title=title,
            updated=updated,
            links=links,
            counts=counts,
            entries=entries,
        )
    )


def feed_chunks(
    *,
    permalink: str,
    title: str,
    updated: int,
    links: Mapping[str, str],
    counts: tuple[int, int, int],
    entries: Iterable[Entry],
) -> Iterator[bytes]:
    """Yield what ``write_feed`` returns, one entry at a time."""
    names = ("totalResults", "startIndex", "itemsPerPage")
    feed = _atom.feed(
        _atom.id(permalink),
        _atom.title(title),
        _atom.updated(_time(updated)),
        _atom.author(_atom.name(AUTHOR)),
        *(_atom.link(rel=relation, href=url) for relation, url in links.items()),
        *(_opensearch(name, str(count)) for name, count in zip(names, counts, strict=True)),
    )
    yield DECLARATION + etree.tostring(feed, encoding="utf-8").removesuffix(b"</feed>")
    writer = _EntryWriter()
    for entry in entries:
        # The feed has declared the namespaces, so the entry's start tag need not.
        yield b"\n<entry>" + writer.write(entry).partition(b">")[2]
    yield b"\n</feed>\n"


def write_service(collections: Mapping[str, str]) -> bytes:
    """Write the service document. ``collections`` has the URL of each by its title."""
    workspace = _app.workspace(_app(f"{{{ATOM}}}title", AUTHOR))
    for title, url in collections.items():
        accept = _app.accept("application/atom+xml;type=entry")
        workspace.append(_app.collection(_app(f"{{{ATOM}}}title", title), accept, href=url))
    return DECLARATION + etree.tostring(
        _app.service(workspace), encoding="utf-8", pretty_print=True
    )


def content_of(root: etree._Element, name: str) -> etree._Element:
    """Return the PREMIS ``event`` or ``agent`` that a document is, or that its entry holds."""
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


class _EntryWriter:
    """Writes entries by filling in one ``entry`` element, which is quicker than building each."""

    _END = b"</content></entry>"

    def __init__(self) -> None:
        self._root = copy.deepcopy(_BLANK_ENTRY)
        self._title, self._id, self._updated, self._edited, _, self._edit, self._alternate, _ = (
            self._root
        )

    def write(self, entry: Entry) -> bytes:
        """Serialise an entry. Its PREMIS is spliced in as it is, and not parsed again."""
        self._title.text, self._id.text = entry.title, entry.permalink
        self._updated.text = self._edited.text = _time(entry.updated)
        self._edit.set("href", entry.edit)
        self._alternate.set("href", entry.alternate)
        opening = etree.tostring(self._root, encoding="utf-8").removesuffix(self._END)
        return opening + entry.content + self._END


def _time(instant: int) -> str:
    return instants.to_datetime(instant).isoformat().replace("+00:00", "Z")

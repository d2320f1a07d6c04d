"""What the elements of METS 1 and 2 say: their sections, and the files that they name."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import unquote, unquote_plus

from lxml import etree

from .. import dates
from ..common import instants
from ..errors import Invalid
from ..premis import object_facts
from ..premis.versions import XLINK
from ..records import MAX_VALUE_LENGTH, NOT_IN_XML, ObjectRecord

NAMESPACES = ("http://www.loc.gov/METS", "http://www.loc.gov/METS/v2")
SECTIONS = {
    *("amdSec", "dmdSec", "techMD", "rightsMD", "sourceMD", "digiprovMD", "mdWrap"),
    *("mdSec", "mdGrp", "md"),
}
FILE_POINTERS = ("fptr", "area")
_XPOINTER = re.compile(r"""(?:xpointer\()?id\(['"]?([^'")]+)['"]?\)\)?|element\(([^/)]+)\)""")
_ID_ATTRIBUTES = ("xmlID", "ID", "id", "{http://www.w3.org/XML/1998/namespace}id")


class MdRef(NamedTuple):
    """A reference to metadata in another file."""

    location: str
    #: The ID of the one element that is meant, if it is not the whole file.
    fragment: str

    @classmethod
    def of(cls, element: etree._Element) -> MdRef:
        location, _, fragment = _href(element).partition("#")
        fragment = unquote(fragment) or element.get("XPTR", "").strip().removeprefix("#")
        pointer = _XPOINTER.fullmatch(fragment)
        return cls(location, (pointer[1] or pointer[2]) if pointer else fragment)

    def paths(self) -> list[str]:
        """Return the relative paths that the location may mean. Not every tool writes a URL."""
        path = re.sub("^file:", "", self.location, flags=re.IGNORECASE)
        spellings = (unquote(path), path, unquote_plus(path))
        return [*{spelt.replace("\\", "/").lstrip("/"): None for spelt in spellings}]


def says_premis(element: etree._Element | None) -> bool:
    """Return whether an ``mdRef`` or ``mdWrap`` gives PREMIS as the type of its metadata."""
    return element is not None and any(
        element.get(name, "").upper().startswith("PREMIS") for name in ("MDTYPE", "OTHERMDTYPE")
    )


def named_sections(element: etree._Element) -> list[str]:
    """Return the IDs in an element's ``ADMID`` or ``MDID``."""
    names = (element.get("ADMID") or element.get("MDID") or "").split()
    return [name.removeprefix("#") for name in names]


def id_of(element: etree._Element) -> str:
    """Return the ID by which an ``mdRef`` can point at one element of a file."""
    return next(filter(None, map(element.get, _ID_ATTRIBUTES)), "").strip()


def created(header: etree._Element) -> str:
    """Return the ``CREATEDATE`` of a ``metsHdr`` as a time in UTC, or "" if it has none."""
    with suppress(Invalid):
        if start := dates.read_event_date(header.get("CREATEDATE", "")).start:
            moment = instants.to_datetime(instants.from_datetime(start))
            return moment.isoformat(timespec="microseconds").replace("+00:00", "Z")
    return ""


def file_facts(file: etree._Element) -> ObjectRecord:
    """Return what a ``file`` element says of its file. It gives no identifier."""
    digest = object_facts.read_digest(file.get("CHECKSUMTYPE", ""), file.get("CHECKSUM", ""))
    return ObjectRecord(
        (),
        format=file.get("MIMETYPE", "")[:MAX_VALUE_LENGTH].strip(),
        size=object_facts.read_size(file.get("SIZE", "")),
        digests=(digest,) if digest else (),
    )


def location(element: etree._Element) -> str:
    """Return the path or URL in an ``FLocat``, as a name."""
    return as_name(_href(element))


def as_name(url: str) -> str:
    """Return a path or URL, decoded and without ``file://`` or ``./`` before it."""
    path = re.sub(r"\Afile:(?://)?(?:\./)*|\A(?:\./)+", "", url, flags=re.IGNORECASE)
    return object_facts.read_name(NOT_IN_XML.sub("\ufffd", unquote(path)))


def _href(element: etree._Element) -> str:
    href = element.get(f"{{{XLINK}}}href") or element.get("LOCREF") or element.get("href", "")
    return href.strip()

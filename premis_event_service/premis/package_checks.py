"""The extension by which a check says where a package was, and what it held.

Other checkers may write it too, so whatever cannot be understood is passed over when it is read.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

from lxml import etree

from ..records import EventRecord
from . import own_elements
from .versions import KEPT

#: The type of an event that says whether storage can be reached, and reads no file.
STORAGE_TYPE = "storage check"

#: What a check found at a place. ``LEFT`` says that the object is no longer expected there.
STATES = PASSED, WARNING, FAILED, MISSING, LEFT = "passed", "warning", "failed", "missing", "left"

_COUNT = re.compile("[0-9]{1,18}")
_PACKAGE_DETAIL = re.compile(r"Package: (.+) \(([^,()]+), ([\d,]+) files?, ([\d,]+) bytes?\)")
_MANIFEST_DETAIL = re.compile("Manifest: sha256:([0-9a-f]{64}) (.*)")


class FailedFile(NamedTuple):
    """A file that a manifest lists, and that did not match it."""

    #: From the package's folder, so a bag's begins with ``data/``.
    path: str
    #: ``changed``, ``missing`` or ``unreadable``.
    how: str
    #: What the manifest expects, if that is known.
    algorithm: str = ""
    digest: str = ""


class PackageCheck(NamedTuple):
    """What a check says of one package. An event has one for each place that it is about."""

    #: An absolute path, or one from a named root. Empty for a package that is meant to leave.
    place: str = ""
    host: str = ""
    #: One of ``STATES``. If it is empty, the event's outcome decides.
    state: str = ""
    #: Such as ``BagIt bag``.
    kind: str = ""
    #: What the package calls itself, if anything.
    identifier: str = ""
    #: The size of the payload.
    files: int | None = None
    bytes: int | None = None
    #: Pairs of an algorithm and the contents digest in it.
    contents: tuple[tuple[str, str], ...] = ()
    #: Pairs of a manifest's name and its SHA-256.
    manifests: tuple[tuple[str, str], ...] = ()
    failed: tuple[FailedFile, ...] = ()
    #: For an archive, its size and time of change.
    stamp: str = ""
    moved_from: str = ""
    #: Where the place really is, if it is reached through a link.
    real_path: str = ""
    #: Whether its Payload-Oxum is wrong, and that was accepted.
    stale_oxum: bool = False
    #: Whether its only fault is to have files that no manifest lists.
    only_extra: bool = False
    #: Whether a listing reported the digests, so that no file was read.
    reported: bool = False
    #: Whether it comes from the details that 5.1 wrote. Its size then includes tag files.
    from_details: bool = False


class StorageCheck(NamedTuple):
    """Whether the storage at a place could be reached. The event's objects are kept there."""

    place: str
    is_available: bool
    host: str = ""


_TEXTS = ("place", "host", "state", "kind", "identifier", "stamp", "moved_from", "real_path")
_COUNTS = ("files", "bytes")
_FLAGS = ("only_extra", "reported", "stale_oxum")


def with_packages(record: EventRecord, checks: Iterable[PackageCheck]) -> EventRecord:
    """Return an event that says this of its object's packages."""
    xml = "".join(etree.tostring(_element(check), encoding="unicode") for check in checks)
    return own_elements.with_extension(record, xml) if xml else record


def with_storage(record: EventRecord, check: StorageCheck) -> EventRecord:
    """Return an event that says whether the storage of its objects could be reached."""
    state = "available" if check.is_available else "unavailable"
    element = _new("storage", {"place": check.place, "host": check.host, "state": state})
    return own_elements.with_extension(record, etree.tostring(element, encoding="unicode"))


def packages_in(record: EventRecord) -> list[PackageCheck]:
    """Return what an event's extension says of packages."""
    return [it for xml in own_elements.extensions_with(record, "package") for it in _packages(xml)]


@lru_cache(maxsize=1)  # Several indexes ask in turn, and a check may name thousands of files.
def _packages(xml: str) -> tuple[PackageCheck, ...]:
    return tuple(map(_read, own_elements.elements_in(xml, "package")))


def packages_or_details_in(record: EventRecord) -> list[PackageCheck]:
    """Return what an event says of packages, in its extension or else in 5.1's details.

    The details do not say which package had which manifest, so each is given them all.
    """
    if checks := packages_in(record):
        return checks
    texts = [detail.text for detail in record.details]
    packages = [match for text in texts if (match := _PACKAGE_DETAIL.fullmatch(text))]
    noted = filter(None, map(_MANIFEST_DETAIL.fullmatch, texts if packages else ()))
    manifests = tuple((match[2], match[1]) for match in noted)
    return [
        PackageCheck(
            place=match[1],
            kind=match[2],
            files=_count(match[3].replace(",", "")),
            bytes=_count(match[4].replace(",", "")),
            manifests=manifests,
            from_details=True,
        )
        for match in packages
    ]


def storage_in(record: EventRecord) -> StorageCheck | None:
    """Return what an event says of its objects' storage, if anything."""
    for element in own_elements.elements_of(record, "storage"):
        if (state := element.get("state")) in ("available", "unavailable"):
            place, host = element.get("place", ""), element.get("host", "")
            return StorageCheck(place, state == "available", host)
    return None


def _element(check: PackageCheck) -> etree._Element:
    values = {name: getattr(check, name) for name in (*_TEXTS, *_COUNTS)}
    element = _new("package", values | {name: "true" for name in _FLAGS if getattr(check, name)})
    for algorithm, digest in check.contents:
        element.append(_new("contents", {"algorithm": algorithm, "digest": digest}))
    for name, digest in check.manifests:
        element.append(_new("manifest", {"name": name, "sha256": digest}))
    element.extend(_new("failed", file._asdict()) for file in check.failed)
    return element


def _new(tag: str, values: dict[str, object]) -> etree._Element:
    attributes = {_attribute(name): str(it) for name, it in values.items() if it not in ("", None)}
    return etree.Element(f"{{{KEPT}}}{tag}", attributes, nsmap={None: KEPT})


def _attribute(field: str) -> str:
    return field.replace("_", "-")


def _read(element: etree._Element) -> PackageCheck:
    def children(tag: str, *names: str) -> list[list[str]]:
        found = element.iterchildren(f"{{{KEPT}}}{tag}")
        return [[child.get(name, "") for name in names] for child in found]

    values: dict[str, Any] = {name: element.get(_attribute(name), "") for name in _TEXTS}
    values |= {name: _count(element.get(name, "")) for name in _COUNTS}
    values |= {name: element.get(_attribute(name)) in ("true", "1") for name in _FLAGS}
    state = values.pop("state").strip().lower()
    contents = children("contents", "algorithm", "digest")
    return PackageCheck(
        state=state if state in STATES else "",
        contents=tuple((_algorithm(a), _digest(d)) for a, d in contents if a and d),
        manifests=tuple((n, _digest(d)) for n, d in children("manifest", "name", "sha256") if d),
        failed=tuple(
            FailedFile(path, how.strip().lower(), _algorithm(algorithm), _digest(digest))
            for path, how, algorithm, digest in children("failed", *FailedFile._fields)
            if path or digest
        ),
        **values,
    )


def _count(text: str) -> int | None:
    return int(text) if _COUNT.fullmatch(text.strip()) else None


def _algorithm(name: str) -> str:
    """Spell ``SHA-256`` as ``sha256``."""
    return re.sub("[^a-z0-9]", "", name.lower())


def _digest(text: str) -> str:
    return text.strip().lower()

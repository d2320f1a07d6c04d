"""The few facts that the service keeps of a PREMIS object: reading each, and writing them all."""

from __future__ import annotations

import base64
import re
from collections.abc import Iterator
from contextlib import suppress

from lxml import etree
from lxml.builder import ElementMaker

from .. import vocabulary
from ..records import MAX_NAME_LENGTH, MAX_VALUE_LENGTH, ObjectRecord
from .versions import NAMESPACES, XSI

Element = etree._Element

#: The relationships that are kept, by what the other object is to this one.
PACKAGE, MEMBER, SOURCE, DERIVATIVE = "package", "member", "source", "derivative"

# Labels and codes of the Library of Congress, and for a derivation what else producers write.
_SUBTYPES = {
    **dict.fromkeys(("isincludedin", "isi", "ispartof", "isp"), PACKAGE),
    **dict.fromkeys(("includes", "inc", "haspart", "hsp"), MEMBER),
    **dict.fromkeys(("hassource", "hss", "isderivativeof", "derivativeof"), SOURCE),
    **dict.fromkeys(
        ("issourceof", "iso", "sourceof", "hasderivative", "hasderivation"), DERIVATIVE
    ),
}
_DIRECTORY = re.compile(r"\A%\w*(?:Directory|Location)\w*%")
_PUID = re.compile(r"(?<![\w-])(?:x-)?fmt/\d{1,9}\b")
_HEX = re.compile("[0-9a-f]{8,256}")
_DIGEST_PREFIX = re.compile(r"\A(?:urn:)?(?:md|sha)[\w-]*[:=]", re.IGNORECASE)
_DIGEST_BYTES = {"md5": 16, "sha1": 20, "sha224": 28, "sha256": 32, "sha384": 48, "sha512": 64}
_ALGORITHMS = {"md5": "MD5", **{name: f"SHA-{name[3:]}" for name in _DIGEST_BYTES if name != "md5"}}

_premis = ElementMaker(namespace=NAMESPACES[3], nsmap={"premis": NAMESPACES[3], "xsi": XSI})


def read_name(text: str) -> str:
    """Return a name without Archivematica's ``%transferDirectory%`` and the like."""
    return _DIRECTORY.sub("", text.strip()).strip()[:MAX_NAME_LENGTH].strip()


def read_size(text: str) -> int | None:
    return int(text) if re.fullmatch("[0-9]{1,18}", text.strip()) else None


def read_digest(algorithm: str, value: str) -> tuple[str, str] | None:
    """Return an algorithm as in ``sha256`` and a digest in hexadecimal, or None for a dummy."""
    name, value = vocabulary.bare(algorithm)[:32], _DIGEST_PREFIX.sub("", "".join(value.split()))
    with suppress(ValueError):
        if len(decoded := base64.b64decode(value, validate=True)) == _DIGEST_BYTES.get(name):
            value = decoded.hex()
    return (name, value.lower()) if name and _HEX.fullmatch(value.lower()) else None


def read_fixity(fixity: Element) -> tuple[str, str] | None:
    return read_digest(_term(fixity, "messageDigestAlgorithm"), _term(fixity, "messageDigest"))


def read_format(element: Element) -> tuple[str, str]:
    """Return the name and the PUID in a ``format`` element."""
    keys = (text_of(key) for key in element.iter("{*}formatRegistryKey"))
    puid = _PUID.search(" ".join(keys))
    return _term(element, "formatName")[:MAX_VALUE_LENGTH].strip(), puid[0] if puid else ""


def read_relationship(element: Element) -> tuple[str | None, list[str]]:
    """Return what the related objects are to this one, if that is kept, and their identifiers."""
    subtype = vocabulary.bare(_term(element, "relationshipSubType"))
    relation = _SUBTYPES.get(subtype)
    is_derivation = vocabulary.bare(_term(element, "relationshipType")) in ("derivation", "der")
    if is_derivation and subtype.endswith("from"):  # "created from", "is derived from"
        relation = SOURCE
    values = (text_of(value) for value in element.iter("{*}relatedObjectIdentifierValue"))
    return relation, [value for value in values if value]


def text_of(element: Element) -> str:
    return str(element.xpath("string()") if len(element) else element.text or "").strip()


def _term(parent: Element, name: str) -> str:
    element = parent.find(f".//{{*}}{name}")
    return "" if element is None else text_of(element) or element.get("valueURI", "").strip()


def write_object(record: ObjectRecord) -> bytes:
    """Write a description as a valid PREMIS 3 object."""
    is_file = bool(record.format or record.puid or record.digests or record.size is not None)
    element = _premis.object(
        {f"{{{XSI}}}type": f"premis:{'file' if is_file else 'representation'}"}
    )
    for link in record.identifiers:
        element.append(_identifier("objectIdentifier", link.type.value, link.value))
    if is_file:
        element.append(_premis.objectCharacteristics(*_characteristics(record)))
    if record.name:
        element.append(_premis.originalName(record.name))
    for kind, subtype, others in (
        ("structural", "is included in", [record.within] if record.within else []),
        ("derivation", "has source", record.sources),
        ("derivation", "is source of", record.derivatives),
    ):
        if others:
            related = (_identifier("relatedObjectIdentifier", "local", it) for it in others)
            types = (_premis.relationshipType(kind), _premis.relationshipSubType(subtype))
            element.append(_premis.relationship(*types, *related))
    return etree.tostring(element, encoding="utf-8")


def _characteristics(record: ObjectRecord) -> Iterator[Element]:
    for name, digest in record.digests:
        algorithm = _premis.messageDigestAlgorithm(_ALGORITHMS.get(name, name))
        yield _premis.fixity(algorithm, _premis.messageDigest(digest))
    if record.size is not None:
        yield _premis.size(str(record.size))
    described = _premis.format(_premis.formatDesignation(_premis.formatName(record.format)))
    if record.puid:
        registry = (_premis.formatRegistryName("PRONOM"), _premis.formatRegistryKey(record.puid))
        described.append(_premis.formatRegistry(*registry))
    yield described


def _identifier(name: str, kind: str, value: str) -> Element:
    return _premis(name, _premis(f"{name}Type", kind), _premis(f"{name}Value", value))

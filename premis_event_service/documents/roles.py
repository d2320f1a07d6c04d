"""What an element is to the scanner, as far as its name tells."""

from __future__ import annotations

from enum import Enum, auto
from functools import lru_cache

from .. import premis
from ..premis.parts import premis_name
from ..premis.versions import split_name
from . import mets, other_namespaces


class Role(Enum):
    NONE = auto()
    PREMIS = auto()
    EVENT = auto()
    AGENT = auto()
    OBJECT = auto()
    #: An object's ``objectIdentifier``.
    IDENTIFIER = auto()
    #: An object's ``linkingEventIdentifier``.
    POINTER = auto()
    #: An object's ``objectCharacteristics``.
    CHARACTERISTICS = auto()
    #: A part of an object, or of its characteristics, that its description keeps.
    FACT = auto()
    #: A name that shows its parent or grandparent to be a PREMIS event or agent.
    SIGN = auto()
    METS = auto()
    SECTION = auto()
    BIN_DATA = auto()
    MD_REF = auto()
    #: Any other element of METS.
    IN_METS = auto()
    #: An event or agent whose refusal has been noted.
    REFUSED = auto()


#: The elements that are read whole, at their end.
WHOLE = (Role.EVENT, Role.AGENT, Role.IDENTIFIER, Role.POINTER, Role.FACT)
OF_AN_OBJECT = (Role.IDENTIFIER, Role.POINTER, Role.CHARACTERISTICS, Role.FACT)
OF_METS = (Role.SECTION, Role.BIN_DATA, Role.MD_REF, Role.IN_METS)

_ENTITIES = {"premis": Role.PREMIS, "event": Role.EVENT, "agent": Role.AGENT, "object": Role.OBJECT}
_OBJECT_PARTS = {"objectIdentifier": Role.IDENTIFIER, "linkingEventIdentifier": Role.POINTER}
_OBJECT_PARTS["objectCharacteristics"] = Role.CHARACTERISTICS
_OBJECT_PARTS |= dict.fromkeys(("originalName", "relationship", "objectCategory"), Role.FACT)
_OBJECT_PARTS |= dict.fromkeys(("environmentFunction", "environmentDesignation"), Role.FACT)
_OBJECT_PARTS |= dict.fromkeys(("fixity", "size", "format"), Role.FACT)
_METS = {"mets": Role.METS, "binData": Role.BIN_DATA, "mdRef": Role.MD_REF}
_METS |= dict.fromkeys(mets.SECTIONS, Role.SECTION)


@lru_cache(maxsize=1024)
def role_of(tag: str, any_namespace: bool) -> tuple[Role, bool]:
    """Return a tag's role, and whether it has that role outside PREMIS's namespaces.

    A ``premis`` element counts in any namespace, and the other names with ``any_namespace``.
    """
    namespace, local = split_name(tag)
    if local in _ENTITIES:
        is_foreign = namespace not in premis.VERSION_OF_NAMESPACE
        if any_namespace or local == "premis" or not is_foreign:
            return _ENTITIES[local], is_foreign
    if local in _OBJECT_PARTS:
        return _OBJECT_PARTS[local], premis_name(tag) != local
    if local in other_namespaces.SIGNS or (
        local in other_namespaces.WEAK_SIGNS and "premis" in namespace.lower()
    ):
        return Role.SIGN, False
    if namespace.rstrip("/") in mets.NAMESPACES:
        return _METS.get(local, Role.IN_METS), False
    return Role.NONE, False

"""Gathering the facts of one PREMIS object, as its parts go by."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ..premis import object_facts as premis_objects
from ..premis.versions import XSI
from ..records import Link, ObjectRecord
from .parsing import Element


@dataclass
class OpenObject:
    """The facts of a PREMIS object whose end tag is still to come."""

    category: str
    identifiers: dict[str, Link] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    digests: dict[str, str] = field(default_factory=dict)
    related: dict[str | None, list[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, element: Element) -> OpenObject:
        return cls(element.get(f"{{{XSI}}}type", "").rpartition(":")[2].lower())

    def read(self, element: Element, name: str) -> None:
        """Take the facts in one of its parts. Of two that say the same thing, the first counts."""
        new: dict[str, Any] = {}
        if name == "originalName":
            new["name"] = premis_objects.read_name(premis_objects.text_of(element))
        elif name == "size":
            new["size"] = premis_objects.read_size(premis_objects.text_of(element))
        elif name == "format":
            new["format"], new["puid"] = premis_objects.read_format(element)
        elif name == "fixity" and (digest := premis_objects.read_fixity(element)):
            self.digests.setdefault(*digest)
        elif name == "relationship":
            relation, others = premis_objects.read_relationship(element)
            self.related.setdefault(relation, []).extend(others)
        elif name == "objectCategory":
            self.category = "".join(premis_objects.text_of(element).lower().split())
        elif name.startswith("environment"):
            self.category = "environment"
        self.facts = {
            key: value for key, value in new.items() if value not in ("", None)
        } | self.facts

    def others(self, relation: str) -> tuple[str, ...]:
        """Return the objects that it is related to in this way. Leave out the object itself."""
        named = dict.fromkeys(self.related.get(relation, ()))
        return tuple(value for value in named if value not in self.identifiers)

    def record(self) -> ObjectRecord:
        return ObjectRecord(
            tuple(self.identifiers.values()),
            digests=tuple(sorted(self.digests.items())),
            within=next(iter(self.others(premis_objects.PACKAGE)), ""),
            sources=self.others(premis_objects.SOURCE),
            derivatives=self.others(premis_objects.DERIVATIVE),
        )._replace(**self.facts)

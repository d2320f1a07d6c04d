"""The options for reading a document, and the rules that give an event its objects."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import Invalid, quoted
from ..records import MAX_VALUE_LENGTH, Link
from . import links
from .scanning import ScannedEvent
from .structure import Structure


@dataclass(frozen=True)
class Options:
    """How to read a document. Raises ``Invalid``, naming the option that is wrong."""

    #: The object of the events for which the structure gives none.
    object: str = ""
    #: What to put before the identifiers of objects and agents that are no UUID or URI.
    prefix: str = ""
    #: Whether the events come from a service, so that they stay just as they are.
    verbatim: bool = False
    #: The size past which one event or agent is refused, and not held in memory.
    max_bytes: int | None = None

    def __post_init__(self) -> None:
        for name, value in (("object", self.object), ("prefix", self.prefix)):
            if links.NOT_IN_XML.search(value):
                raise Invalid(f"{name}: {quoted(value)} has a character that XML cannot hold.")
            if len(value) > MAX_VALUE_LENGTH:
                raise Invalid(f"{name}: The limit is {MAX_VALUE_LENGTH} characters.")

    def qualified(self, named: tuple[Link, ...]) -> tuple[Link, ...]:
        """The links, with the prefix before each local identifier."""
        prefix = self.prefix.lstrip()
        return links.qualified(named, prefix) if prefix else named


def inferred_objects(
    event: ScannedEvent, structure: Structure, options: Options
) -> tuple[Link, ...]:
    """The objects of an event that names none, by the first rule that gives any."""
    identifiers = (event.record.identifier, *event.further)
    if objects := structure.objects_of(event.number, identifiers, event.place):
        return options.qualified(objects)
    if given := options.object.strip():
        return (links.bare_link(given),)
    if event.place.objid:
        return options.qualified((links.bare_link(event.place.objid),))
    return options.qualified(structure.only_object(event.place))

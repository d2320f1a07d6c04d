"""The options for reading a document, and the rules that give an event its objects."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import Invalid, quoted
from ..records import MAX_VALUE_LENGTH, Link, ObjectRecord
from . import links
from .scanning import ScannedEvent
from .structure import Structure

NO_PACKAGE = (
    "qualify: The document has no package to qualify its identifiers with. "
    "Name one with within, or use prefix."
)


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
    #: The package of whatever the document puts in none.
    within: str = ""
    #: Whether each local identifier of an object gets its package's and a slash before it.
    qualify: bool = False

    def __post_init__(self) -> None:
        for name, value in (
            ("object", self.object),
            ("prefix", self.prefix),
            ("within", self.within),
        ):
            if links.NOT_IN_XML.search(value):
                raise Invalid(f"{name}: {quoted(value)} has a character that XML cannot hold.")
            if len(value) > MAX_VALUE_LENGTH:
                raise Invalid(f"{name}: The limit is {MAX_VALUE_LENGTH} characters.")

    def qualified(self, named: tuple[Link, ...]) -> tuple[Link, ...]:
        """The links, with the prefix before each local identifier."""
        prefix = self.prefix.lstrip()
        return links.qualified(named, prefix) if prefix else named

    def qualified_objects(self, named: tuple[Link, ...], package: str) -> tuple[Link, ...]:
        """The links of objects in a document that has this package, as the options spell them."""
        if not self.qualify:
            return self.qualified(named)
        own = self.qualified((links.bare_link(package),))[0].value or self.within.strip()
        if not own:
            raise Invalid(NO_PACKAGE)
        return tuple(
            link._replace(value=own) if package and link.value == package else qualified
            for link, qualified in zip(named, links.qualified(named, f"{own}/"), strict=True)
        )

    def described(self, record: ObjectRecord, package: str) -> ObjectRecord:
        """A description with its identifiers as the options spell them, and inside ``within``."""

        def spelt(*values: str) -> tuple[str, ...]:
            named = self.qualified_objects(tuple(Link(value=it) for it in values), package)
            return tuple(link.value for link in named)

        if self.qualify or self.prefix:
            record = record._replace(
                identifiers=self.qualified_objects(record.identifiers, package),
                within=spelt(record.within)[0],
                sources=spelt(*record.sources),
                derivatives=spelt(*record.derivatives),
            )
        return record if record.within else record._replace(within=self.within.strip())


def inferred_objects(
    event: ScannedEvent, structure: Structure, options: Options, package: str
) -> tuple[Link, ...]:
    """The objects of an event that names none, by the first rule that gives any."""
    identifiers = (event.record.identifier, *event.further)
    if objects := structure.objects_of(event.number, identifiers, event.place):
        return options.qualified_objects(objects, package)
    if given := options.object.strip():
        return (links.bare_link(given),)
    if event.place.objid:
        return options.qualified((links.bare_link(event.place.objid),))
    return options.qualified_objects(structure.only_object(event.place), package)

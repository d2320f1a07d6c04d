"""The options for reading a document, and the rules that give an event its objects."""

from __future__ import annotations

from dataclasses import dataclass

from ..dates import read_event_date
from ..errors import Invalid, quoted
from ..premis.copies import copies_of, copy_extension
from ..premis.own_elements import with_extension
from ..records import MAX_VALUE_LENGTH, EventRecord, Link, ObjectRecord
from . import links
from .scanning import ScannedEvent
from .structure import Structure

#: What a column can be read as, and what ``--set`` can fill.
FIELDS = ("identifier", "type", "date_time", "outcome", "detail", "note", "object", "agent", "copy")
#: The fields that may be read from several columns.
REPEATABLE_FIELDS = ("detail", "note", "object", "agent")
DATE_ORDERS = ("dmy", "mdy")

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
    #: ``--from``: the name of one of ``sources.FORMATS``, or nothing to go by the content.
    source_format: str = ""
    #: ``--column``: pairs of a field and the header of its column.
    columns: tuple[tuple[str, str], ...] = ()
    #: ``--set``: pairs of a field and its value where a row, JSON or a report leaves it empty.
    defaults: tuple[tuple[str, str], ...] = ()
    #: One of ``DATE_ORDERS``, or nothing to go by the whole column.
    date_order: str = ""
    #: The folders to take off the start of a report's paths.
    strip_prefixes: tuple[str, ...] = ()
    #: The stored copy that events are about, unless they name one.
    copy: str = ""

    def __post_init__(self) -> None:
        for name, value in (
            ("object", self.object),
            ("prefix", self.prefix),
            ("within", self.within),
            ("copy", self.copy),
        ):
            if links.NOT_IN_XML.search(value):
                raise Invalid(f"{name}: {quoted(value)} has a character that XML cannot hold.")
            if len(value) > MAX_VALUE_LENGTH:
                raise Invalid(f"{name}: The limit is {MAX_VALUE_LENGTH} characters.")
        _check_fields("column", self.columns, REPEATABLE_FIELDS)
        _check_fields("set", self.defaults, ())
        if date := dict(self.defaults).get("date_time"):
            try:
                read_event_date(date)  # Or each row would be refused for it.
            except Invalid as refusal:
                reason = refusal.reason.removeprefix("eventDateTime ")
                raise Invalid(f"set: date_time {reason}") from None
        if self.date_order not in ("", *DATE_ORDERS):
            raise Invalid(f"date_order: {quoted(self.date_order)} is neither dmy nor mdy.")

    def qualified(self, named: tuple[Link, ...]) -> tuple[Link, ...]:
        """Return the links, with the prefix before each local identifier."""
        prefix = self.prefix.lstrip()
        return links.qualified(named, prefix) if prefix else named

    def qualified_objects(self, named: tuple[Link, ...], package: str) -> tuple[Link, ...]:
        """Return the links to objects of this package, as the options spell them."""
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
        """Return a description inside ``within``, with identifiers as the options spell them."""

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


def _check_fields(
    option: str, pairs: tuple[tuple[str, str], ...], repeatable: tuple[str, ...]
) -> None:
    fields = [field for field, _ in pairs]
    for field, text in pairs:
        if field not in FIELDS:
            raise Invalid(f"{option}: {quoted(field)} is no field. They are {', '.join(FIELDS)}.")
        if field not in repeatable and fields.count(field) > 1:
            raise Invalid(f"{option}: {field} is given more than once, with different values.")
        if links.NOT_IN_XML.search(text):
            raise Invalid(f"{option}: {quoted(text)} has a character that XML cannot hold.")


def with_copy(record: EventRecord, copy: str) -> EventRecord:
    """Return an event that names a stored copy, unless it names one already."""
    if not copy.strip() or copies_of(record):
        return record
    return with_extension(record, copy_extension(copy.strip()))


def inferred_objects(
    event: ScannedEvent, structure: Structure, options: Options, package: str
) -> tuple[Link, ...]:
    """Return the objects of an event that names none, by the first rule that gives any."""
    identifiers = (event.record.identifier, *event.further)
    if objects := structure.objects_of(event.number, identifiers, event.place):
        return options.qualified_objects(objects, package)
    if given := options.object.strip():
        return (links.bare_link(given),)
    if event.place.objid:
        return options.qualified((links.bare_link(event.place.objid),))
    return options.qualified_objects(structure.only_object(event.place), package)

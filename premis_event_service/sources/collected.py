"""Collecting the events that a format reads, and applying the import's options to them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import zip_longest

from ..common import identifiers
from ..documents import Found, NoPremis, Options, limits, links
from ..documents.described import Described
from ..documents.document import Derivable
from ..documents.options import NO_PACKAGE, with_copy
from ..documents.scanning import ScannedAgent
from ..documents.spool import Spool
from ..errors import Invalid
from ..records import Link, ObjectRecord, Term
from .paths import Paths
from .protocol import Item, Items, Reading
from .refusals import located


class Collected:
    """A format's events. All are read at once, so that a file that is refused whole gives none."""

    is_verbatim = False

    def __init__(
        self, items: Items, options: Options, progress: Callable[[int], object] | None = None
    ) -> None:
        self._options, self._within = options, options.within.strip()
        self._paths = Paths(options)
        self._events: Spool[Derivable] = Spool()
        self._objects: Spool[Described] = Spool()
        self._refusals: Spool[Invalid] = Spool()
        self.readings: list[Reading] = []
        try:
            if options.qualify and not self._within:
                raise Invalid(NO_PACKAGE)
            for item in items:
                self._take(item)
                if len(self._refusals) - len(self._events) > limits.MAX_REFUSALS:
                    first = next(iter(self._refusals))
                    first.reason = limits.too_many_refusals(first.reason)
                    raise first
                if progress:
                    progress(1)
            is_export = any(reading.is_export for reading in self.readings)
            if not (self._events or self._refusals or is_export):
                raise NoPremis("The file holds no event.")
        except BaseException:
            self.__exit__()
            raise

    def __enter__(self) -> Collected:
        return self

    def __exit__(self, *exception: object) -> None:
        for spool in (self._events, self._objects, self._refusals):
            spool.close()

    @property
    def event_count(self) -> int:
        return len(self._events)

    def refusals(self) -> Iterator[Invalid]:
        return iter(self._refusals)

    def unread_references(self) -> Iterator[tuple[int | None, str]]:
        return iter(())

    def agents(self) -> Iterator[ScannedAgent | Invalid]:
        return iter(())

    def objects(self) -> Iterator[Described | Invalid]:
        return iter(self._objects)

    def derivable_events(self) -> Iterator[Derivable | Invalid]:
        return iter(self._events)

    def _take(self, item: Item | Invalid | Reading) -> None:
        if isinstance(item, Reading):
            self.readings.append(item)
        elif isinstance(item, Invalid):
            self._refusals.append(located(item), 200 + len(item.reason))
        else:
            try:
                event = self._linked(item)
            except Invalid as refusal:
                self._refusals.append(located(refusal, line=item.line, sheet=item.sheet))
            else:
                self._events.append(event, 300 + 2 * len(item.original))
                self._describe(item, event.objects)

    def _linked(self, item: Item) -> Derivable:
        record, options = item.record, self._options
        objects = record.objects
        if not item.is_qualified:
            objects = options.qualified_objects(objects, "")
        agents = options.qualified(record.agents)
        if not item.is_exported:
            record = with_copy(record, options.copy)
            agents = tuple(map(_named, agents))
            if options.object.strip() and not any(link.value for link in objects):
                objects += (links.bare_link(options.object.strip()),)
        if agents != record.agents or objects != record.objects:
            links.check_lengths(agents + objects)
            record = record._replace(agents=agents, objects=objects)
        # A row that derives a stored event's UUID is that event, however its details are spelt.
        has_own_uuid = identifiers.ends_in_uuid(record.identifier.value)
        details = None if has_own_uuid else item.plain_details
        is_exported = item.is_exported and bool(record.identifier.value)
        is_compared = not is_exported and details is None
        found = Found(record, item.original, item.line, is_exported, is_compared, item.sheet)
        return Derivable(found, objects, details)

    def _describe(self, item: Item, objects: tuple[Link, ...]) -> None:
        """Describe an event's objects: a report's file, a table's paths, and all if ``--within``.

        A path that reports spell in another way becomes a further identifier of their object.
        """
        facts = (item.file or ObjectRecord(()))._replace(within=self._within)
        for link, sent in zip_longest(objects, item.record.objects):
            named = [Link(link.type, link.value)]
            if sent and (usual := self._usual_spelling(item, sent)) not in ("", link.value):
                named.insert(0, Link(Term("local"), usual))
            if link.value and (item.file or self._within or len(named) > 1):
                record = facts._replace(identifiers=tuple(named))
                self._objects.append(Described(record, item.line), 300 + len(record.name))

    def _usual_spelling(self, item: Item, sent: Link) -> str:
        """Return the identifier that other tools' reports give an event's object, or ""."""
        if item.file:
            usual = item.file.identifier
        else:
            usual = self._paths.as_reported(sent.value) if item.is_row else ""
        return usual if self._within else self._options.qualified((Link(value=usual),))[0].value


def _named(agent: Link) -> Link:
    """Name a numbered agent by its number, so that it is not taken for some METS's agent."""
    return agent._replace(name=agent.value) if agent.value.isdigit() and not agent.name else agent

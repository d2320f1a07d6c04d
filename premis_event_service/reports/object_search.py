"""A search for objects, and what its JSON and CSV say of each."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.db.models import F, QuerySet

from .. import indexes, ledger
from ..indexes.known_objects import KIND_BITS
from ..ledger import StoredObject, sql
from ..models.objects import Description, KnownObject
from ..records import Link, ObjectRecord
from ..search import object_lookups, relatives
from ..search.period_checks import PeriodChecks
from .fixity import FixityReport

COLUMNS = (
    *("id", "identifiers", "name", "within", "format", "puid", "size", "digests"),
    *("sources", "derivatives", "events", "status"),
)


@dataclass(frozen=True)
class ObjectSearch:
    """Filters, all of which an object must pass. Its matches are in order of identifier."""

    #: Any of its identifiers.
    id: str = ""
    #: The start of an identifier, words of a name, or a digest.
    q: str = ""
    within: str = ""
    #: A PUID, or a part of a format's name.
    object_format: str = ""
    status: str = ""
    #: A kind of which it has no event.
    lacking: str = ""
    #: The report by which it has its status.
    report: FixityReport = field(default_factory=FixityReport)
    #: One of ``period_checks.GROUPS``, for the period from ``start`` to ``end``.
    in_period: str = ""
    start: int | None = None
    end: int | None = None

    @cached_property
    def total(self) -> int:
        if any((self.id, self.q, self.within, self.object_format, self.lacking, self.in_period)):
            return self.rows.count()
        return self.report.total(self.status)

    @cached_property
    def rows(self) -> QuerySet[KnownObject]:
        using = sql.alias()
        indexes.require_built(using)
        rows = KnownObject.objects.using(using).defer("copies")
        if self.id:
            rows = rows.filter(pk=object_lookups.object_number(self.id, using) or 0)
        if self.q:
            rows = rows.filter(object_lookups.matching(self.q, using))
        if self.within:
            rows = rows.filter(object_lookups.within(self.within, using))
        if self.object_format:
            rows = rows.filter(object_lookups.of_format(self.object_format))
        if self.status:
            rows = rows.filter(self.report.with_status(self.status))
        if self.lacking:
            rows = rows.alias(bit=F("kinds").bitand(KIND_BITS[self.lacking])).filter(bit=0)
        if self.in_period:
            rows = rows.filter(PeriodChecks(self.start, self.end).condition(self.in_period))
        return rows

    def page(self, size: int, after: str = "") -> list[KnownObject]:
        """Return the next matches after an identifier."""
        rows = self.rows.filter(identifier__gt=after) if after else self.rows
        return list(rows.order_by("identifier")[:size])

    def walk(self, after: str = "", size: int = 500) -> Iterator[dict[str, Any]]:
        """Yield every match as JSON, reading a few at a time."""
        while page := self.page(size, after):
            yield from self.as_json(page)
            after = page[-1].identifier

    def as_json(self, page: Sequence[KnownObject]) -> list[dict[str, Any]]:
        """Return the items of ``object/search.json``."""
        names = [known.identifier for known in page]
        described = descriptions_of(names)
        related = (relatives.sources_of(names), relatives.derivatives_of(names))
        numbers = {known.package for known in page if known.package}
        packages = dict(sql.select(sql.alias(), KnownObject, ["id", "identifier"], "id", numbers))
        items = []
        for known, name in zip(page, names, strict=True):
            it = described.get(name) or ObjectRecord((Link(value=name),))
            values = (
                *(name, [link.value for link in it.identifiers], it.name or None),
                *(packages.get(known.package), it.format or None, it.puid or None, it.size),
                dict(it.digests),
                *([relative.identifier for relative in by_object[name]] for by_object in related),
                *(known.events, self.report.status_of(known.standing, known.check_instant)),
            )
            items.append(dict(zip(COLUMNS, values, strict=True)))
        return items


def as_cells(item: dict[str, Any]) -> list[Any]:
    """Return an object's row of the CSV. Several values in one cell stand on a line each."""
    item = item | {"digests": [f"{name}:{digest}" for name, digest in item["digests"].items()]}
    cells = ("\n".join(value) if isinstance(value, list) else value for value in item.values())
    return ["" if cell is None else str(cell) for cell in cells]


def find(identifier: str) -> KnownObject | None:
    """Return the object that the filter ``object`` would mean."""
    using = sql.alias()
    indexes.require_built(using)
    number = object_lookups.object_number(identifier, using)
    return None if number is None else KnownObject.objects.using(using).filter(pk=number).first()


def descriptions_of(names: Collection[str]) -> dict[str, ObjectRecord]:
    """Return the descriptions of the objects that go by these identifiers."""
    numbers = sql.select(sql.alias(), Description, ["entry"], "identifier", names)
    return {it.identifier: it.record for it in read_descriptions([n for (n,) in numbers])}


def read_descriptions(numbers: Collection[int]) -> Iterator[StoredObject]:
    """Yield the descriptions in these ledger entries. One that was just purged is left out."""
    for entry in ledger.read_entries(numbers):
        if isinstance(entry, StoredObject) and entry.has_content:
            yield entry

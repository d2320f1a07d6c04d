"""A search for objects, and what its JSON and CSV say of each."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from django import forms
from django.db.models import F, Q, QuerySet
from django.db.models.lookups import Exact

from .. import indexes, ledger
from ..indexes.known_objects import KIND_BITS
from ..ledger import StoredObject, sql
from ..models.objects import Description, KnownObject
from ..records import Link, ObjectRecord
from ..search import menus, object_lookups, relatives
from ..search.fields import Box, KindField, Menu, WordsField
from .columns import COUNT, TEXT, TEXT_OR_NULL, Column, list_of, text_from
from .filters import END_DATE, START_DATE, WHOLE_IDENTIFIER, Filter, OneOfField
from .fixity import STATUS_LABELS, STATUSES, UNNAMED, WORST, DaysField, FixityReport
from .holdings import GROUPINGS, PARTS, Held, RowField
from .listing import Cursor, Listing
from .period_checks import GROUPS, PASSED_ON_COPY, PeriodChecks

_NUMBER_OR_NULL = {"type": ["integer", "null"]}


class ObjectRow(NamedTuple):
    """An object, with its description and the identifiers of its package and relatives."""

    known: KnownObject
    described: ObjectRecord
    package: str | None
    sources: list[str]
    derivatives: list[str]
    status: str
    worst: str


def _within(package: str, search: ObjectSearch) -> Q:
    """Match what is in a package. A list behind a report's figure may have the package too."""
    with_itself = bool(search.values.keys() & {"in_period", "holding"})
    return object_lookups.within(package, search.using, with_itself=with_itself)


def _in_period(group: str, search: ObjectSearch) -> Q:
    start, end = search.values.get("start_date"), search.values.get("end_date")
    checks = PeriodChecks(start and start.first, end and end.last, search.values.get("within", ""))
    if group == PASSED_ON_COPY:
        return checks.passed_on(search.report.copy or "")
    return checks.condition(group)


def _holding(part: str, search: ObjectSearch) -> Q:
    """Match the objects behind a figure of the holdings: of the whole, or of one row."""
    held = Held(search.values.get("within", ""), search.report.changed(copy=None))
    by, _, id = search.values.get("holding_in", "").partition(":")
    return GROUPINGS[by](held).behind(id, part) if by else held.counts & held.part(part)


class ObjectSearch(Listing[ObjectRow]):
    """The objects that pass some filters, in order of identifier."""

    key = "objects"
    order = ("identifier",)
    cursor_name = "after"
    refuses_backward_period = True
    filters = (
        Filter(
            name="id",
            field=forms.CharField(required=False, widget=forms.HiddenInput),
            help="any of an object's identifiers",
            condition=lambda name, it: Q(pk=object_lookups.object_number(name, it.using) or 0),
        ),
        Filter(
            name="q",
            field=WordsField(
                required=False,
                label="Name, identifier or digest",
                widget=Box({"type": "search", "autocapitalize": "off", "spellcheck": "false"}),
            ),
            help="the start of an identifier, words of a name, or a digest",
            condition=lambda text, search: object_lookups.matching(text, search.using),
            advice="A name is found by its whole words, and an identifier by its start, "
            "in its own letter case.",
        ),
        Filter(
            name="within",
            field=forms.CharField(required=False, widget=Box),
            help="only the objects within this package",
            condition=_within,
            advice=WHOLE_IDENTIFIER,
        ),
        Filter(
            name="object_format",
            field=forms.CharField(required=False, label="Format", widget=Box),
            help="a PUID such as fmt/353, or a part of a format's name",
            condition=lambda text, _: object_lookups.of_format(text),
        ),
        Filter(
            name="status",
            field=OneOfField(STATUS_LABELS, label="Fixity"),
            help="a fixity status",
            condition=lambda status, search: search.report.with_status(status),
        ),
        Filter(
            name="worst",
            field=OneOfField(
                {status: label for status, label in STATUS_LABELS.items() if status != "covered"},
                label="Fixity, through packages",
            ),
            help="a fixity status, where a covered object has its package's or its contents' worst",
            condition=lambda status, search: search.report.with_worst(status),
            is_rare=True,
        ),
        Filter(
            name="copy",
            field=forms.CharField(required=False, widget=Box),
            help=f"only objects that have this copy, judged by it; {UNNAMED} has no name",
            condition=lambda _, search: search.report.has_copy,
        ),
        Filter(
            name="lacking",
            field=KindField(required=False, label="Never had", widget=Menu(menus.every_kind)),
            help="only objects with no event of this kind",
            condition=lambda kind, _: Q(Exact(F("kinds").bitand(KIND_BITS[kind]), 0)),
        ),
        Filter(
            name="in_period",
            field=OneOfField(
                GROUPS | {PASSED_ON_COPY: "Passed on the copy"}, label="In the period"
            ),
            help="only the objects behind this figure of the report (default with a date: held)",
            condition=_in_period,
            is_rare=True,
        ),
        replace(START_DATE, is_rare=True),
        replace(END_DATE, is_rare=True),
        Filter(
            name="holding",
            field=OneOfField(PARTS, label="In the holdings", widget=forms.HiddenInput),
            help="only the objects behind this figure of the holdings (default with a row: files)",
            condition=_holding,
        ),
        Filter(
            name="holding_in",
            field=RowField(required=False, widget=forms.HiddenInput),
            help="the row of the holdings, as in copy:offsite; copy: is the row for the rest",
        ),
        Filter(
            name="max_age_days",
            field=DaysField(label="Days until overdue", widget=forms.HiddenInput),
            help="how many days a pass counts before it is overdue",
        ),
    )
    columns = (
        Column("id", TEXT, lambda row: row.known.identifier),
        Column(
            "identifiers", list_of(TEXT), lambda row: [it.value for it in row.described.identifiers]
        ),
        Column("name", TEXT_OR_NULL, lambda row: row.described.name or None),
        Column("within", TEXT_OR_NULL, lambda row: row.package),
        Column("format", TEXT_OR_NULL, lambda row: row.described.format or None),
        Column("puid", TEXT_OR_NULL, lambda row: row.described.puid or None),
        Column("size", _NUMBER_OR_NULL, lambda row: row.described.size),
        Column(
            "digests",
            {"type": "object", "additionalProperties": TEXT},
            lambda row: dict(row.described.digests),
            cell=lambda row: [f"{name}:{it}" for name, it in dict(row.described.digests).items()],
        ),
        Column("sources", list_of(TEXT), lambda row: row.sources),
        Column("derivatives", list_of(TEXT), lambda row: row.derivatives),
        Column("events", COUNT, lambda row: row.known.events),
        Column("status", text_from(STATUSES), lambda row: row.status),
        Column("worst", WORST, lambda row: row.worst),
        Column("checked_files", _NUMBER_OR_NULL, lambda row: row.known.checked_files),
        Column("checked_bytes", _NUMBER_OR_NULL, lambda row: row.known.checked_bytes),
    )

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        if self.values.keys() & {"start_date", "end_date"}:
            self.values.setdefault("in_period", "held")
        by, _, row = self.values.get("holding_in", "").partition(":")
        if by:
            self.values.setdefault("holding", "files")
        copy = self.values.get("copy") or (row if by == "copy" else None)
        #: The report by which objects have their statuses.
        self.report = FixityReport(max_age_days=self.values.get("max_age_days"), copy=copy)

    def source(self) -> QuerySet[KnownObject]:
        return KnownObject.objects.defer("copies")

    @cached_property
    def total(self) -> int:
        if self.conditions.keys() - {"status"}:
            return self.queryset().count()
        return self.report.changed(status=self.values.get("status")).total

    def read(self, found: Sequence[KnownObject]) -> Iterator[ObjectRow]:
        names = [known.identifier for known in found]
        described = descriptions_of(names)
        sources, derivatives = relatives.sources_of(names), relatives.derivatives_of(names)
        numbers = {known.package for known in found if known.package}
        packages = dict(sql.select(self.using, KnownObject, ["id", "identifier"], "id", numbers))
        judged = self.report.judged(found)
        for known, name in zip(found, names, strict=True):
            status, worst = judged[known.pk]
            yield ObjectRow(
                known=known,
                described=described.get(name) or ObjectRecord((Link(value=name),)),
                package=packages.get(known.package),
                sources=[it.identifier for it in sources[name]],
                derivatives=[it.identifier for it in derivatives[name]],
                status=status,
                worst=worst.status,
            )

    def write_cursor(self, cursor: Cursor) -> str:
        """Write the identifier after which to go on."""
        return str(cursor.place[0])

    def read_cursor(self, text: str) -> Cursor:
        return Cursor(place=(text,))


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

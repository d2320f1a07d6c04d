"""The list of imports, newest first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

from django.db.models import Count, Q, QuerySet

from .. import ledger, settings
from ..common import instants
from ..common.progress import counted
from ..ledger.subjects.imports import (
    STORED,
    UNDOING,
    UNDONE,
    UNFINISHED,
    ImportRecord,
    StoredImport,
)
from ..models.imports import ImportedEvent, KnownImport
from .columns import COUNT, TEXT, Column, list_of, served, text_from, with_meaning
from .filters import Filter, OneOfField
from .listing import Listing

STATE_LABELS = {
    STORED: "Stored",
    UNFINISHED: "Not finished",
    UNDOING: "Partly taken back",
    UNDONE: "Taken back",
}


class ImportRow(NamedTuple):
    number: int
    record: ImportRecord
    #: How many of the events that it created are in the store.
    events: int

    @property
    def title(self) -> str:
        """Its label, or else the name of its first file."""
        record = self.record
        if record.is_purged:
            return "(names erased by a purge)"
        if record.label or not record.files:
            return record.label
        more = record.file_count - 1
        return record.files[0].name + (f" and {counted(more, 'more file')}" if more else "")

    @property
    def state_label(self) -> str:
        return STATE_LABELS[self.record.state]


def rows_of(imports: Sequence[StoredImport]) -> Iterator[ImportRow]:
    """Yield a row for each import's latest entry."""
    events = ImportedEvent.objects.using(ledger.sql.alias())
    events = events.filter(number__in=[it.import_number for it in imports])
    totals = dict(events.values_list("number").annotate(total=Count("*")))
    for it in imports:
        yield ImportRow(it.import_number, it.record, totals.get(it.import_number, 0))


def _time(row: ImportRow) -> str:
    return instants.to_datetime(row.record.started, settings.site_zone()).isoformat("T", "seconds")


class ImportList(Listing[ImportRow]):
    key, order = "imports", ("-number",)
    filters = (
        Filter(
            name="state",
            field=OneOfField(STATE_LABELS),
            help=f"one of {', '.join(STATE_LABELS)}",
            condition=lambda state, _: Q(state=state),
        ),
    )
    columns = (
        Column("number", COUNT, lambda row: row.number),
        Column("time", TEXT, _time),
        Column("author", TEXT, lambda row: row.record.author),
        Column("state", text_from(STATE_LABELS), lambda row: row.record.state),
        Column("label", TEXT, lambda row: row.record.label),
        Column(
            "files",
            list_of(served({"name": TEXT, "sha256": TEXT})),
            lambda row: [file._asdict() for file in row.record.files],
            lambda row: [f"{file.sha256}  {file.name}" for file in row.record.files],
        ),
        Column("file_count", COUNT, lambda row: row.record.file_count),
        Column(
            "options",
            list_of(TEXT),
            lambda row: [f"{name}={value}" for name, value in row.record.options],
        ),
        Column(
            "counts",
            {"type": "object", "additionalProperties": COUNT},
            lambda row: row.record.counts,
            lambda row: [f"{name}={count}" for name, count in row.record.counts.items()],
        ),
        Column(
            "events",
            with_meaning(COUNT, "How many of the events that it created are in the store."),
            lambda row: row.events,
        ),
    )

    def source(self) -> QuerySet[KnownImport]:
        return KnownImport.objects.all()

    def read(self, found: Sequence[KnownImport]) -> Iterator[ImportRow]:
        entries = ledger.read_entries(known.entry for known in found)
        return rows_of(cast("list[StoredImport]", [it for it in entries if it.has_content]))

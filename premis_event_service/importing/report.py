"""What an import did."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from ..documents.document import why_unread
from ..documents.spool import Spool
from ..errors import PremisError
from ..ledger.subjects.imports import StoredImport
from ..records import EventRecord
from ..reports.not_understood import NotUnderstood
from ..sources import NeedsOptions, Reading
from .plans import Accepted
from .summary import one_line, remarks, totals
from .undoing import Undo

PREVIEW_LENGTH = 20

Row = dict[str, Any]

#: The events that are counted apart, with their rows. ``existing`` includes the first three.
_NOT_STORED = ("deleted", "purged", "repeat")
_MARKS = (*_NOT_STORED, "future")
_COUNTS = ("created", "existing", "unlinked", "agents_created", "objects_described", "retired")
#: The counts that the JSON has even if they are 0.
_ALWAYS = (*_COUNTS, *_NOT_STORED)


class Report:
    """Counts and lists, summed over any number of documents. Close it when it has been read."""

    def __init__(self) -> None:
        self.created = self.existing = self.unlinked = self.agents_created = self.skipped = 0
        #: Existing events that were linked to a further object.
        self.relinked = 0
        #: Created events that have no usable date.
        self.undated = 0
        #: Descriptions that are new, or that gained something.
        self.objects_described = 0
        #: Created events that had been deleted.
        self.restored = 0
        #: The number that the import is listed under, once it has stored something.
        self.import_number: int | None = None
        #: The rows of the events that are counted apart, by each of ``_MARKS``.
        self.marked: dict[str, Spool[Row]] = {mark: Spool() for mark in _MARKS}
        #: How many objects the new events retire, and those of them that have an open failure.
        self.retired = 0
        self.retired_with_failures: Spool[Row] = Spool()
        #: The earlier imports of a file with other options: those that stand, and those replaced.
        self.imported_before: list[Row] = []
        self.replaced: list[Row] = []
        self.not_understood = NotUnderstood()
        self.identifiers: Spool[str] = Spool()
        self.refused: Spool[Row] = Spool()
        self.renamed_agents: Spool[Row] = Spool()
        self.unread_references: Spool[Row] = Spool()
        self.disputed: Spool[Row] = Spool()
        #: What was left out of a description, which is no refusal.
        self.notices: Spool[Row] = Spool()
        #: How each table or report was read: ``format``, ``columns``, ``remarks`` and ``sheet``.
        self.read_as: Spool[Row] = Spool()
        #: Each sheet that was passed over, and why.
        self.passed_over: list[tuple[str, PremisError]] = []
        #: For the upload page: the advice that ends any refusal, with the options that it names.
        self.advice: dict[str, tuple[str, ...]] = {}
        #: In a dry run, the first events that would be stored.
        self.preview: list[EventRecord] = []

    @property
    def stored_before(self) -> int:
        """How many of the existing events were in the store before the import."""
        return self.existing - sum(len(self.marked[mark]) for mark in _NOT_STORED)

    def counts(self) -> dict[str, int]:
        """Return every count, by its key in the JSON. ``refused`` is the length of that list."""
        names = (*_COUNTS, "relinked", "skipped", "undated", "restored")
        lists = self.marked | {"refused": self.refused}
        return {n: getattr(self, n) for n in names} | {n: len(rows) for n, rows in lists.items()}

    def mark(self, mark: str, file: str | None, event: Accepted) -> None:
        """Note the row of an event that is counted apart."""
        row = _row(file, line=event.line, identifier=event.identifier)
        self.marked[mark].append(row | ({"sheet": event.sheet} if event.sheet else {}))

    def retire_failed(self, file: str | None, line: int | None, identifier: str, name: str) -> None:
        """Note a row that retires an object with an open failure."""
        self.retired_with_failures.append(_row(file, line=line, object=identifier, name=name))

    def name_earlier_import(self, file: str | None, earlier: StoredImport) -> None:
        """Note that an earlier import had this file with other options."""
        row = _row(file, options=earlier.record.options, options_purged=earlier.record.is_purged)
        self.imported_before.append({"import": earlier.import_number} | row)

    def note_undo(self, undo: Undo) -> None:
        """Note that an earlier import is taken back, and what is left of it."""
        self.replaced.append({"import": undo.number, "events": undo.counts["events"]})
        for sentence in chain((left.sentence() for left in undo.left), undo.warnings()):
            self.notice(None, None, sentence)

    def explain(self, file: str | None, reading: Reading) -> None:
        """Note how a table or a report was read."""
        columns = [{"header": header, "field": field} for header, field in reading.columns]
        row = _row(file, format=reading.format, columns=columns, remarks=list(reading.remarks))
        self.read_as.append(row | ({"sheet": reading.sheet} if reading.sheet else {}))
        if reading.passed_over:
            self.passed_over.append((reading.sheet, reading.passed_over))

    def show(self, records: Iterable[EventRecord]) -> None:
        """Add events to the preview, until it is full."""
        self.preview += islice(records, PREVIEW_LENGTH - len(self.preview))

    def refuse(self, file: str | None, refusal: PremisError) -> None:
        self.refused.append(_row(file, line=refusal.line, reason=refusal.reason))
        if isinstance(refusal, NeedsOptions):
            self.advice[refusal.advice] = refusal.options

    def rename(self, file: str | None, line: int | None, **agent: str) -> None:
        """Note an agent's ``identifier`` that came with another ``name`` than ``stored_name``."""
        self.renamed_agents.append(_row(file, line=line, **agent))

    def miss_reference(self, file: str | None, line: int | None, location: str) -> None:
        """Note an ``mdRef`` to PREMIS whose file was not at hand."""
        self.unread_references.append(_row(file, line=line, location=location))

    def dispute(self, file: str | None, line: int | None, identifier: str, algorithm: str) -> None:
        """Note an object's identifier that came with another digest."""
        reason = (
            f"The object {identifier!r} has another {algorithm} digest here than before, so it is "
            "disputed. If packages reuse identifiers, import them into an empty store with "
            "--qualify. Otherwise save its description in the admin."
        )
        row = _row(file, line=line, object=identifier, algorithm=algorithm, reason=reason)
        self.disputed.append(row)

    def notice(self, file: str | None, line: int | None, reason: str) -> None:
        self.notices.append(_row(file, line=line, reason=reason))

    def close(self) -> None:
        for spool in chain(vars(self).values(), self.marked.values()):
            if isinstance(spool, Spool):
                spool.close()

    def json(self, may_read: bool = True) -> Iterator[str]:
        """Yield one JSON object in pieces, since its lists are as long as the import."""
        counts = {name: n for name, n in self.counts().items() if n or name in _ALWAYS}
        counts.pop("refused", None)
        yield json.dumps(counts | {"import": self.import_number}).removesuffix("}")
        yield from _json_list("identifiers", self.identifiers)
        yield from _json_list("refused", self.refused)
        lists = {f"{mark}_rows": rows for mark, rows in self.marked.items()}
        names = ["renamed_agents", "unread_references", "disputed", "notices", "read_as"]
        names += ["retired_with_failures", "imported_before", "replaced"] if may_read else []
        hidden = () if may_read else ("stored_name",)
        for name, rows in (lists | {name: getattr(self, name) for name in names}).items():
            if rows:
                shown = ({k: v for k, v in row.items() if k not in hidden} for row in rows)
                yield from _json_list(name, shown)
        if self.not_understood:
            yield f', "not_understood": {json.dumps(self.not_understood.commonest())}'
        yield "}\n"

    def problems(self) -> Iterator[str]:
        """Yield ``file:line: reason`` for each refusal, and all else that needs a look."""
        for row in self.renamed_agents:
            yield one_line(
                row,
                f"The agent {row['identifier']!r} is {row['name']!r} here, but "
                f"{row['stored_name']!r} in the store. Its events keep the name given here.",
            )
        for row in self.unread_references:
            yield one_line(row, why_unread(row["location"]))
        for row in chain(self.disputed, self.notices, self.refused):
            yield one_line(row, row["reason"])

    def summary(self) -> str:
        """Return the counts and what follows from them, as lines of text."""
        sentences = chain(self.not_understood.sentences(), self.explanations())
        return "".join(f"{line}\n" for line in chain(totals(self), sentences, remarks(self)))

    def explanations(self) -> Iterator[str]:
        """Yield the lines that say how each table or report was read."""
        for row in self.read_as:
            sheet = f"The sheet {row['sheet']!r} was read" if "sheet" in row else "Read"
            yield one_line(row, f"{sheet} as {row['format']}.")
            columns = [f"{it['header']}: {it['field']}" for it in row["columns"]]
            yield from (one_line({}, f"  {text}") for text in columns + row["remarks"])


def _row(file: str | None, **row: Any) -> Row:
    return row if file is None else {"file": file, **row}


def _json_list(name: str, items: Iterable[object]) -> Iterator[str]:
    yield f', "{name}": ['
    for index, item in enumerate(items):
        yield (", " if index else "") + json.dumps(item)
    yield "]"

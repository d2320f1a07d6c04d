"""One run of ``import``, an upload or a batch: its record in the ledger, and what it replaces."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from .. import ledger
from ..common.progress import Progress, counted, unseen
from ..documents import Options
from ..errors import Invalid
from ..ledger import Writer
from ..ledger.subjects.imports import (
    STORED,
    UNFINISHED,
    WRITTEN_BY,
    ImportedFile,
    ImportRecord,
    Overlap,
)
from ..records import MAX_VALUE_LENGTH
from ..search.object_lookups import object_names
from ..sources import Source
from ..store import imports
from ..store.recording import Prepared
from .earlier import EarlierImports, headers_digest
from .importer import Importer, Result
from .options import as_parameters
from .plans import Plan
from .report import Report
from .retiring import Retirements
from .undoing import Undo

#: How many files, and tables' headers, an import's record lists. It must fit in one statement.
MOST_FILES = 1000


@dataclass(frozen=True)
class ImportRequest:
    """Who imports, and how."""

    by: str
    options: Options
    label: str = ""
    #: Whether it gets a number, and can be taken back. A batch with no label does not.
    is_listed: bool = True
    may_change: bool = True
    dry_run: bool = False
    restore: bool = False
    #: Whether to take back the earlier imports of the same files with other options.
    replace: bool = False


class Digested:
    """A file in pieces, whose SHA-256 is worked out as they are read."""

    def __init__(self, name: str, chunks: Iterable[bytes]) -> None:
        self._name, self._chunks, self._digest = name, iter(chunks), hashlib.sha256()

    def __iter__(self) -> Iterator[bytes]:
        for chunk in self._chunks:
            self._digest.update(chunk)
            yield chunk

    def file(self) -> ImportedFile:
        """Read whatever is left, and return the file's name and digest."""
        for chunk in self._chunks:
            self._digest.update(chunk)
        # A name that was not UTF-8 has surrogates, which no page could show.
        name = self._name.encode(errors="replace").decode()
        if len(name) > MAX_VALUE_LENGTH:
            name = f"…{name[1 - MAX_VALUE_LENGTH :]}"
        return ImportedFile(name, self._digest.hexdigest())


class ImportRun(Importer):
    """An importer whose writes are one import. ``run_import`` makes one."""

    def __init__(self, request: ImportRequest) -> None:
        super().__init__(
            request.by,
            may_change=request.may_change,
            dry_run=request.dry_run,
            restore=request.restore,
        )
        self._request, self._options = request, as_parameters(request.options)
        self._earlier = EarlierImports(self._options)
        self._retirements = Retirements(request.dry_run)
        self._files: list[ImportedFile] = []
        self._file_count = 0
        self._headers: set[str] = set()

    def __exit__(self, *exception: object) -> None:
        super().__exit__(*exception)
        self._retirements.close()

    def store_file(
        self,
        source: Source,
        file: ImportedFile,
        name: str | None = None,
        progress: Callable[[int], object] | None = None,
    ) -> None:
        """Store a file's source. The report's rows call the file ``name``, if that is given."""
        self._file_count += 1
        if self._file_count <= MOST_FILES:
            self._files.append(file)
            for reading in source.readings:
                if reading.columns:
                    self._headers.add(headers_digest(header for header, _ in reading.columns))
        for earlier in self._earlier.add(file):
            if not (self._request.replace and self._rehearsal):
                self.report.name_earlier_import(name, earlier)
                continue
            with Undo(earlier.import_number) as undo:
                undo.rehearse(watch=self._rehearsal.take_back)
                self.report.note_undo(undo)
        self.store(source, name, progress)

    def finish(self) -> None:
        """Complete the report and, if anything was stored, the import's record."""
        report = self.report
        for found in self._retirements.found():
            report.retired += 1
            if found.has_open_failure:
                name = object_names({found.identifier}).get(found.identifier, "")
                report.retire_failed(found.file, found.line, found.identifier, name)
        for number, others in self._earlier.with_other_files() if report.replaced else ():
            reason = (
                f"Import {number} also had {counted(len(others), 'other file')}, such as "
                f"{others[0].name!r}, whose events would be lost. Give all of its files, or take "
                "it back first."
            )
            report.refuse(None, Invalid(reason))
        if report.import_number:
            ledger.write(self._close_record, self.by)

    def _before_storing(self, plan: Plan, ready: dict[str, Prepared]) -> None:
        lines = {event.name: event.line for event in reversed(plan.accepted)}
        self._retirements.note([(ready[name], lines[name]) for name in plan.new], self._file)

    def _write(self, work: Callable[[Writer], Result]) -> Result:
        def marked(writer: Writer) -> tuple[Result, int | None]:
            size, number = writer.size, self.report.import_number or imports.next_number(writer)
            writer.facts = {WRITTEN_BY: number}
            result = work(writer)
            writer.facts = {}
            if self.report.import_number or writer.size == size:
                return result, self.report.import_number
            # The record is committed with the first entries, so a killed import can be undone too.
            record = ImportRecord(UNFINISHED, writer.now, self.by[:MAX_VALUE_LENGTH], size + 1)
            imports.save(writer, number, self._with_details(record))
            return result, number

        if not self._request.is_listed:
            return super()._write(work)
        result, self.report.import_number = ledger.write(marked, self.by)
        return result

    def _close_record(self, writer: Writer) -> None:
        number = self.report.import_number or 0
        old = imports.find(number, writer.using)
        events, descriptions = self._counter.existing_events, self._counter.existing_descriptions
        earlier = sorted({*events, *descriptions} - {number})
        record = self._with_details(old.record)._replace(
            state=STORED,
            last_entry=writer.size,
            counts={name: count for name, count in self.report.counts().items() if count},
            overlaps=tuple(Overlap(it, events[it], descriptions[it]) for it in earlier),
        )
        imports.save(writer, number, record.purged() if record.is_purged else record, old)

    def _with_details(self, record: ImportRecord) -> ImportRecord:
        return record._replace(
            label=self._request.label,
            files=tuple(self._files),
            file_count=self._file_count,
            options=self._options,
            headers=tuple(sorted(self._headers)[:MOST_FILES]),
        )


@contextmanager
def run_import(
    request: ImportRequest, read: Callable[[ImportRun], object], progress: Progress = unseen
) -> Iterator[Report]:
    """Carry an import out, and give its report.

    ``read`` passes each file to the run's ``store_file``. To replace an earlier import it is called
    twice, since nothing is taken back until a dry run has found no refusal.
    """
    replaced = []
    if request.replace and not request.dry_run:
        with run_import(replace(request, dry_run=True), read) as rehearsed:
            if rehearsed.replaced and rehearsed.refused:
                with _only_refusals(rehearsed) as report:
                    yield report
                return
            replaced = [row["import"] for row in rehearsed.replaced]
    run = ImportRun(request)
    with run:
        for number in replaced:
            with Undo(number) as undo:
                undo.run(request.by, progress)
                run.report.note_undo(undo)
        read(run)
        run.finish()
        if request.replace and not run.report.replaced:
            reason = "Nothing is replaced: no earlier import had the same file with other options."
            run.report.notice(None, None, reason)
        elif request.replace and request.dry_run and run.report.refused:
            run.report.notice(None, None, _NOT_REPLACED)
        yield run.report


_NOT_REPLACED = "While there is a refusal, nothing is taken back and nothing is stored."


@contextmanager
def _only_refusals(rehearsed: Report) -> Iterator[Report]:
    """Give the report of a replacement that was not carried out."""
    report = Report()
    try:
        for row in rehearsed.refused:
            report.refused.append(row)
        for row in rehearsed.read_as:
            report.read_as.append(row)
        report.notice(None, None, _NOT_REPLACED)
        yield report
    finally:
        report.close()

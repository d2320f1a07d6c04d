"""Importing files, folders, packages and standard input."""

from __future__ import annotations

import itertools
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from functools import partial
from typing import IO, Any, cast

from tqdm import tqdm
from tqdm.utils import CallbackIOWrapper

from .. import premis
from ..documents import Document, NoPremis, Options, sniffing
from ..documents.document import OnlyReferences, OtherNamespace
from ..documents.packages import READ_ERRORS, Member, Unreadable, members, unreadable
from ..documents.references import FileReferences, References
from ..errors import Invalid
from ..ledger.subjects.imports import ImportedFile
from ..sources import Source, UnknownFormat, open_source
from .catalogue import Catalogue, chunks_of, may_be_xml
from .runs import Digested, ImportRun

_SIGNS_OF_PREMIS = [
    b"eventidentifiervalue>",
    *(name.encode() for name in premis.VERSION_OF_NAMESPACE),
]


class FileImport:
    """Reads paths into an importer. ``bars`` shows progress if standard error is a terminal."""

    def __init__(self, importer: ImportRun, options: Options, *, bars: bool = False) -> None:
        self.importer, self.options, self.report = importer, options, importer.report
        self._bar: dict[str, Any] = {"disable": None if bars else True, "leave": False}
        self._documents = 0
        #: Whether folders and packages are searched for PREMIS XML, not for another format.
        self._seeks_xml = options.source_format in ("", "premis")

    def run(self, paths: Sequence[str]) -> None:
        with closing(Catalogue()) as files, closing(References(files, self.options)) as references:
            for path in paths:
                for file in _files(path, []):
                    if file != "-" and os.path.isfile(file):  # A pipe can be read only once.
                        files.add_file(file)
            self._follow(files, references)
            with tqdm(desc="Reading", unit="B", unit_scale=True, **self._bar) as bar:
                if not bar.disable and "-" not in paths:
                    bar.reset(sum(_size(files.name_of(file)) for file in range(len(files))))
                for path in paths:
                    self._import_path(path, files, references, bar)

    def _follow(self, files: Catalogue, references: References) -> None:
        """Follow the references of every METS, before any file that they name is stored."""
        if len(files) > 1 and self._seeks_xml:
            for file in tqdm(range(len(files)), "Linking", unit=" files", delay=1, **self._bar):
                references.follow(file)

    def _import_path(self, path: str, files: Catalogue, references: References, bar: Any) -> None:
        errors: list[OSError] = []
        for file in _files(path, errors):
            done, number = bar.n, files.number_of(file)
            own_references = None if number is None else references.of(number)
            self._import_file(file, file == path, own_references, bar)
            if not bar.disable:
                bar.update(max(0, done + _size(file) - bar.n))
        for error in errors:
            self.report.refuse(error.filename, unreadable(error))

    def _import_file(
        self, path: str, asked_for: bool, references: FileReferences | None, bar: Any
    ) -> None:
        before = (self._documents, len(self.report.refused))
        try:
            file = open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-")  # noqa: SIM115
        except OSError as error:
            self.report.refuse(path, unreadable(error))
            return
        with file:
            stream = cast("IO[bytes]", CallbackIOWrapper(bar.update, file, "read"))
            contents = members(path, stream, asked_for, seekable=path != "-" and file.seekable())
            for member in contents:
                if isinstance(member, Unreadable):
                    self.report.refuse(*member)
                elif member.name != path and self._seeks_xml:
                    self._import_package(itertools.chain([member], contents))
                elif member.asked_for or not self._seeks_xml:
                    self._import_any(member, references)
                elif may_be_xml(member):
                    self._import_document(path, chunks_of(member), references)
                else:
                    self.report.skipped += 1
        if asked_for and before == (self._documents, len(self.report.refused)):
            sought = f"file in the format {self.options.source_format!r}"
            sought = "PREMIS event or agent" if self._seeks_xml else sought
            self.report.refuse(path, NoPremis(f"The package holds no {sought}."))

    def _import_package(self, contents: Iterator[Member | Unreadable]) -> None:
        """Copy a package's XML files out before importing any: a METS may follow what it names."""
        with closing(Catalogue()) as files, closing(References(files, self.options)) as references:
            for member in contents:
                if isinstance(member, Unreadable):
                    self.report.refuse(*member)
                    continue
                try:
                    self.report.skipped += not files.add_member(member)
                except READ_ERRORS as error:
                    self.report.refuse(member.name, unreadable(error))
            self._follow(files, references)
            for file in range(len(files)):
                name, chunks = files.name_of(file), files.chunks(file)
                self._import_document(name, chunks, references.of(file))

    def _import_any(self, member: Member, references: FileReferences | None) -> None:
        """Import a file that was named, or one that may be in the format that is sought."""
        chunks = Digested(member.name, chunks_of(member))
        try:
            with tqdm(desc="Checking", unit=" events", delay=1, **self._bar) as bar:
                source = open_source(
                    chunks,
                    self.options,
                    open_xml=partial(Document, references=references),
                    is_searching=not member.asked_for,
                    progress=None if bar.disable else bar.update,
                )
            file = chunks.file()
        except Invalid as refusal:
            if member.asked_for or not isinstance(refusal, UnknownFormat | NoPremis):
                self.report.refuse(member.name, refusal)
            else:
                self.report.skipped += 1
        except READ_ERRORS as error:
            self.report.refuse(member.name, unreadable(error))
        else:
            self._store(source, file, member.name)

    def _import_document(
        self, name: str, chunks: Iterator[bytes], references: FileReferences | None
    ) -> None:
        """Import what may be PREMIS XML, in a folder or a package."""
        digested = Digested(name, chunks)
        watched = _WatchedFile(name, iter(digested))
        try:
            document = Document(watched, self.options, references)
            file = digested.file()
        except Invalid as refusal:
            if watched.may_have_lost_events(refusal):
                self.report.refuse(name, refusal)
                return
            self.report.skipped += 1
            if isinstance(refusal, OnlyReferences):
                self.report.miss_reference(name, refusal.line, refusal.location)
            return
        except READ_ERRORS as error:
            self.report.refuse(name, unreadable(error))
            return
        self._store(document, file, name)

    def _store(self, source: Source, file: ImportedFile, name: str) -> None:
        self._documents += 1
        total = source.event_count
        with (
            source,
            tqdm(desc="Storing", total=total, unit=" events", delay=1, **self._bar) as bar,
        ):
            self.importer.store_file(source, file, name, bar.update)


class _WatchedFile:
    """A file in pieces, watched for signs of PREMIS.

    Packages hold web pages and broken XML as content. Those are skipped, but a broken file that
    may hold events must not be.
    """

    def __init__(self, name: str, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._named_xml = ".xml" in name.rpartition("/")[2].lower()
        self._watch: sniffing.Watch | None = None

    def __iter__(self) -> Iterator[bytes]:
        for chunk in self._chunks:
            self._look(chunk)
            yield chunk

    def may_have_lost_events(self, refusal: Invalid) -> bool:
        if isinstance(refusal, NoPremis):
            return isinstance(refusal, OtherNamespace)
        with suppress(*READ_ERRORS):
            return self._look(b"") or any(map(self._look, self._chunks))
        return True

    def _look(self, chunk: bytes) -> bool:
        if self._watch is None:
            is_xml = self._named_xml and sniffing.starts_as_xml(chunk)
            more = [b"premis", b"loc.gov/mets"] if is_xml else []
            self._watch = sniffing.Watch([*_SIGNS_OF_PREMIS, *more])
        return self._watch.look(chunk)


def _files(path: str, errors: list[OSError]) -> Iterator[str]:
    """Yield a file's path, or a folder's files in order. Each linked folder is entered once."""
    if path == "-" or not os.path.isdir(path):
        yield path
        return
    entered = {os.path.realpath(path)}
    for folder, folders, names in os.walk(path, onerror=errors.append, followlinks=True):
        folders.sort()
        for name in [*folders]:
            if os.path.islink(link := os.path.join(folder, name)):
                target = os.path.realpath(link)
                if any(f"{target}{os.sep}".startswith(f"{seen}{os.sep}") for seen in entered):
                    folders.remove(name)
                entered.add(target)
        files = (os.path.join(folder, name) for name in sorted(names))
        yield from filter(os.path.isfile, files)


def _size(path: str) -> int:
    try:
        return os.path.getsize(path)
    except OSError:
        return 0

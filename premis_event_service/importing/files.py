"""Importing files, folders, packages and standard input."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import IO, Any, cast

from tqdm import tqdm
from tqdm.utils import CallbackIOWrapper

from .. import premis
from ..documents import Document, NoPremis, Options
from ..documents.document import OtherNamespace
from ..documents.packages import READ_ERRORS, Member, Unreadable, members, unreadable
from ..errors import Invalid
from .importer import Importer

_CHUNK = 64 * 1024
# After any byte-order mark and white space, in any encoding.
_XML_START = re.compile(rb"[\0\s\xef\xbb\xbf\xfe\xff]*<|\x4c\x6f\xa7\x94")
# As where a script's warning, or a response's headers, were saved with the document.
_TEXT_THEN_XML = re.compile(rb"[^\x01-\x08\x0e-\x1a<]*<(?:\?xml|!--|[A-Za-z_])")
_NAMED_XML = re.compile(r"\.xml(?:\.(?:gz|bz2|xz))?$", re.IGNORECASE)
_SURE_SIGNS = [b"eventidentifiervalue>", *(name.encode() for name in premis.VERSION_OF_NAMESPACE)]


class FileImport:
    """Reads paths into an importer. ``bars`` shows progress if standard error is a terminal."""

    def __init__(self, importer: Importer, options: Options, *, bars: bool = False) -> None:
        self.importer, self.options, self.report = importer, options, importer.report
        self._bar: dict[str, Any] = {"disable": None if bars else True, "leave": False}
        self._documents = 0

    def run(self, paths: Sequence[str]) -> None:
        with tqdm(desc="Reading", unit="B", unit_scale=True, **self._bar) as bar:
            if not bar.disable and "-" not in paths:
                bar.reset(sum(_size(file) for path in paths for file in _files(path, [])))
            for path in paths:
                errors: list[OSError] = []
                for file in _files(path, errors):
                    done = bar.n
                    self._import_file(file, file == path, bar)
                    if not bar.disable:
                        bar.update(max(0, done + _size(file) - bar.n))
                for error in errors:
                    self.report.refuse(error.filename, unreadable(error))

    def _import_file(self, path: str, asked_for: bool, bar: Any) -> None:
        before = (self._documents, len(self.report.refused))
        try:
            file = open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-")  # noqa: SIM115
        except OSError as error:
            self.report.refuse(path, unreadable(error))
            return
        with file:
            stream = cast("IO[bytes]", CallbackIOWrapper(bar.update, file, "read"))
            for member in members(
                path, stream, asked_for, seekable=path != "-" and file.seekable()
            ):
                if isinstance(member, Unreadable):
                    self.report.refuse(*member)
                else:
                    self._import_member(member)
        if asked_for and before == (self._documents, len(self.report.refused)):
            self.report.refuse(path, NoPremis("The package holds no PREMIS event or agent."))

    def _import_member(self, member: Member) -> None:
        if not (member.asked_for or _may_be_xml(member)):
            self.report.skipped += 1
            return
        reading = _Reading(member)
        try:
            document = Document(reading, self.options)
        except Invalid as refusal:
            if member.asked_for or reading.may_have_lost_events(refusal):
                self.report.refuse(member.name, refusal)
            else:
                self.report.skipped += 1
            return
        except READ_ERRORS as error:
            self.report.refuse(member.name, unreadable(error))
            return
        self._documents += 1
        total = document.event_count
        with (
            document,
            tqdm(desc="Storing", total=total, unit=" events", delay=1, **self._bar) as bar,
        ):
            self.importer.store(document, member.name, bar.update)


class _Reading:
    """A file in pieces, watched for signs of PREMIS.

    Packages hold web pages and broken XML as content. Those are skipped, but a broken file that
    may hold events must not be.
    """

    def __init__(self, member: Member) -> None:
        self._stream = member.stream
        named_xml = ".xml" in member.name.rpartition("/")[2].lower()
        is_xml = named_xml and _XML_START.match(member.head)
        self._signs = [*_SURE_SIGNS, b"premis", b"loc.gov/mets"] if is_xml else _SURE_SIGNS
        self._seen = False
        self._tail = b""

    def __iter__(self) -> Iterator[bytes]:
        while chunk := self._stream.read(_CHUNK):
            if not self._seen:
                text = self._tail + chunk.replace(b"\0", b"").lower()
                self._seen, self._tail = any(sign in text for sign in self._signs), text[-64:]
            yield chunk

    def may_have_lost_events(self, refusal: Invalid) -> bool:
        if isinstance(refusal, NoPremis):
            return isinstance(refusal, OtherNamespace)
        with suppress(*READ_ERRORS):
            return self._seen or any(self._seen for _ in self)
        return True


def _may_be_xml(member: Member) -> bool:
    return bool(
        _XML_START.match(member.head)
        or _NAMED_XML.search(member.name)
        or _TEXT_THEN_XML.match(member.head.replace(b"\0", b""))
    )


def _files(path: str, errors: list[OSError]) -> Iterator[str]:
    """A path, or the regular files below it by name. Each linked folder is entered once."""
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

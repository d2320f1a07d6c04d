"""What a METS and the files that its ``mdRef`` elements name say about each other's events.

Every file is stored on its own, so that its events are counted once and get the same UUIDs
wherever it is found. Before that, each METS is read with those files in place of its references,
and the objects and agents' names that this gives each event are kept here, with the objects' own
descriptions.
"""

from __future__ import annotations

import pickle
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import NamedTuple, Protocol

from ..errors import Invalid
from ..records import Link
from . import links, mets, sniffing
from .described import Described
from .options import Options, inferred_objects
from .packages import READ_ERRORS
from .parsing import Element, Visitor, visit
from .scanner import Context, Scanner
from .scanning import Reading, Scan, ScannedEvent
from .spool import scratch_tables

_TABLES = """
    CREATE TABLE referenced (file INTEGER PRIMARY KEY);
    CREATE TABLE referring (file INTEGER PRIMARY KEY);
    CREATE TABLE given (file, position, checksum, facts);
    CREATE INDEX given_1 ON given (file, position);
    CREATE TABLE described (file, facts);
    CREATE INDEX described_1 ON described (file);
"""


class Files(Protocol):
    """Numbered files: the only ones that a reference can lead to."""

    def find(self, path: str, named_in: int) -> int | None: ...

    def chunks(self, file: int) -> Iterator[bytes]: ...


class Given(NamedTuple):
    """What reading a METS together with its files says of one event."""

    objects: tuple[Link, ...] = ()
    #: The names of its agents, by identifier as sent.
    names: tuple[tuple[str, str], ...] = ()
    #: The package that the METS is.
    package: str = ""


class References:
    """The references among some files. ``follow`` each file before ``of`` any, and close it."""

    def __init__(self, files: Files, options: Options) -> None:
        self.files, self.options = files, options
        self.tables = scratch_tables(_TABLES)

    def close(self) -> None:
        self.tables.close()

    def follow(self, file: int) -> None:
        """Follow a file's references, if it has any. A broken file is refused at its own turn."""
        with suppress(Invalid, *READ_ERRORS):
            if sniffing.mentions(self.files.chunks(file), [b"mdref"]):
                with closing(Scan()) as scan:
                    scanner = _FollowingScanner(scan, self, file)
                    scanner.read(self.files.chunks(file))
                    if scanner.followed:
                        self._keep(scan, file, {reading.file for reading in scanner.followed})

    def of(self, file: int) -> FileReferences:
        return FileReferences(self, file)

    def target(self, reference: mets.MdRef, named_in: int) -> int | None:
        """Return the file that a reference leads to."""
        found = (self.files.find(path, named_in) for path in reference.paths())
        return next((file for file in found if file is not None), None)

    def _keep(self, scan: Scan, file: int, targets: set[int]) -> None:
        execute = self.tables.execute
        execute("INSERT OR IGNORE INTO referring VALUES (?)", [file])
        for target in targets:
            execute("INSERT OR IGNORE INTO referenced VALUES (?)", [target])
        objects = scan.structure.objects
        for it in objects.descriptions() if objects.has_any or scan.events else ():
            facts = pickle.dumps((it, objects.package_of(it.part)))
            execute("INSERT INTO described VALUES (?, ?)", (file, facts))
        positions: Counter[Reading | None] = Counter()
        for event in scan.events:
            reading = event.origin.reading
            row = (
                reading.file if reading else file,
                positions[reading],
                zlib.crc32(event.original),
            )
            positions[reading] += 1
            facts = pickle.dumps(self._given(scan, event))
            execute("INSERT INTO given VALUES (?, ?, ?, ?)", (*row, facts))

    def _given(self, scan: Scan, event: ScannedEvent) -> Given:
        record, structure = event.record, scan.structure
        names = ((agent.value, structure.names.of(agent, event.place)) for agent in record.agents)
        has_own = any(link.value for link in record.objects)
        package = structure.objects.package_of(event.place.part)
        objects = () if has_own else inferred_objects(event, structure, self.options, package)
        return Given(objects, tuple(pair for pair in names if pair[1]), package)


class FileReferences:
    """What the references to and from one file say about it."""

    def __init__(self, references: References, file: int) -> None:
        self._references, self._file = references, file
        #: Whether an ``mdRef`` names this file.
        self.is_referenced = self._is_in("referenced")
        #: Whether it names, or is named by, another file that may hold PREMIS.
        self.is_connected = self.is_referenced or self._is_in("referring")

    def scanner(self, scan: Scan) -> Scanner:
        """Return a scanner for this file alone."""
        return _CheckingScanner(scan, self._references, self._file, self.is_referenced)

    def given(self, position: int, event: ScannedEvent) -> Given:
        """Return what the METS files say of this file's event at a position, counted from 0."""
        if not self.is_connected:
            return Given()
        rows = self._references.tables.execute(
            "SELECT facts FROM given WHERE file = ? AND position = ? AND checksum = ?",
            (self._file, position, zlib.crc32(event.original)),
        )
        whole = Given()
        for (facts,) in rows:
            objects, names, package = pickle.loads(facts)
            objects = links.joined(whole.objects, objects)
            whole = Given(objects, whole.names or names, whole.package or package)
        return whole

    def descriptions(self) -> Iterator[tuple[Described, str]]:
        """Yield the objects of a METS and of the files that it names, each with its package."""
        query = "SELECT facts FROM described WHERE file = ? ORDER BY rowid"
        for (facts,) in self._references.tables.execute(query, [self._file]):
            yield pickle.loads(facts)

    def _is_in(self, table: str) -> bool:
        query = f"SELECT 1 FROM {table} WHERE file = ?"
        return self._references.tables.execute(query, [self._file]).fetchone() is not None


class _CheckingScanner(Scanner):
    """Notes a reference as unread only if its file is not at hand."""

    def __init__(self, scan: Scan, references: References, file: int, is_referenced: bool) -> None:
        super().__init__(scan, references.options.max_bytes, any_namespace=is_referenced)
        self._references, self._file = references, file

    def md_ref(self, element: Element, context: Context) -> None:
        if self._references.target(mets.MdRef.of(element), self._file) is None:
            super().md_ref(element, context)


class _FollowingScanner(Scanner):
    """Reads each file that a METS names in the place of the first reference to it.

    The file is a section of its own, inside every section that names it. So is each of its
    elements that has an ID, inside the sections that name that element.
    """

    def __init__(self, scan: Scan, references: References, file: int) -> None:
        super().__init__(scan, references.options.max_bytes)
        self._references, self._file = references, file
        self.followed: set[Reading] = set()

    def start(self, element: Element) -> bool:
        is_whole = super().start(element)
        this = self.open[-1]
        if this.context.reading and (name := mets.id_of(element)):
            place = this.context.place
            section = _section(this.context.reading, name)
            place = place._replace(sections=(*place.sections, section))
            self.open[-1] = this._replace(context=this.context._replace(place=place))
        return is_whole

    def md_ref(self, element: Element, context: Context) -> None:
        reference = mets.MdRef.of(element)
        target = None if context.reading else self._references.target(reference, self._file)
        if target is None or target == self._file:
            return
        reading = Reading(target, context.place.part)
        inner = _section(reading, reference.fragment)
        self.scan.structure.add_enclosure(context.place.sections, inner)
        if reading not in self.followed and self._is_readable(target):
            self.followed.add(reading)
            place = context.place._replace(sections=(_section(reading),))
            inside = Context(place, any_namespace=True, reading=reading)
            self.read_inside(self._references.files.chunks(target), inside)

    def _is_readable(self, file: int) -> bool:
        chunks = self._references.files.chunks
        with suppress(Invalid, *READ_ERRORS):
            if sniffing.mentions(chunks(file), sniffing.SIGNS_OF_METADATA):
                visit(chunks(file), Visitor(), self.max_bytes)
                return True
        return False


def _section(reading: Reading, fragment: str = "") -> str:
    return f"file {reading.file} {reading.part} #{fragment}"

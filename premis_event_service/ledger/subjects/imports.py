"""Imports in the ledger: each one's record, and the facts by which other entries name it."""

from __future__ import annotations

from typing import Any, NamedTuple

from django.utils.functional import cached_property

from .. import format
from ..entries import Entry

#: The keys of facts that hold an import's number: the import that wrote an entry, the one whose
#: undo wrote it, and in an event's later versions the one that created the event.
WRITTEN_BY, UNDONE_BY, CREATED_BY = "import", "undoes", "imported"

#: An import is unfinished while it runs, and stays so if it is interrupted.
STATES = UNFINISHED, STORED, UNDOING, UNDONE = "unfinished", "stored", "undoing", "undone"


class ImportedFile(NamedTuple):
    name: str
    sha256: str


class Overlap(NamedTuple):
    """How much of an earlier import a later one found already stored."""

    earlier: int
    events: int
    descriptions: int


class ImportRecord(NamedTuple):
    """What the ledger keeps of an import. This is a format: see the manual."""

    state: str
    #: The instant of its first write.
    started: int
    author: str
    #: Its entries lie between these two numbers. The last is 0 if it did not finish.
    first_entry: int
    last_entry: int = 0
    label: str = ""
    #: Its first files, and how many it had in all.
    files: tuple[ImportedFile, ...] = ()
    file_count: int = 0
    #: Pairs of a parameter of ``APP/batch/`` and its value.
    options: tuple[tuple[str, str], ...] = ()
    #: A digest of the headers of each of its tables.
    headers: tuple[str, ...] = ()
    counts: dict[str, int] = {}
    overlaps: tuple[Overlap, ...] = ()
    #: When it was last taken back and by whom, and how many things that left in the store.
    undone: int = 0
    undone_by: str = ""
    left: int = 0
    is_purged: bool = False

    def purged(self) -> ImportRecord:
        """Return the record without any text that may repeat an event or a description."""
        files = tuple(file._replace(name="") for file in self.files)
        return self._replace(label="", files=files, options=(), headers=(), is_purged=True)

    def as_facts(self) -> dict[str, Any]:
        return {name: value for name, value in self._asdict().items() if value}


class StoredImport(Entry):
    """A version of an import's record. Its identifier is the import's number."""

    subject = "import"
    label = "Import"
    can_be_purged = False  # Purging something that it stored erases its names and options.

    @property
    def import_number(self) -> int:
        return int(self.identifier)

    @cached_property
    def record(self) -> ImportRecord:
        try:
            plain = ImportRecord(**{k: v for k, v in self.facts.items() if k in _FIELDS})
            record = plain._replace(
                files=tuple(ImportedFile(*file) for file in plain.files),
                options=tuple((name, value) for name, value in plain.options),
                headers=tuple(plain.headers),
                overlaps=tuple(Overlap(*map(int, overlap)) for overlap in plain.overlaps),
            )
        except (TypeError, ValueError):
            raise self.damage() from None
        if record.state not in STATES or not self.identifier.isdecimal():
            raise self.damage()
        return record


_FIELDS = frozenset(ImportRecord._fields)


def written_by(entry: Entry) -> int | None:
    """Return the number of the import that wrote an entry, if one did."""
    return _number(entry, WRITTEN_BY)


def undone_by(entry: Entry) -> int | None:
    """Return the number of the import whose undo wrote an entry, if one did."""
    return _number(entry, UNDONE_BY)


def created_by(event: Entry) -> int | None:
    """Return the number of the import that created an event, from any version of the event."""
    is_first = event.action == format.ADD
    return _number(event, CREATED_BY) or (_number(event, WRITTEN_BY) if is_first else None)


def _number(entry: Entry, key: str) -> int | None:
    number = entry.facts.get(key) if entry.is_readable else None
    return number if isinstance(number, int) else None

"""What a format declares and yields, and what the importer takes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from typing import NamedTuple, Protocol

from ..documents import Options
from ..documents.described import Described
from ..documents.document import Derivable
from ..documents.scanning import ScannedAgent
from ..errors import Invalid
from ..records import Detail, EventRecord, ObjectRecord
from .text import Input


class Reading(NamedTuple):
    """How a file, or one sheet of a workbook, was read."""

    #: Such as "a table" or "a DROID report".
    format: str
    #: Each column's header, and the field that it was read as.
    columns: tuple[tuple[str, str], ...] = ()
    #: Whatever else was decided, a sentence each.
    remarks: tuple[str, ...] = ()
    sheet: str = ""
    #: An export may have no events, without being refused for that.
    is_export: bool = False
    #: For a sheet that was passed over, why.
    passed_over: Invalid | None = None


class Item(NamedTuple):
    """An event as a format reads it, before ``--object``, ``--prefix`` and the like apply."""

    record: EventRecord
    original: bytes
    #: Its line, or in a table its row.
    line: int | None
    #: For a tool's report, the file that it is about, under the usual spelling of its path.
    file: ObjectRecord | None = None
    #: Whether it comes from the service's own export.
    is_exported: bool = False
    #: For a row, its details as they count in its derived UUID.
    plain_details: tuple[Detail, ...] | None = None
    sheet: str = ""
    #: Whether its object is named in full, so that ``--prefix`` and ``--qualify`` leave it alone.
    is_qualified: bool = False

    @property
    def is_row(self) -> bool:
        """Whether it comes from a table that people keep."""
        return self.plain_details is not None


#: What a format's ``read`` yields. It raises ``Invalid`` if nothing of the file may be stored.
Items = Iterator[Item | Invalid | Reading]


class Syntax(Enum):
    XML = "XML"
    JSON = "JSON"
    #: CSV or the like, or a workbook's sheet.
    TABLE = "table"
    #: Any other text, such as YAML or a log.
    TEXT = "text"


class Format(NamedTuple):
    """A format that ``import`` reads. Each is listed in ``formats.FORMATS``."""

    #: What ``--from`` calls it.
    name: str
    #: What a file of it is, as in "The file is a report of DROID."
    label: str
    #: It is asked only about files that are written in one of these.
    syntaxes: tuple[Syntax, ...]
    #: Whether a file is in this format. Go by ``Input.head``: of XML, that is all there is yet.
    recognises: Callable[[Input, Options], bool]
    read: Callable[[Input, Options], Items]
    #: Other names for ``--from``.
    aliases: tuple[str, ...] = ()
    #: Whether files of other formats may look like it, so that those are asked first.
    is_asked_last: bool = False
    #: Whether ``--from`` makes it try a file that it does not recognise, and say what that lacks.
    tries_any_file: bool = False


class Source(Protocol):
    """A file that has been read to its end. Use it in a ``with`` statement."""

    @property
    def event_count(self) -> int: ...

    @property
    def is_verbatim(self) -> bool:
        """Whether its descriptions come from a service, so that they stay as they are."""

    @property
    def readings(self) -> Sequence[Reading]: ...

    def refusals(self) -> Iterator[Invalid]: ...

    def unread_references(self) -> Iterator[tuple[int | None, str]]: ...

    def agents(self) -> Iterator[ScannedAgent | Invalid]: ...

    def objects(self) -> Iterator[Described | Invalid]: ...

    def derivable_events(self) -> Iterator[Derivable | Invalid]: ...

    def __enter__(self) -> Source: ...

    def __exit__(self, *exception: object) -> None: ...

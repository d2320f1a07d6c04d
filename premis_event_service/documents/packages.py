"""The files inside compressed files and packages, read where they are."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from typing import IO, Any, NamedTuple

from ..common import temporary
from ..errors import Invalid
from .sevenzip import SIGNATURE, SevenZip
from .tars import StrictTarInfo
from .zips import open_member

#: What reading a missing, damaged, encrypted or oddly compressed file may raise.
READ_ERRORS = (
    OSError,
    EOFError,
    UnicodeDecodeError,
    NotImplementedError,
    zlib.error,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
)

#: What makes a zip file an xlsx workbook.
WORKBOOK_PART = "xl/workbook.xml"

#: How many times its own size a package may hold. One that holds little may exceed that.
MOST_EXPANSION = 500
_LITTLE_BYTES = 2**32

_HEAD = 4096
_MAX_NESTING = 6
#: What opens a compressed file, by how it starts.
COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ\0": lzma.open,
}
_OTHER_PACKAGES = {b"Rar!\x1a": "RAR", b"\x28\xb5\x2f\xfd": "Zstandard"}
# These are zip files too, but nobody means them to be searched.
_DOCUMENT = re.compile(
    r"\.(?:(?:do[ct]|xl[st]|p[op]t|pps|vsd)[xm]|xlsb|o[dt][tspgfb]|epub|pages|numbers|key|jar)$",
    re.IGNORECASE,
)


class Member(NamedTuple):
    """A file to read now: the next one takes its place."""

    name: str
    stream: IO[bytes]
    head: bytes
    #: Whether it was asked for by name, not come upon in a folder or a package.
    asked_for: bool


class Unreadable(NamedTuple):
    name: str
    refusal: Invalid


def unreadable(error: Exception) -> Invalid:
    """Return the refusal of a file whose reading raised one of ``READ_ERRORS``."""
    if temporary.is_full(error):
        return Invalid(temporary.FULL)
    reason = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return Invalid(f"The file cannot be read: {reason.rstrip('.')}.")


def expands_too_far(held: int, size: int, most_expansion: float = MOST_EXPANSION) -> bool:
    """Return whether a package of this size holds so many bytes that it may be meant to harm."""
    return held > max(_LITTLE_BYTES, most_expansion * size)


def members(
    name: str, stream: IO[bytes], asked_for: bool, nesting: int = 0, seekable: bool = False
) -> Iterator[Member | Unreadable]:
    """Yield the file itself, or all that it holds. A member's name is ``package.zip/path``."""
    try:
        head = stream.read(_HEAD)
        if seekable:
            stream.seek(0)
        else:
            stream = io.BufferedReader(_Rewound(head, stream))
        if not asked_for and _DOCUMENT.search(name):
            yield Member(name, stream, head, asked_for)
        elif nesting > _MAX_NESTING:
            yield Unreadable(name, Invalid(f"It is packed more than {_MAX_NESTING} levels deep."))
        elif opener := _by_signature(head, COMPRESSIONS):
            with opener(stream) as plain:
                yield from members(name, plain, asked_for, nesting + 1)
        elif head.startswith((b"PK\3\4", b"PK\5\6")):
            itself = Member(name, stream, head, asked_for)
            yield from _zip_members(itself, nesting + 1, seekable)
        elif head.startswith(SIGNATURE):
            yield from _seven_zip_members(name, stream, nesting + 1, seekable)
        elif _is_tar(head):
            yield from _tar_members(name, stream, nesting + 1, seekable)
        elif not nesting and (kind := _by_signature(head, _OTHER_PACKAGES)):
            yield Unreadable(name, Invalid(f"{kind} files are not read. Unpack it first."))
        else:
            yield Member(name, stream, head, asked_for)
    except READ_ERRORS as error:
        yield Unreadable(name, unreadable(error))


def _by_signature(head: bytes, table: dict[bytes, Any]) -> Any:
    return next((value for signature, value in table.items() if head.startswith(signature)), None)


def _is_tar(head: bytes) -> bool:
    try:
        tarfile.TarInfo.frombuf(head[: tarfile.BLOCKSIZE], "utf-8", "replace")
    except tarfile.TarError:
        return False
    return True


def _zip_members(itself: Member, nesting: int, seekable: bool) -> Iterator[Member | Unreadable]:
    """Yield what a zip file holds or, if it is a spreadsheet, the file itself."""
    name, stream = itself.name, itself.stream
    with ExitStack() as stack:
        if not seekable:  # A zip file's directory is at its end.
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(stream, copy)
            stream = copy
        package = stack.enter_context(zipfile.ZipFile(stream))
        if WORKBOOK_PART in package.namelist() or b"opendocument.spreadsheet" in itself.head[:100]:
            stream.seek(0)
            yield itself._replace(stream=stream)
            return
        for info in package.infolist():
            path = f"{name}/{info.filename}"
            if info.flag_bits & 1:
                yield Unreadable(path, Invalid("The file is encrypted."))
            elif not info.is_dir():
                try:
                    with open_member(package, info) as member:
                        yield from members(path, member, False, nesting)
                except READ_ERRORS as error:
                    yield Unreadable(path, unreadable(error))


def _tar_members(
    name: str, stream: IO[bytes], nesting: int, seekable: bool
) -> Iterator[Member | Unreadable]:
    mode: Any = "r:" if seekable else "r|"
    with tarfile.open(fileobj=stream, mode=mode, tarinfo=StrictTarInfo) as package:
        while info := package.next():
            package.members.clear()  # type: ignore[attr-defined]  # It would keep every header.
            if info.isfile() and (member := package.extractfile(info)):
                yield from members(f"{name}/{info.name}", member, False, nesting)


def _seven_zip_members(
    name: str, stream: IO[bytes], nesting: int, seekable: bool
) -> Iterator[Member | Unreadable]:
    with ExitStack() as stack:
        # Its directory is at its end, and the program that reads it needs a real file.
        if not (seekable and _is_on_disk(stream)):
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(stream, copy)
            copy.flush()
            stream = copy
        file = stack.enter_context(open(stream.fileno(), "rb", closefd=False))
        size = file.seek(0, io.SEEK_END)
        file.seek(0)
        package = SevenZip(file)
        if expands_too_far(sum(member.size for member in package.members), size):
            raise OSError(f"it would expand to over {MOST_EXPANSION} times its size")
        for member, content in stack.enter_context(closing(package.contents())):
            if not (member.is_folder or member.is_link):
                yield from members(f"{name}/{member.name}", content, False, nesting)


def _is_on_disk(stream: IO[bytes]) -> bool:
    try:
        return stream.fileno() >= 0
    except io.UnsupportedOperation:
        return False


class _Rewound(io.RawIOBase):
    """A stream from its start, after its head has been read."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)

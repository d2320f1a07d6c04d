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
from contextlib import ExitStack
from typing import IO, Any, NamedTuple

from ..errors import Invalid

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

_HEAD = 4096
_MAX_NESTING = 6
_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ\0": lzma.open,
}
_OTHER_PACKAGES = {b"7z\xbc\xaf": "7z", b"Rar!\x1a": "RAR", b"\x28\xb5\x2f\xfd": "Zstandard"}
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
    reason = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return Invalid(f"The file cannot be read: {reason.rstrip('.')}.")


def members(
    name: str, stream: IO[bytes], asked_for: bool, nesting: int = 0, seekable: bool = False
) -> Iterator[Member | Unreadable]:
    """The file itself, or all that it holds. A member's name is ``package.zip/path``."""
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
        elif opener := _by_signature(head, _COMPRESSIONS):
            with opener(stream) as plain:
                yield from members(name, plain, asked_for, nesting + 1)
        elif head.startswith((b"PK\3\4", b"PK\5\6")):
            itself = Member(name, stream, head, asked_for)
            yield from _zip_members(itself, nesting + 1, seekable)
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
                    with package.open(info) as member:
                        yield from members(path, member, False, nesting)
                except READ_ERRORS as error:
                    yield Unreadable(path, unreadable(error))


def _tar_members(
    name: str, stream: IO[bytes], nesting: int, seekable: bool
) -> Iterator[Member | Unreadable]:
    mode: Any = "r:" if seekable else "r|"
    with tarfile.open(fileobj=stream, mode=mode, tarinfo=_StrictTarInfo) as package:
        while info := package.next():
            package.members.clear()  # type: ignore[attr-defined]  # It would keep every header.
            if info.isfile() and (member := package.extractfile(info)):
                yield from members(f"{name}/{info.name}", member, False, nesting)


class _StrictTarInfo(tarfile.TarInfo):
    """tarfile takes a damaged or missing header for the end, and the rest would go unnoticed."""

    @classmethod
    def fromtarfile(cls, package: tarfile.TarFile) -> Any:
        try:
            return super().fromtarfile(package)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise tarfile.ReadError("the package is damaged or cut short") from None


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

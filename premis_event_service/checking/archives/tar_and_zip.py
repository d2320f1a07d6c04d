"""Zip files and plain tar files, in which any member can be read at any time."""

from __future__ import annotations

import io
import stat
import struct
import tarfile
import threading
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import IO

from ...documents.sevenzip import NEEDS_PASSWORD
from ...documents.tars import StrictTarInfo
from ...documents.zips import open_member
from ..folders import BLOCK_BYTES
from ..manifests.files import cause
from .archive import DAMAGE, LONGEST_LINK, RECORD, Archive, Refused, member_name

_ENCRYPTED_FLAG, _UTF_8_FLAG = 0x1, 0x800
# The record that ends a zip file, before its comment: a signature, and the number of members.
_ZIP_END = struct.Struct("<4s6xH10x")
_MORE_THAN_FITS = 0xFFFF
_NO_ARCHIVE = "it is damaged, or no zip, tar or 7z file"


def blocks_of(stream: IO[bytes], size: int = BLOCK_BYTES) -> Iterator[bytes]:
    """Yield a member's content. Whatever damage it has raises ``OSError``."""
    try:
        while block := stream.read(size):
            yield block
    except DAMAGE as error:
        raise OSError(cause(error)) from error


class TarArchive(Archive):
    def blocks(self, name: str) -> Iterator[bytes]:
        return self._blocks_of_member(self._members[name])

    def _blocks_of_member(self, member: tarfile.TarInfo) -> Iterator[bytes]:
        return blocks_of(self._tar.extractfile(member) or io.BytesIO())

    def _list(self, file: IO[bytes]) -> None:
        self._members: dict[str, tarfile.TarInfo] = {}
        try:
            self._tar = tarfile.open(fileobj=file, mode="r:", tarinfo=StrictTarInfo)  # noqa: SIM115
        except tarfile.ReadError:
            raise OSError(_NO_ARCHIVE) from None
        for member in self._tar:
            if not (name := self._admit(member.name, member.size, member.isdir())):
                continue
            if member.issym():
                self.links[name] = member.linkname
            elif member.islnk() and (first := member_name(member.linkname)) in self.sizes:
                self._members[name], self.sizes[name] = self._members[first], self.sizes[first]
            elif member.islnk():
                self.outside.add(name)
            elif not member.isreg():
                self.special.add(name)
            else:
                self._members[name], self.sizes[name] = member, member.size
                self._on_listed(name)
        if not self._tar.getmembers():
            raise OSError("it holds nothing but zeros")

    def _on_listed(self, name: str) -> None:
        """Called for each regular file, when its content is next in the tar."""


class ZipArchive(Archive):
    is_sequential = False

    def blocks(self, name: str) -> Iterator[bytes]:
        member = self._members[name]
        try:
            with self._lock:  # zipfile's threads may read together, but not open together.
                stream = open_member(self._zip, member)
        except DAMAGE as error:
            raise OSError(cause(error)) from error
        # With these methods, zipfile holds in memory all that the bytes that it reads expand to.
        is_unbounded = member.compress_type in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
        with stream:
            yield from blocks_of(stream, 4096 if is_unbounded else BLOCK_BYTES)

    def _list(self, file: IO[bytes]) -> None:
        self._members: dict[str, zipfile.ZipInfo] = {}
        self._lock = threading.Lock()
        self._zip = self._open_files.enter_context(zipfile.ZipFile(file))
        for member in self._zip.infolist():
            if member.flag_bits & _ENCRYPTED_FLAG:
                raise Refused(NEEDS_PASSWORD)
            path = member.filename
            if not member.flag_bits & _UTF_8_FLAG:
                with suppress(UnicodeError):  # Many tools write UTF-8 without saying so.
                    path = path.encode("cp437").decode()
            path = path.replace("\\", "/")
            if not (name := self._admit(path, member.file_size, path.endswith("/"))):
                continue
            if stat.S_ISLNK(member.external_attr >> 16):
                with open_member(self._zip, member) as link:
                    self.links[name] = link.read(LONGEST_LINK).decode(errors="surrogateescape")
            else:
                self._members[name], self.sizes[name] = member, member.file_size
        self._check_directory(file)

    def _check_directory(self, file: IO[bytes]) -> None:
        """Raise if the zip's directory has lost members, or disagrees with their own headers."""
        members = self._zip.infolist()
        file.seek(-_ZIP_END.size - len(self._zip.comment), io.SEEK_END)
        signature, count = _ZIP_END.unpack(file.read(_ZIP_END.size))
        if signature == b"PK\5\6" and count not in (len(members) % 2**16, _MORE_THAN_FITS):
            raise OSError(f"its directory has {len(members):,} of its {count:,} members")
        # Opening a member compares the two. Other members are opened when they are read.
        for member in members:
            if member.filename.endswith("/") or RECORD.search(member.filename):
                open_member(self._zip, member).close()

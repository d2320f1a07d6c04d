"""Opening a zip file's members, also in Deflate64, which Windows uses and ``zipfile`` lacks."""

from __future__ import annotations

import copy
import io
import zipfile
import zlib
from typing import IO, Any

import inflate64

_DEFLATE_64 = 9
# The inflater returns all that its input expands to, which may be 30,000 times as much.
_INPUT_BYTES = 1024


def open_member(package: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    """Return a member's content. Reading raises ``BadZipFile`` if it is damaged."""
    if member.compress_type != _DEFLATE_64:
        return package.open(member)
    # Described as stored, and with no CRC to compare, the member is read as it lies.
    packed: Any = copy.copy(member)
    packed.compress_type, packed.file_size = zipfile.ZIP_STORED, member.compress_size
    packed.CRC = None
    return io.BufferedReader(_Inflated(package.open(packed), member))


class _Inflated(io.RawIOBase):
    def __init__(self, packed: IO[bytes], member: zipfile.ZipInfo) -> None:
        self._packed, self._member = packed, member
        self._inflater, self._ready = inflate64.Inflater(), io.BytesIO()
        self._size = self._crc = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not (count := self._ready.readinto(buffer)):
            if not (packed := self._packed.read(_INPUT_BYTES)):
                if (self._size, self._crc) != (self._member.file_size, self._member.CRC):
                    raise self._damaged()
                return 0
            self._ready = io.BytesIO(self._inflate(packed))
        return count

    def close(self) -> None:
        self._packed.close()
        super().close()

    def _inflate(self, packed: bytes) -> bytes:
        try:
            content: bytes = self._inflater.inflate(packed)
        except ValueError:
            raise self._damaged() from None
        self._size, self._crc = self._size + len(content), zlib.crc32(content, self._crc)
        if self._size > self._member.file_size:
            raise self._damaged()
        return content

    def _damaged(self) -> zipfile.BadZipFile:
        return zipfile.BadZipFile(f"Bad size or CRC-32 for file {self._member.filename!r}")

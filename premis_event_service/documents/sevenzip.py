"""Reading a 7z file from start to end, without unpacking it.

py7zr lists the members. The 7-Zip program decompresses them where it is installed, because it is
several times faster, and because 7-Zip writes WAV files and programs with filters that neither
py7zr nor libarchive can undo beside bzip2. Without the program, py7zr decompresses.
"""

from __future__ import annotations

import io
import os
import shutil
import subprocess
import threading
import zlib
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, NamedTuple

SIGNATURE = b"7z\xbc\xaf\x27\x1c"
NEEDS_PASSWORD = "it needs a password"

_PROGRAMS = ("7zz", "7z", "7za")
_DAMAGED = "the 7z file is damaged here or earlier"
_BLOCK_BYTES = 2**18


class SevenZipMember(NamedTuple):
    name: str
    size: int
    is_folder: bool
    #: The content of a symbolic link is the path that it leads to.
    is_link: bool
    crc: int | None


class SevenZip:
    """A 7z file, open for reading. Raises ``OSError`` if it is damaged or needs a password."""

    def __init__(self, file: IO[bytes]) -> None:
        import py7zr  # It takes a tenth of a second, which most commands can save.

        self._file = file
        try:
            self._library = py7zr.SevenZipFile(file)
            if self._library.needs_password():
                raise py7zr.PasswordRequired
            self.members = [
                SevenZipMember(
                    it.filename, it.uncompressed, it.is_directory, it.is_symlink, it.crc32
                )
                for it in self._library.list()
            ]
        except py7zr.PasswordRequired:
            raise OSError(NEEDS_PASSWORD) from None
        except Exception as error:  # A bad header may raise almost anything.
            reason = getattr(error, "strerror", None) or "the 7z file is damaged or cut short"
            raise OSError(reason) from error

    def contents(self) -> Generator[tuple[SevenZipMember, IO[bytes]], None, None]:
        """Yield each member with its content, to be read before the next one is asked for.

        Reading a damaged member raises ``OSError``. Close the generator to stop early.
        """
        program = next(filter(None, map(shutil.which, _PROGRAMS)), None)
        if os.name != "posix" and not isinstance(self._file.name, str):
            program = None  # Windows could give it the file only by its name.
        with self._by_program(program) if program else self._by_library() as joined:
            complaint = _DAMAGED if program else f"{_DAMAGED}, or needs the program 7z installed"
            for member in self.members:
                content = _Content(joined, member, complaint)
                yield member, content  # type: ignore[misc]
                with suppress(OSError):
                    while content.read(_BLOCK_BYTES):
                        pass

    @contextmanager
    def _by_program(self, program: str) -> Iterator[IO[bytes]]:
        """Give the contents of all members, one after another."""
        # 7-Zip is given the open file, since it would take a * in a name for a wildcard.
        passed = [self._file.fileno()] if os.name == "posix" else []
        path = f"/dev/fd/{passed[0]}" if passed else os.path.abspath(self._file.name)
        command = [program, "x", "-so", "-t7z", "-p", path]
        if "LZMA2" in self._library.archiveinfo().method_names:
            command.append("-mmt=1")  # Each further thread would hold hundreds of megabytes.
        self._file.seek(0)
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            pass_fds=passed,
        )
        with process:
            try:
                yield process.stdout  # type: ignore[misc]
            finally:
                process.kill()

    @contextmanager
    def _by_library(self) -> Iterator[IO[bytes]]:
        """Give the same. py7zr can only write, so a thread has it write into a pipe."""
        reading, writing = os.pipe()

        def decompress() -> None:
            # The reader knows of an error by the bytes that it does not get.
            with suppress(Exception), open(writing, "wb") as pipe:
                self._library.reset()
                self._library.extractall(factory=_Joiner(pipe))  # type: ignore[arg-type]

        thread = threading.Thread(target=decompress, daemon=True)
        thread.start()
        try:
            with open(reading, "rb") as joined:
                yield joined
        finally:
            thread.join()


class _Joiner:
    """py7zr's factory of writers, and the writer of every member: all go into one pipe."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self.write = pipe.write

    def create(self, filename: str) -> _Joiner:
        return self

    def seek(self, offset: int, whence: int = 0) -> int:
        return 0

    def close(self) -> None:
        """Leave the pipe open for the next member."""


class _Content(io.BufferedIOBase):
    """One member's part of the joined contents. Its CRC shows that these are the right bytes."""

    def __init__(self, joined: IO[bytes], member: SevenZipMember, complaint: str) -> None:
        self._joined, self._member, self._complaint = joined, member, complaint
        self._left, self._crc = member.size, 0

    def readable(self) -> bool:
        return True

    def read(self, size: Any = -1) -> bytes:
        wanted = self._left if size is None or size < 0 else min(size, self._left)
        if not wanted:
            return b""
        block = self._joined.read(wanted)
        self._left, self._crc = self._left - wanted, zlib.crc32(block, self._crc)
        if len(block) < wanted or not (self._left or self._member.crc in (None, self._crc)):
            self._left = 0
            raise OSError(self._complaint)
        return block

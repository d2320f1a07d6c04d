"""The files of a package in a zip or tar file. Nothing is unpacked."""

from __future__ import annotations

import io
import lzma
import posixpath
import re
import stat
import tarfile
import threading
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import IO

from .folders import BLOCK_BYTES, NOT_REGULAR
from .manifests.files import Files, cause, leads_outside

SUFFIX = re.compile(r"\.(?:zip|tar|tgz|tbz2?|txz|tar\.(?:gz|bz2|xz))\Z", re.IGNORECASE)

# What damage raises. zipfile has RuntimeError for a password, or a method that it lacks.
_DAMAGE = (
    *(OSError, EOFError, ValueError, RuntimeError, OverflowError),
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
)
# Going back in a compressed tar means starting again, so manifests are kept as they go by.
_MANIFEST = re.compile(r"bagit\.txt|bag-info\.txt|(?:tag)?manifest-.*\.txt|inventory\.json.*")
_KEPT_BYTES = 2**26
_UTF_8_FLAG = 0x800
_LONGEST_LINK = 4096


class Archive:
    """An open zip or tar file. If it is damaged, it has the members before the damage."""

    def __init__(self, path: str) -> None:
        self.path = path
        self.damage = ""
        self.sizes: dict[str, int] = {}
        #: Each symbolic link's own text.
        self.links: dict[str, str] = {}
        self.special: set[str] = set()
        #: The members that would be unpacked outside the archive's folder.
        self.outside: set[str] = set()
        self._members: dict[str, zipfile.ZipInfo | tarfile.TarInfo | bytes] = {}
        self._open_files, self._lock = ExitStack(), threading.Lock()
        self.is_tar = False
        try:
            file = self._open_files.enter_context(open(path, "rb"))  # noqa: SIM115
            # A tar that ends with a zip passes for one, so the start of the file decides.
            self.is_tar = not (file.read(2) == b"PK" and zipfile.is_zipfile(file))
            file.seek(0)
            self._list_tar(file) if self.is_tar else self._list_zip(file)
        except _DAMAGE as error:
            self.damage = cause(error)

    def close(self) -> None:
        self._open_files.close()

    def blocks(self, name: str) -> Iterator[bytes]:
        try:
            with self._lock:  # zipfile's threads may read together, but not open together.
                stream = self._open(name)
            with stream:
                while block := stream.read(BLOCK_BYTES):
                    yield block
        except _DAMAGE as error:
            raise OSError(cause(error)) from error

    def _open(self, name: str) -> IO[bytes]:
        member = self._members[name]
        if isinstance(member, zipfile.ZipInfo):
            return self._zip.open(member)
        if isinstance(member, tarfile.TarInfo):
            return self._tar.extractfile(member) or io.BytesIO()
        return io.BytesIO(member)

    def _list_zip(self, file: IO[bytes]) -> None:
        self._zip = self._open_files.enter_context(zipfile.ZipFile(file))
        for member in self._zip.infolist():
            path = member.filename
            if not member.flag_bits & _UTF_8_FLAG:
                with suppress(UnicodeError):  # Many tools write UTF-8 without saying so.
                    path = path.encode("cp437").decode()
            if path.endswith(("/", "\\")) or not (name := self._place(path.replace("\\", "/"))):
                continue
            if stat.S_ISLNK(member.external_attr >> 16):
                with self._zip.open(member) as link:
                    self.links[name] = link.read(_LONGEST_LINK).decode(errors="surrogateescape")
            else:
                self._members[name], self.sizes[name] = member, member.file_size

    def _list_tar(self, file: IO[bytes]) -> None:
        try:
            self._tar = self._open_files.enter_context(tarfile.open(fileobj=file))  # noqa: SIM115
        except tarfile.ReadError:
            raise OSError("it is damaged, or no zip or tar file") from None
        room = _KEPT_BYTES
        for member in self._tar:
            if member.isdir() or not (name := self._place(member.name)):
                continue
            if member.issym():
                self.links[name] = member.linkname
            elif member.islnk() and (first := _name(member.linkname)) in self.sizes:
                self._members[name], self.sizes[name] = self._members[first], self.sizes[first]
            elif member.islnk():
                self.outside.add(name)
            elif not member.isreg():
                self.special.add(name)
            else:
                self._members[name], self.sizes[name] = member, member.size
                if member.size < room and _MANIFEST.fullmatch(posixpath.basename(name)):
                    self._members[name], room = b"".join(self.blocks(name)), room - member.size

    def _place(self, path: str) -> str | None:
        """Return a member's name, unless it leads outside. It replaces an earlier one."""
        if leads_outside(name := _name(path)):
            self.outside.add(name)
            return None
        self.sizes.pop(name, None)
        self.links.pop(name, None)
        self.special.discard(name)
        return name


class ArchivedFolder(Files):
    """The members below one folder of an archive. ``root`` is empty, or ends with a slash."""

    def __init__(self, archive: Archive, root: str) -> None:
        super().__init__()
        self._archive, self._root, self.is_sequential = archive, root, archive.is_tar
        start = len(root)
        self.sizes = {it[start:]: size for it, size in archive.sizes.items() if it.startswith(root)}
        self.special = {it[start:]: NOT_REGULAR for it in archive.special if it.startswith(root)}
        self.outside = {
            it.removeprefix(root)
            for it in archive.outside
            if it.startswith(root) or leads_outside(it)
        }
        for name, text in archive.links.items():
            if name.startswith(root):
                target = posixpath.normpath(posixpath.join(posixpath.dirname(name), text))
                if f"{target}/".startswith(root) and not leads_outside(target):
                    self.links[name[start:]] = target[start:] or "."
                else:
                    self.outside.add(name[start:])
        if archive.damage:
            self.unlisted["."] = archive.damage

    def blocks_of_regular(self, name: str) -> Iterator[bytes]:
        return self._archive.blocks(self._root + name)


class Archives:
    """Keeps the last archive open, since one may hold many packages."""

    def __init__(self) -> None:
        self._last: Archive | None = None

    def open(self, path: str) -> Archive:
        if not (self._last and self._last.path == path):
            self.close()
            self._last = Archive(path)
        return self._last

    def close(self) -> None:
        if self._last:
            self._last.close()
        self._last = None


def _name(path: str) -> str:
    return posixpath.normpath(path.lstrip("/"))

"""The files of a package that is a folder."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from pathlib import Path

from .manifests.files import Advance, Files, Unsteady, cause, digests_of

#: Small enough to stay in the processor's cache between the read and each digest.
BLOCK_BYTES = 2**18
NOT_REGULAR = "it is a pipe, a socket or a device"
_MOST_READINGS = 3

# If a link or a pipe takes a file's place after the listing, it is not followed or waited for.
_FLAGS = os.O_RDONLY | sum(getattr(os, it, 0) for it in ("O_NOFOLLOW", "O_NONBLOCK", "O_BINARY"))


class Folder(Files):
    """Lists a folder, and those inside it whose path ``enter`` allows. It follows no link."""

    def __init__(self, path: str, enter: Callable[[str], object] = lambda name: True) -> None:
        super().__init__()
        self._root = os.path.join(os.path.realpath(path), "")
        self._times: dict[str, int] = {}
        waiting = [""]
        while waiting:
            folder = waiting.pop()
            try:
                with os.scandir(self._root + folder) as entries:
                    for entry in entries:
                        if not entry.is_dir(follow_symlinks=False):
                            self._add(folder + entry.name, entry)
                            continue
                        self.folders.add(folder + entry.name)
                        if enter(folder + entry.name):
                            waiting.append(f"{folder}{entry.name}/")
            except OSError as error:
                self.unreadable_folders[folder or "."] = cause(error)

    def blocks_of_regular(self, name: str) -> Iterator[bytes]:
        return read_blocks(self._root + name)

    def digests(self, name: str, algorithms: Collection[str], advance: Advance) -> dict[str, str]:
        """Read a file again if its size or time has changed by the end of the reading."""
        name = self.regular(name)
        path = self._root + name
        for _ in range(_MOST_READINGS):
            digests = digests_of(read_blocks(path), algorithms, advance)
            status = os.lstat(path)
            if (status.st_size, status.st_mtime_ns) == (self.sizes[name], self._times[name]):
                return digests
            self.sizes[name], self._times[name] = status.st_size, status.st_mtime_ns
        raise Unsteady

    def orders_by_age(self, names: Collection[str]) -> list[list[str]]:
        with suppress(OSError):
            statuses = {name: os.lstat(self._root + name) for name in names}
            return [
                sorted(names, key=lambda name: statuses[name].st_mtime_ns),
                sorted(names, key=lambda name: statuses[name].st_ctime_ns),
            ]
        return []

    def _add(self, name: str, entry: os.DirEntry[str]) -> None:
        try:
            status = entry.stat(follow_symlinks=False)
            if stat.S_ISREG(status.st_mode):
                self.sizes[name], self._times[name] = status.st_size, status.st_mtime_ns
            elif not stat.S_ISLNK(status.st_mode):
                self.special[name] = NOT_REGULAR
            elif not (target := Path(os.path.realpath(entry.path))).is_relative_to(self._root):
                self.outside.add(name)
            else:
                target.stat()  # Raises if the link is broken.
                self.links[name] = target.relative_to(self._root).as_posix()
        except OSError as error:
            self.special[name] = cause(error)


def read_blocks(path: str, size: int = BLOCK_BYTES) -> Iterator[bytes]:
    """Yield the content of a regular file. A file object would take longer than a small file."""
    descriptor = os.open(path, _FLAGS)
    try:
        while block := os.read(descriptor, size):
            yield block
    finally:
        os.close(descriptor)

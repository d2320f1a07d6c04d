"""The files of a package that is a folder."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Iterator
from pathlib import Path

from .manifests.files import Files, cause

#: Small enough to stay in the processor's cache between the read and each digest.
BLOCK_BYTES = 2**18
NOT_REGULAR = "it is a pipe, a socket or a device"

# If a link or a pipe takes a file's place after the listing, it is not followed or waited for.
_FLAGS = os.O_RDONLY | sum(getattr(os, it, 0) for it in ("O_NOFOLLOW", "O_NONBLOCK", "O_BINARY"))


class Folder(Files):
    """Lists a folder, and those inside it whose path ``enter`` allows. It follows no link."""

    def __init__(self, path: str, enter: Callable[[str], object] = lambda name: True) -> None:
        super().__init__()
        self._root = os.path.join(os.path.realpath(path), "")
        waiting = [""]
        while waiting:
            folder = waiting.pop()
            try:
                with os.scandir(self._root + folder) as entries:
                    for entry in entries:
                        if not entry.is_dir(follow_symlinks=False):
                            self._add(folder + entry.name, entry)
                        elif enter(folder + entry.name):
                            waiting.append(f"{folder}{entry.name}/")
            except OSError as error:
                self.unlisted[folder or "."] = cause(error)

    def blocks_of_regular(self, name: str) -> Iterator[bytes]:
        return read_blocks(self._root + name)

    def _add(self, name: str, entry: os.DirEntry[str]) -> None:
        try:
            status = entry.stat(follow_symlinks=False)
            if stat.S_ISREG(status.st_mode):
                self.sizes[name] = status.st_size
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

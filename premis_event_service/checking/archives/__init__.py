"""The files of a package in a zip, tar or 7z file. Nothing is unpacked."""

from __future__ import annotations

import re
import zipfile
from contextlib import suppress

from ...documents import sevenzip
from ...documents.packages import COMPRESSIONS, MOST_EXPANSION
from .archive import Archive
from .archived_folder import ArchivedFolder
from .streams import CompressedTar, SevenZipArchive
from .tar_and_zip import TarArchive, ZipArchive

__all__ = ["MOST_EXPANSION", "SUFFIX", "Archive", "ArchivedFolder", "Archives"]

SUFFIX = re.compile(r"\.(?:zip|7z|tar|tgz|tbz2?|txz|tar\.(?:gz|bz2|xz))\Z", re.IGNORECASE)


class Archives:
    """Keeps the last archive open, since one may hold many packages."""

    def __init__(self, most_expansion: float = MOST_EXPANSION) -> None:
        self._most_expansion = most_expansion
        self._last: Archive | None = None

    def open(self, path: str) -> Archive:
        if not self._last or self._last.path != path or self._last.has_changed():
            self.close()
            self._last = _kind_of(path)(path, self._most_expansion)
        return self._last

    def close(self) -> None:
        if self._last:
            self._last.close()
        self._last = None


def _kind_of(path: str) -> type[Archive]:
    """Tell an archive's kind by how it starts, since a tar that ends with a zip passes for one."""
    with suppress(OSError, zipfile.BadZipFile), open(path, "rb") as file:
        start = file.read(16)
        if start.startswith(sevenzip.SIGNATURE):
            return SevenZipArchive
        if start.startswith(tuple(COMPRESSIONS)):
            return CompressedTar
        if (start.startswith(b"PK") or path.lower().endswith(".zip")) and zipfile.is_zipfile(file):
            return ZipArchive
    return TarArchive  # It reports whatever cannot be read.

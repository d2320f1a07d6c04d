"""A package that has been found, and the object that it stands for."""

from __future__ import annotations

import hashlib
import os
import posixpath
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from ..common.progress import counted
from ..documents import Options
from ..documents.links import bare_link
from ..records import MAX_VALUE_LENGTH
from .archives import SUFFIX, ArchivedFolder, Archives
from .escaping import printable
from .folders import Folder
from .manifests import bagit, checksum_list, ocfl
from .manifests.files import Files
from .manifests.manifest import UNREADABLE, Manifest

BAG, OCFL, LIST, UNKNOWN = "BagIt bag", "OCFL object", "checksum list", "unreadable"
#: The kinds that have a folder to themselves, and their modules.
KINDS = {BAG: bagit, OCFL: ocfl}

_UUID_AT_END = re.compile(
    r"(?:[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|(?<![0-9a-f])[0-9a-f]{32})\Z", re.IGNORECASE
)


@dataclass
class Package:
    kind: str
    #: Its folder or archive.
    path: str
    #: Its path from the PATH that it was found under, or its name if it is that PATH.
    name: str
    #: What it calls itself, if anything.
    identifier: str = ""
    #: In an archive, its folder there: empty, or ending with a slash.
    root: str | None = None
    #: For a folder with checksum lists: their names, and the paths that they need not cover.
    lists: list[str] = field(default_factory=list)
    others: set[str] = field(default_factory=set)
    #: For a folder or archive that may be a package, why it cannot be read.
    damage: str = ""

    @property
    def place(self) -> str:
        """Its absolute path."""
        return f"{os.path.abspath(self.path)}/{self.root or ''}".rstrip("/")

    def read(self, archives: Archives) -> Manifest:
        """List its files, and read its manifests."""
        if self.kind == UNKNOWN:
            manifest = Manifest(Files())
            manifest.fail(UNREADABLE, self.name, self.damage)
            return manifest
        files = self._files(archives, enter=lambda name: True)
        if self.kind == LIST:
            locations = locations_of(self.path, self.root)
            return checksum_list.read(files, self.lists, locations, self.others)
        return KINDS[self.kind].read(files)

    def manifest_digests(self, archives: Archives) -> dict[str, str]:
        """Return the ``digests`` that ``read`` would give, without listing the payload."""
        if self.kind == UNKNOWN:
            return {}
        files = self._files(archives, enter=set(map(posixpath.dirname, self.lists)).__contains__)
        if self.kind == LIST:
            return checksum_list.digests(files, self.lists)
        return KINDS[self.kind].digests(files)

    def _files(self, archives: Archives, enter: Callable[[str], bool]) -> Files:
        if self.root is None:
            return Folder(self.path, enter)
        return ArchivedFolder(archives.open(self.path), self.root)

    def object(self, options: Options) -> str:
        """Return the identifier of its object, in a form that the store can hold."""
        if given := options.object.strip():
            return given
        names = ((self.root or "").rstrip("/"), SUFFIX.sub("", self.name))
        uuid = next((found[0] for found in map(_UUID_AT_END.search, names) if found), "")
        # Two copies are one object, even if one's file system decomposes accents.
        own = self.identifier.strip() or uuid or unicodedata.normalize("NFC", self.name)
        link = bare_link(printable(own).strip() or repr(own))
        value = options.qualified((link,))[0].value
        if len(value) <= MAX_VALUE_LENGTH:
            return value
        return f"{value[: MAX_VALUE_LENGTH - 17]}~{hashlib.sha256(value.encode()).hexdigest()[:16]}"


def locations_of(path: str, root: str | None) -> list[str]:
    """Return the absolute paths by which a list may name a folder, or one in an archive."""
    if root is not None:
        return [f"/{root.rstrip('/') or SUFFIX.sub('', os.path.basename(path))}"]
    return [Path(it(path)).as_posix() for it in (os.path.abspath, os.path.realpath)]


def files_and_bytes(files: int, size: int) -> str:
    """Return a size in words, as in ``2 files, 1,024 bytes``."""
    return f"{counted(files, 'file')}, {counted(size, 'byte')}"

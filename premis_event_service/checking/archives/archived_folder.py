"""One folder of an archive, as the files of a package."""

from __future__ import annotations

import posixpath
from collections.abc import Collection, Iterator

from ..folders import NOT_REGULAR
from ..manifests.files import Advance, Files, leads_outside
from .archive import Archive


class ArchivedFolder(Files):
    """The members below one folder of an archive. ``root`` is empty, or ends with a slash."""

    has_own_checksums = True

    def __init__(self, archive: Archive, root: str) -> None:
        super().__init__()
        self._archive, self._root, self.is_sequential = archive, root, archive.is_sequential
        for member in archive.names_under(root):
            name = member.removeprefix(root)
            if member in archive.sizes:
                self.sizes[name] = archive.sizes[member]
            elif member in archive.links:
                self._add_link(member, archive.links[member])
            elif member in archive.special:
                self.special[name] = NOT_REGULAR
            else:
                self.folders.add(name)
        self.outside |= {
            it.removeprefix(root)
            for it in archive.outside
            if it.startswith(root) or leads_outside(it)
        }
        if archive.damage:
            self.unreadable_folders["."] = archive.damage

    def blocks_of_regular(self, name: str) -> Iterator[bytes]:
        return self._archive.blocks(self._root + name)

    def digests(self, name: str, algorithms: Collection[str], advance: Advance) -> dict[str, str]:
        return self._archive.digests(self._root + self.regular(name), algorithms, advance)

    def has_changed(self) -> bool:
        return self._archive.has_changed()

    def _add_link(self, member: str, text: str) -> None:
        name = member.removeprefix(self._root)
        target = posixpath.normpath(posixpath.join(posixpath.dirname(member), text))
        if f"{target}/".startswith(self._root) and not leads_outside(target):
            self.links[name] = target[len(self._root) :] or "."
        else:
            self.outside.add(name)

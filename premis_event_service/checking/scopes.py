"""One PATH of a run, and how the paths under it correspond to places."""

from __future__ import annotations

import os
from typing import NamedTuple

from .escaping import as_path, as_text
from .places import KnownPlace, is_under


class Scope(NamedTuple):
    """A folder or archive that a run answers for."""

    #: Its absolute path.
    path: str
    #: Its place: that path, or what ``--root`` calls it.
    place: str
    #: If PATH was a list or a manifest, its name. The scope is then that one folder.
    only: str = ""

    @classmethod
    def of(cls, path: str, root: str, only: str = "") -> Scope:
        absolute = os.path.abspath(path)
        return cls(absolute, as_text(root or absolute), only)

    def holds(self, place: str) -> bool:
        return place == self.place if self.only else is_under(place, self.place)

    def place_of(self, path: str) -> str:
        """Return the place of an absolute path in the scope."""
        return _joined(self.place, as_text(self.relative(path)))

    def path_of(self, place: str) -> str:
        """Return the absolute path of a place in the scope."""
        return _joined(self.path, as_path(place[len(self.place) :].lstrip("/")))

    def relative(self, path: str) -> str:
        """Return an absolute path as seen from the scope. Its own is empty."""
        return path[len(self.path) :].lstrip("/")

    def name_of(self, path: str) -> str:
        """Return what a package at this absolute path goes by, if it has no identifier."""
        return self.relative(path) or os.path.basename(self.path)

    def may_follow(self, known: KnownPlace) -> bool:
        """Return whether a known place is reached through no link, or through the one that it had.

        A link that replaces a package may lead to another copy, and must not pass for this one.
        """
        if known.from_details:
            return True
        path = self.path_of(known.place)
        real = os.path.realpath(path)
        is_direct = real == _joined(os.path.realpath(self.path), self.relative(path))
        return is_direct or known.real_path == as_text(real)


def on_disk(path: str) -> str | None:
    """Return the path if something is there, or the archive that it would be in, or None."""
    nearest = path
    while not os.path.lexists(nearest) and nearest != os.path.dirname(nearest):
        nearest = os.path.dirname(nearest)
    return nearest if nearest == path or os.path.isfile(nearest) else None


def is_empty(folder: str) -> bool:
    """Return whether a folder can be read, and has nothing in it."""
    try:
        with os.scandir(folder) as entries:
            return next(entries, None) is None
    except OSError:
        return False


def _joined(start: str, rest: str) -> str:
    return f"{start.rstrip('/')}/{rest}" if rest else start

"""A package's files. Only what was found in the package can be opened, whatever a manifest says."""

from __future__ import annotations

import hashlib
import posixpath
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property

_MOST_LINKS = 40
_LARGEST_MANIFEST = 2**30
_ABSOLUTE = re.compile("/|[A-Za-z]:/")


class Files:
    """The files in a folder or an archive, by their paths from the package, with slashes."""

    #: Whether files must be read one at a time, in the order of ``sizes``.
    is_sequential = False

    def __init__(self) -> None:
        #: The size of each regular file.
        self.sizes: dict[str, int] = {}
        #: The links that stay in the package, and the path that each leads to.
        self.links: dict[str, str] = {}
        #: The links that lead out of it.
        self.outside: set[str] = set()
        #: Pipes, devices and broken links, and what each is.
        self.special: dict[str, str] = {}
        #: The folders that could not be listed, and why.
        self.unlisted: dict[str, str] = {}

    def blocks_of_regular(self, name: str) -> Iterator[bytes]:
        """Yield the content of one of ``sizes``. Raises ``OSError``."""
        raise NotImplementedError

    def blocks(self, name: str) -> Iterator[bytes]:
        """Yield a file's content. Raises ``OSError`` if it is no regular file of the package."""
        target = self.target(name)
        if target in self.sizes:
            return self.blocks_of_regular(target)
        if target in self.outside:
            raise OSError("it leads outside the package")
        raise OSError(self.special.get(target, "there is no such file"))

    def read(self, name: str) -> bytes:
        """Return the whole of a manifest. Raises ``OSError``."""
        if self.size(name) > _LARGEST_MANIFEST:
            raise OSError("it is larger than 1 GiB")
        return b"".join(self.blocks(name))

    def size(self, name: str) -> int:
        """Return a file's size, or 0 if it is no regular file of the package."""
        return self.sizes.get(self.target(name), 0)

    def sha256_of(self, names: Iterable[str]) -> dict[str, str]:
        """Return the SHA-256 of each of these manifests that can be read."""
        digests = {}
        for name in names:
            with suppress(OSError):
                digests[name] = hashlib.sha256(self.read(name)).hexdigest()
        return digests

    def names(self) -> Iterator[str]:
        """Yield the path of everything but folders."""
        yield from self.sizes
        yield from self.special
        yield from self.outside
        yield from filter(self.has, self.links)

    def has(self, name: str) -> bool:
        target = self.target(name)
        return target in self.sizes or target in self.special or target in self.outside

    def target(self, name: str) -> str:
        """Return the path that a path leads to, through the package's own links."""
        for _ in range(_MOST_LINKS if self.links else 0):
            link = next((it for it in (name, *folders_of(name)) if it in self.links), None)
            if link is None:
                break
            name = posixpath.normpath(self.links[link] + name[len(link) :])
        return name

    def find(self, listed: str) -> str | None:
        """Return the path of the file that a manifest means, however its system spelt it."""
        for name in (listed, listed.removeprefix("./")):
            if self.has(name):
                return name
        name = plain(listed)
        return name if self.has(name) else self._by_plain_name.get(name)

    @cached_property
    def _by_plain_name(self) -> dict[str, str]:
        return {simple: name for name in self.names() if (simple := plain(name)) != name}


def plain(path: str) -> str:
    """Return one spelling of a path: with forward slashes, no dots, and composed accents."""
    if not path.isascii():
        with suppress(UnicodeError):
            path = _decoded(path.encode("utf-8", "surrogateescape"))
        path = unicodedata.normalize("NFC", path)
    return posixpath.normpath(path.replace("\\", "/"))


def leads_outside(path: str) -> bool:
    path = plain(path)
    return bool(_ABSOLUTE.match(path)) or path.partition("/")[0] == ".."


def folders_of(path: str) -> Iterator[str]:
    """Yield the folders that a path is in, innermost first."""
    while path := path.rpartition("/")[0]:
        yield path


def cause(error: Exception) -> str:
    """Return what went wrong, without the error's number or the file's whole path."""
    return getattr(error, "strerror", None) or str(error) or type(error).__name__


def _decoded(name: bytes) -> str:
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode("cp1252")

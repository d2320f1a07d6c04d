"""A package's files. Only what was found in the package can be opened, whatever a manifest says."""

from __future__ import annotations

import hashlib
import posixpath
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from functools import cached_property

from .algorithms import hasher

_MOST_LINKS = 40
_LARGEST_MANIFEST = 2**30
_ABSOLUTE = re.compile("/|[A-Za-z]:/")

#: Is told how many more bytes have been read. It may raise, to stop the reading.
Advance = Callable[[int], object]


class Unsteady(OSError):
    """A file kept changing while it was read."""


class Files:
    """The files in a folder or an archive, by their paths from the package, with slashes."""

    #: Whether files must be read one at a time, in the order of ``sizes``.
    is_sequential = False
    #: Whether reading a file may show damage by itself, as a zip's CRC does.
    has_own_checksums = False

    def __init__(self) -> None:
        #: The size of each regular file.
        self.sizes: dict[str, int] = {}
        #: Folders, of which only the empty ones are sure to be here: see ``has_folder``.
        self.folders: set[str] = set()
        #: The links that stay in the package, and the path that each leads to.
        self.links: dict[str, str] = {}
        #: The links that lead out of it.
        self.outside: set[str] = set()
        #: Pipes, devices and broken links, and what each is.
        self.special: dict[str, str] = {}
        #: The folders that could not be listed, and why.
        self.unreadable_folders: dict[str, str] = {}

    def blocks_of_regular(self, name: str) -> Iterator[bytes]:
        """Yield the content of one of ``sizes``. Raises ``OSError``."""
        raise NotImplementedError

    def regular(self, name: str) -> str:
        """Return the one of ``sizes`` that a path leads to. Raises ``OSError`` if there is none."""
        target = self.target(name)
        if target in self.sizes:
            return target
        if target in self.outside:
            raise OSError("it leads outside the package")
        raise OSError(self.special.get(target, "there is no such file"))

    def digests(self, name: str, algorithms: Collection[str], advance: Advance) -> dict[str, str]:
        """Return a file's digest in at least these algorithms. Raises ``OSError``."""
        return digests_of(self.blocks_of_regular(self.regular(name)), algorithms, advance)

    def read(self, name: str) -> bytes:
        """Return the whole of a manifest. Raises ``OSError``."""
        if self.size(name) > _LARGEST_MANIFEST:
            raise OSError("it is larger than 1 GiB")
        return b"".join(self.blocks_of_regular(self.regular(name)))

    def has_changed(self) -> bool:
        """Return whether the archive that holds the files has changed since it was opened."""
        return False

    def orders_by_age(self, names: Collection[str]) -> list[list[str]]:
        """Return these files from the oldest to the newest, by each clock that can tell."""
        return [list(names)]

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

    def has_folder(self, name: str) -> bool:
        return self.target(name) in self._all_folders

    def target(self, name: str) -> str:
        """Return the path that a path leads to, through the package's own links."""
        if not self.links:
            return name
        for _ in range(_MOST_LINKS):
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
    def _all_folders(self) -> set[str]:
        parents = {name.rpartition("/")[0] for name in self.names()} | self.folders
        return {folder for parent in parents for folder in folders_of(f"{parent}/")}

    @cached_property
    def _by_plain_name(self) -> dict[str, str]:
        return {simple: name for name in self.names() if (simple := plain(name)) != name}


def digests_of(
    blocks: Iterable[bytes], algorithms: Collection[str], advance: Advance
) -> dict[str, str]:
    """Return the digest of some content in each algorithm."""
    running = {algorithm: start() for algorithm in algorithms if (start := hasher(algorithm))}
    for block in blocks:
        for digest in running.values():
            digest.update(block)
        advance(len(block))
    return {algorithm: digest.hexdigest() for algorithm, digest in running.items()}


def unwatched(size: int) -> None:
    """The ``Advance`` of a reading whose progress is not shown."""


def plain(path: str) -> str:
    """Return one spelling of a path: with forward slashes, no dots, and composed accents."""
    if not path.isascii():
        with suppress(UnicodeError):
            path = _decoded(path.encode("utf-8", "surrogateescape"))
        path = unicodedata.normalize("NFC", path)
    return posixpath.normpath(path.replace("\\", "/"))


def is_absolute(path: str) -> bool:
    """Return whether a path, as ``plain`` spells it, starts from a root or a drive."""
    return bool(_ABSOLUTE.match(path))


def leads_outside(path: str) -> bool:
    path = plain(path)
    return is_absolute(path) or path.partition("/")[0] == ".."


def folders_of(path: str) -> Iterator[str]:
    """Yield the folders that a path is in, innermost first."""
    while path := path.rpartition("/")[0]:
        yield path


def cause(error: BaseException) -> str:
    """Return what went wrong, without the error's number or the file's whole path."""
    return getattr(error, "strerror", None) or str(error) or type(error).__name__


def _decoded(name: bytes) -> str:
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode("cp1252")

"""What a checksum list leaves unsaid: where its paths start from, and which algorithm it has."""

from __future__ import annotations

import heapq
import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

from .algorithms import BY_LENGTH, alike_in_length, named_in
from .files import Files, folders_of, is_absolute, leads_outside, plain, unwatched
from .list_tables import Entry

_INVOKED_FROM = re.compile("^## Invoked from: ([^\r\n]+)", re.MULTILINE)
# What follows NAME in the name of a list that stands beside the folder NAME.
_SUFFIX = re.compile(r"(?:[._ -](?:manifest|checksums?|md5|sha\d+)){0,3}\.\w+\Z", re.IGNORECASE)
# How many files may be read to find out an algorithm.
_MOST_TRIALS = 10


def located(
    files: Files, name: str, entries: list[Entry], text: str, locations: Sequence[str]
) -> list[Entry]:
    """Return the entries of the list ``name``, with paths from the package's folder.

    ``locations`` are that folder's own absolute paths.
    """
    # hashdeep writes absolute paths. Its header says where they began before the folder was copied.
    starts = [plain(it).rstrip("/") + "/" for it in (*locations, *_INVOKED_FROM.findall(text))]
    written = [_relative(entry.path, starts) for entry in entries]
    best, best_score = written, (-1, 0)
    for paths in _readings(files, name, written, posixpath.basename(locations[0])):
        if (count := found(files, paths)) == len(paths):
            best = paths
            break
        if (score := (count, -sum(map(leads_outside, paths)))) > best_score:
            best, best_score = paths, score
    return [
        entry if path is entry.path else entry._replace(path=path)
        for entry, path in zip(entries, best, strict=True)
    ]


def found(files: Files, paths: Sequence[str]) -> int:
    """Return how many of these paths are there."""
    return sum(files.find(path) is not None for path in paths)


def unstated_algorithms(files: Files, name: str, entries: list[Entry]) -> dict[int, str]:
    """Return the algorithm of the entries that state none, by the length of their digests."""
    unstated = defaultdict(list)
    for entry in entries:
        if entry.digest and not entry.algorithm:
            unstated[len(entry.digest)].append(entry)
    return {length: _algorithm(files, name, length, some) for length, some in unstated.items()}


def _readings(files: Files, name: str, paths: list[str], own_name: str) -> Iterator[list[str]]:
    """Yield the paths as they would be from each likely start, the likeliest first."""
    yield paths
    simple = list(map(plain, paths))
    if folder := posixpath.dirname(name):  # A transfer's, which Archivematica reads in three ways.
        bases = ["objects", folder]
    else:
        bases = [it for it in [_SUFFIX.sub("", name)] if files.has_folder(it)]
    for base in bases:
        yield [path if is_absolute(path) else plain(f"{base}/{path}") for path in simple]
    # The list may have been made from the folder above, or in another place.
    for start in folders_of(posixpath.commonprefix(simple)):
        if is_absolute(f"{start}/") or (start == plain(own_name) and not files.has_folder(start)):
            rest = [path[len(start) + 1 :] for path in simple]
            if not is_absolute(f"{start}/") or found(files, rest):
                yield rest


def _relative(path: str, starts: Sequence[str]) -> str:
    simple = plain(path)
    return next((simple.removeprefix(it) for it in starts if simple.startswith(it)), path)


def _algorithm(files: Files, name: str, length: int, entries: list[Entry]) -> str:
    """Go by the list's name. If it tells nothing, try the algorithms on the smallest files."""
    possible = alike_in_length(length)
    named = named_in(posixpath.basename(name))
    if named.startswith("blake2b"):
        return f"blake2b{length * 4}"
    if named in possible:
        return named
    there = ((path, it.digest) for it in entries if (path := files.find(it.path)) and path != name)
    for path, digest in heapq.nsmallest(_MOST_TRIALS, there, key=lambda it: files.size(it[0])):
        for algorithms in ([BY_LENGTH[length]], possible):
            with suppress(OSError):
                digests = files.digests(path, algorithms, unwatched)
                if matching := [it for it in algorithms if digests[it] == digest]:
                    return matching[0]
    return BY_LENGTH[length]

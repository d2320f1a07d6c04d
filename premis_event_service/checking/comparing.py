"""Reading a package's files, and comparing them with its manifest."""

from __future__ import annotations

import threading
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from ..premis.package_checks import FailedFile
from .contents import contents_digests
from .manifests.files import Advance, Unsteady, cause, plain, unwatched
from .manifests.manifest import (
    CHANGED,
    MISSING,
    OUTSIDE,
    UNREADABLE,
    UNSTEADY,
    Manifest,
    Problem,
)

# Threads that read smaller files than this spend more time waiting for each other than they save.
_SMALL_BYTES = 2**15
_BATCH_BYTES = 2**22
_HOW_FAILED = {
    CHANGED: "changed",
    MISSING: "missing",
    UNREADABLE: "unreadable",
    OUTSIDE: "unreadable",
}


class Reading(NamedTuple):
    """What the reading of one package found."""

    problems: list[Problem]
    #: The number of payload files that are listed, and the bytes of those that are there.
    files: int
    bytes: int
    #: Pairs of an algorithm and the contents digest of the manifests in it.
    contents: tuple[tuple[str, str], ...]
    #: The listed files that are changed, missing or unreadable.
    failed: tuple[FailedFile, ...]


class _Stopped(Exception):
    """Ends a thread's reading after Ctrl-C."""


class Comparison:
    """One reading of the files that a manifest expects."""

    def __init__(self, manifest: Manifest) -> None:
        self._manifest, self._files = manifest, manifest.files
        self._sizes = {name: self._files.size(name) for name in manifest.expected}
        #: How many bytes there are to read, tag files included.
        self.bytes = sum(self._sizes.values())
        self._stop = threading.Event()

    def problems(self, jobs: int, advance: Advance) -> set[Problem]:
        """Read every file. ``advance`` is told how many more bytes have been read."""
        files = self._files
        found = self._manifest.problems | {Problem(OUTSIDE, name) for name in files.outside}
        found |= {
            Problem(UNREADABLE, name, reason) for name, reason in files.unreadable_folders.items()
        }
        with ThreadPoolExecutor(jobs) as pool:
            try:
                for problems in pool.map(lambda names: self._read(names, advance), self._batches()):
                    found.update(problems)
            except BaseException:  # After Ctrl-C, no thread reads on to the end of a large file.
                self._stop.set()
                raise
        if files.has_own_checksums and not any(it.is_failure for it in found):
            unlisted = (it for it in files.sizes if it not in self._manifest.expected)
            found.update(self._read(unlisted, unwatched))
        if files.has_changed():
            found.add(Problem(UNSTEADY, ".", is_failure=False))
        # A link that leads outside is named as that, and not as extra or unreadable too.
        return {it for it in found if it.kind == OUTSIDE or it.path not in files.outside}

    def _batches(self) -> list[list[str]]:
        """Split the files into batches, largest first so that the threads end together."""
        sizes = self._sizes
        if self._files.is_sequential:
            order = {name: position for position, name in enumerate(self._files.sizes)}
            return [sorted(sizes, key=lambda name: order.get(self._files.target(name), 0))]
        small = [name for name, size in sizes.items() if size < _SMALL_BYTES]
        batches, room = [small], 0
        for name in sorted(sizes.keys() - small, key=sizes.__getitem__, reverse=True):
            if room <= 0:
                batches.append([])
                room = _BATCH_BYTES
            batches[-1].append(name)
            room -= sizes[name]
        return batches

    def _read(self, names: Iterable[str], advance: Advance) -> list[Problem]:
        def advance_or_stop(size: int) -> None:
            if self._stop.is_set():
                raise _Stopped
            advance(size)

        problems = []
        for name in names:
            expected = self._manifest.expected.get(name, ())
            try:
                digests = self._files.digests(name, dict(expected), advance_or_stop)
            except Unsteady:
                problems.append(Problem(UNSTEADY, name, is_failure=False))
            except OSError as error:
                problems.append(Problem(UNREADABLE, name, cause(error)))
            else:
                if any(digests[algorithm] != digest for algorithm, digest in expected):
                    problems.append(Problem(CHANGED, name))
        return problems


def reading_of(manifest: Manifest, problems: set[Problem]) -> Reading:
    """Sum up a package in which these problems were found."""
    payload, failed = manifest.payload(), {}
    for problem in sorted(problems):
        digests = manifest.expected.get(problem.path) or manifest.absent.get(problem.path)
        if digests and problem.is_failure and (how := _HOW_FAILED.get(problem.kind)):
            algorithm, digest = max(digests, key=lambda it: (it[0] == "sha256", len(it[1])))
            failed[problem.path] = FailedFile(problem.path, how, algorithm, digest)
    unsteady = (it.path for it in problems if it.kind == UNSTEADY)
    if payload.keys().isdisjoint((*failed, *unsteady)):  # Those would explain a wrong count.
        problems = problems.union(manifest.wrong_counts())
    start = manifest.payload_folder
    contents = contents_digests((plain(it).removeprefix(start), payload[it]) for it in payload)
    return Reading(
        problems=sorted(problems),
        files=len(payload),
        bytes=sum(map(manifest.files.size, payload)),
        contents=tuple(contents.items()),
        failed=tuple(failed.values()),
    )

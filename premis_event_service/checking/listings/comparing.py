"""Comparing one local package with what a listing says of its copy."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Collection

from ..folders import read_blocks
from ..manifests.files import digests_of, folders_of, unwatched
from ..manifests.list_tables import Entry
from ..manifests.manifest import CHANGED, MISSING, NO_DIGEST, Digests, Manifest, Problem
from ..recognising import PASSED_OVER
from .listing import Listing, key_of


class ListedFolder:
    """A package that is a folder, whose files the listing has one by one under ``key``."""

    def __init__(
        self, manifest: Manifest, listing: Listing, key: str, others: Collection[str]
    ) -> None:
        self._manifest = manifest
        #: What is wrong with the copy, as far as the manifests can tell.
        self.problems: set[Problem] = set()
        #: The listed digests in algorithms that the manifests lack. Local files have to give them.
        self.undecided: dict[str, Digests] = {}
        #: The files whose listed size is not the local one. That is wrong only if they pass.
        self.of_other_size: set[str] = set()

        names: dict[str, list[str]] = defaultdict(list)
        for name in {*manifest.expected, *filter(manifest.is_record, manifest.files.names())}:
            names[key_of(name)].append(name)
        left_out = set(map(key_of, others))
        for path, entries in listing.under(key):
            if path in names:
                for name in names.pop(path):
                    self._compare(name, entries)
            elif not _is_left_out(path, left_out) and (extra := manifest.extra(path)):
                self.problems.add(extra)
        self.problems.update(Problem(MISSING, name) for some in names.values() for name in some)

    def _compare(self, name: str, entries: list[Entry]) -> None:
        expected = dict(self._manifest.expected.get(name, ()))
        listed = tuple((it.algorithm, it.digest) for it in entries if it.digest)
        known = [digest == expected[it] for it, digest in listed if it in expected]
        if {it.size for it in entries} - {None, self._manifest.files.size(name)}:
            self.of_other_size.add(name)
        if name in self.of_other_size or not all(known):
            self.problems.add(Problem(CHANGED, name))
        elif not listed:
            self.problems.add(_no_digest(name))
        elif not known:
            self.undecided[name] = listed


def compare_archive(path: str, name: str, entries: list[Entry]) -> set[Problem]:
    """Compare a local archive, as one file, with a listing's entries. Raises ``OSError``."""
    listed = [(it.algorithm, it.digest) for it in entries if it.digest]
    if not entries or {it.size for it in entries} - {None, os.path.getsize(path)}:
        return {Problem(CHANGED if entries else MISSING, name)}
    if not listed:
        return {_no_digest(name)}
    digests = digests_of(read_blocks(os.path.realpath(path)), dict(listed), unwatched)
    return {Problem(CHANGED, name) for it, digest in listed if digests[it] != digest}


def _no_digest(name: str) -> Problem:
    return Problem(NO_DIGEST, name, is_failure=False)


def _is_left_out(path: str, others: Collection[str]) -> bool:
    """Return whether a path is in another package, or is what a system keeps for itself."""
    parts = (path, *folders_of(path))
    return any(it in others or PASSED_OVER.fullmatch(it.rpartition("/")[2]) for it in parts)

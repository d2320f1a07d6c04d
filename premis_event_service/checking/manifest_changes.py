"""Catching a manifest that was rewritten, or removed, to match changed files."""

from __future__ import annotations

from collections.abc import Mapping

from .manifests.checksum_list import joined
from .manifests.manifest import REWRITTEN, Manifest, Problem

_ADVICE = "since this copy last passed; if that is right, give --accept-manifest"


def are_unchanged(before: Mapping[str, str], now: Mapping[str, str]) -> bool:
    """Return whether a package has the manifests that it had. Both are digests, by name."""
    # 5.1 noted one digest for all of a folder's lists, where there were more than ten.
    return bool(now) and set(before.values()) in (set(now.values()), {joined(now.values())})


class ManifestChanges:
    """Compares an object's manifests with earlier ones. Both are names, by their digests."""

    def __init__(self, before: dict[str, str]) -> None:
        self._before = before
        self.now: dict[str, str] = {}
        #: The digests that may differ: those of new lists, and of an OCFL object's new version.
        self._explained: set[str] = set()

    def see(self, manifest: Manifest) -> None:
        """Note the manifests of one of the object's packages, while its files can be read."""
        self.now |= {digest: name for name, digest in manifest.digests.items()}
        earlier = set(self._before.values())
        for name, digest in manifest.digests.items():
            if manifest.may_gain_manifests and name not in earlier:
                self._explained.add(digest)
        for digest, name in self._before.items():
            if digest not in self.now and manifest.follows_from(name, digest):
                self._explained |= {digest, *manifest.digests.values()}

    def problems(self) -> list[Problem]:
        if not (self._before and self.now):  # A package with no manifest has failed already.
            return []
        differing = (self.now.keys() ^ self._before.keys()) - self._explained
        new = {self.now[digest] for digest in differing if digest in self.now}
        gone = {self._before[digest] for digest in differing if digest in self._before} - new
        return [
            *(Problem(REWRITTEN, name, f"new or rewritten {_ADVICE}") for name in new),
            *(Problem(REWRITTEN, name, f"gone {_ADVICE}") for name in gone),
        ]

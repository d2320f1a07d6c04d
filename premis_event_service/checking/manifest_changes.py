"""Catching a manifest that was rewritten, or removed, to match changed files."""

from __future__ import annotations

from collections.abc import Mapping

from .manifests.checksum_list import joined
from .manifests.manifest import REWRITTEN, Manifest, Problem


def are_unchanged(before: Mapping[str, str], now: Mapping[str, str]) -> bool:
    """Return whether a package has the manifests that it had. Both are digests, by name."""
    # 5.1 noted one digest for all of a folder's lists, where there were more than ten.
    return bool(now) and set(before.values()) in (set(now.values()), {joined(now.values())})


def changed_manifests(before: Mapping[str, str], manifest: Manifest) -> list[Problem]:
    """Return a problem for each manifest that is new, rewritten or gone.

    ``before`` has the earlier manifests' names, by their digests.
    """
    now = {digest: name for name, digest in manifest.digests.items()}
    if not (before and now):  # A package with no manifest has failed already.
        return []
    differing = now.keys() ^ before.keys()
    # New lists are no change, and nor is an OCFL object's new version.
    if manifest.may_gain_manifests:
        earlier = set(before.values())
        differing -= {digest for name, digest in manifest.digests.items() if name not in earlier}
    for digest, name in before.items():
        if digest not in now and manifest.follows_from(name, digest):
            differing -= {digest, *now}
    new = {now[digest] for digest in differing if digest in now}
    gone = {before[digest] for digest in differing if digest in before} - new
    return [
        *(Problem(REWRITTEN, name, "new or rewritten since this copy last passed") for name in new),
        *(Problem(REWRITTEN, name, "gone since this copy last passed") for name in gone),
    ]

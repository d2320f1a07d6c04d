"""The contents digest, which says whether two packages hold the same files.

It is stored in events and compared between releases, so it is a format and cannot change.
"""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Iterable

from .manifests.manifest import Digests


def contents_digests(payload: Iterable[tuple[str, Digests]]) -> dict[str, str]:
    """Return the contents digest for each algorithm in which every file has a digest.

    It is the SHA-256 of a line for each file: its digest in lower case, two spaces, its path in
    UTF-8, and a NUL. The lines are sorted by the bytes of the path. ``payload`` gives each path
    from the payload's folder, as ``plain`` spells it.
    """
    lines = defaultdict(set)
    paths = set()
    for path, digests in payload:
        paths.add(encoded := path.encode("utf-8", "surrogatepass"))
        for algorithm, digest in digests:
            lines[algorithm].add((encoded, digest))
    contents = {}
    for algorithm, listed in sorted(lines.items()):
        if len({path for path, _ in listed}) == len(paths):
            whole = hashlib.sha256()
            for encoded, digest in sorted(listed):
                whole.update(b"%s  %s\0" % (digest.encode(errors="replace"), encoded))
            contents[algorithm] = whole.hexdigest()
    return contents

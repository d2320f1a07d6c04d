"""The contents digest, which says whether two packages hold the same files.

It is stored in events and compared between releases, so it is a format and cannot change.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from itertools import groupby

from .manifests.manifest import Digests


def contents_digests(payload: Iterable[tuple[str, Digests]]) -> dict[str, str]:
    """Return the contents digest for each algorithm in which every file has a digest.

    It is the SHA-256 of a line for each file: its digest in lower case, two spaces, its path in
    UTF-8, and a NUL. The lines are sorted by the bytes of the path. ``payload`` gives each path
    from the payload's folder, as ``plain`` spells it.
    """
    files = [(path.encode("utf-8", "surrogatepass"), digests) for path, digests in payload]
    count = len({path for path, _ in files})
    contents = {}
    for algorithm in sorted({algorithm for _, digests in files for algorithm, _ in digests}):
        lines = sorted(
            (path, it) for path, pairs in files for name, it in pairs if name == algorithm
        )
        if len({path for path, _ in lines}) == count:
            whole = hashlib.sha256()
            for (path, digest), _ in groupby(lines):  # A line that is repeated counts once.
                whole.update(b"%s  %s\0" % (digest.encode(errors="replace"), path))
            contents[algorithm] = whole.hexdigest()
    return contents

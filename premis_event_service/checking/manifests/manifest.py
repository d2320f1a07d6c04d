"""What a package's manifests expect, whatever their kind."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...common.decoding import decode
from ..escaping import as_text
from .algorithms import standard_name
from .files import Files, cause, leads_outside, plain

CHANGED, MISSING, UNREADABLE, EXTRA = "Changed", "Missing", "Unreadable", "Extra"
OUTSIDE, REWRITTEN = "Outside the package", "Manifest changed"
#: A bag's count of its own bytes and files is not that of its payload.
WRONG_OXUM = "Wrong Payload-Oxum"
#: Two inventories of an OCFL object say different things.
DISPUTED = "Records disagree"
#: These two are warnings.
UNSTEADY, NO_DIGEST = "Changing while read", "No digest"

_LINE_END = re.compile("\r\n|\n|\r")

#: Pairs of an algorithm and a digest.
Digests = tuple[tuple[str, str], ...]


class Problem(NamedTuple):
    """Something that is wrong with one path. If it is no failure, it is a warning."""

    kind: str
    path: str
    reason: str = ""
    is_failure: bool = True


class Manifest:
    """Filled by the module of a kind of package. What cannot be read goes into ``problems``."""

    #: The folder that the payload's paths start from, in a contents digest.
    payload_folder = ""
    #: Whether a manifest that is new, beside the earlier ones, is no sign of tampering.
    may_gain_manifests = False

    def __init__(self, files: Files) -> None:
        self.files = files
        #: For each file that is there, the algorithms and digests that it should have.
        self.expected: dict[str, Digests] = {}
        #: The same for each file that is listed, and is not there.
        self.absent: dict[str, Digests] = {}
        #: The SHA-256 of each manifest, by its name.
        self.digests: dict[str, str] = {}
        self.problems: set[Problem] = set()

    def expect(self, spellings: Sequence[str], algorithm: str, digest: str) -> str | None:
        """Note a file's digest, and return its path if it is there under any of the spellings."""
        pair = (standard_name(algorithm), digest.lower())
        for spelling in spellings:
            if name := self.files.find(spelling):
                if pair not in (earlier := self.expected.get(name, ())):
                    self.expected[name] = (*earlier, pair)
                return name
        if leads_outside(spellings[0]):
            self.fail(OUTSIDE, spellings[0])
        else:
            self.fail(MISSING, name := plain(spellings[0]))
            self.absent[name] = (*self.absent.get(name, ()), pair)
        return None

    def is_payload(self, path: str) -> bool:
        """Return whether a listed file is content, and not one of the package's own records."""
        return path.startswith(self.payload_folder)

    def is_record(self, path: str) -> bool:
        """Return whether a file is one of the package's own records, listed or not."""
        return path in self.digests

    def extra(self, path: str) -> Problem | None:
        """Return what is wrong with having a file that no manifest lists, if anything."""
        return Problem(EXTRA, path, is_failure=False)

    def payload(self) -> dict[str, Digests]:
        """Return the digests of each listed file of the payload, whether or not it is there."""
        listed = self.expected | self.absent
        return {path: digests for path, digests in listed.items() if self.is_payload(path)}

    def digests_as_logged(self) -> tuple[tuple[str, str], ...]:
        """Return each manifest's name and digest, as a ``PackageCheck`` holds them."""
        return tuple((as_text(name), digest) for name, digest in sorted(self.digests.items()))

    def fail(self, kind: str, path: str, reason: str = "") -> None:
        self.problems.add(Problem(kind, path, reason))

    def read(self, name: str) -> bytes | None:
        """Return a file's content, or note why there is none."""
        if not self.files.has(name):
            self.fail(MISSING, name)
            return None
        try:
            return self.files.read(name)
        except OSError as error:
            self.fail(UNREADABLE, name, cause(error))
            return None

    def read_manifest(self, name: str, encoding: str = "utf-8") -> str | None:
        """Return a manifest's text and note its digest, or note why there is none."""
        if (content := self.read(name)) is None:
            return None
        self.digests[name] = hashlib.sha256(content).hexdigest()
        return decode(content, encoding)

    def wrong_counts(self) -> list[Problem]:
        """Return what is wrong with the package's own count of its files, once they are read."""
        return []

    def follows_from(self, name: str, digest: str) -> bool:
        """Return whether this is a later version of the manifest that had this name and digest."""
        return False


def lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the lines that are not blank, with their numbers. A form feed ends no line."""
    for number, line in enumerate(_LINE_END.split(text), 1):
        if line.strip():
            yield number, line

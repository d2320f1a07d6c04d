"""Folders with no manifest of their own, which are checked against a list in the log."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from .archives import Archives
from .folders import Folder
from .logged_lists import digest_of, read_list
from .manifests.files import Advance, folders_of
from .manifests.manifest import EXTRA, Manifest, Problem
from .packages import Package
from .recognising import PASSED_OVER

#: What a check calls the logged list, among the manifests.
LIST_NAME = "baseline"


@dataclass
class Baseline(Package):
    """A folder whose list is in the log, or is about to be."""

    #: The list, if it has been fetched.
    logged: bytes = b""
    #: Until then, the manifests that the folder's place last had.
    noted: dict[str, str] = field(default_factory=dict)

    def read(self, archives: Archives) -> Manifest:
        return self.manifest_of(self.files(self.logged), self.logged)

    def manifest_digests(self, archives: Archives) -> dict[str, str]:
        return {LIST_NAME: digest_of(self.logged)} if self.logged else self.noted

    def files(self, content: bytes) -> HashedFolder:
        """List the folder. A package inside it is left out, unless the list has files there."""
        paths = read_list(content) if self.others else {}
        listed = {folder for path in paths for folder in folders_of(path)}
        return HashedFolder(self.path, lambda name: name in listed or not self._is_left_out(name))

    def manifest_of(self, files: Folder, content: bytes) -> Manifest:
        """Return the manifest that a list makes for the folder's files."""
        manifest = Manifest(files)
        if content:
            manifest.digests[LIST_NAME] = digest_of(content)
        for path, digest in read_list(content).items():
            manifest.expect([path], "sha256", digest)
        for name in set(files.names()).difference(manifest.expected):
            if not any(map(self._is_left_out, (name, *folders_of(name)))):
                manifest.problems.add(Problem(EXTRA, name, is_failure=False))
        return manifest

    def _is_left_out(self, path: str) -> bool:
        """Return whether a path is a package of its own, or what a system keeps for itself."""
        return path in self.others or bool(PASSED_OVER.fullmatch(path.rpartition("/")[2]))


class HashedFolder(Folder):
    """Remembers the SHA-256 of each file that is read, so that one reading can make a list."""

    def __init__(self, path: str, enter: Callable[[str], object]) -> None:
        super().__init__(path, enter)
        self.hashed: dict[str, str] = {}

    def digests(self, name: str, algorithms: Collection[str], advance: Advance) -> dict[str, str]:
        digests = super().digests(name, algorithms, advance)
        self.hashed[name] = digests["sha256"]
        return digests

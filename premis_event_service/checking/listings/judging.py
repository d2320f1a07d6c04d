"""Judging one package's copy by a listing, once the local package can be trusted."""

from __future__ import annotations

import copy
import shlex
import socket
from collections.abc import Collection
from dataclasses import dataclass, field

from ...premis.package_checks import FAILED, MISSING, PackageCheck
from ..archives import Archives
from ..baselines import Baseline
from ..comparing import reading_of
from ..judging import Judge, Result
from ..logged_lists import LIST_KIND, lists_in
from ..logs import Log
from ..manifests.files import cause
from ..manifests.manifest import (
    CHANGED,
    UNREADABLE,
    UNSTEADY,
    Digests,
    Manifest,
    Problem,
)
from ..tasks import Visit
from ..verdicts import PACKAGE_MISSING
from .comparing import ListedFolder, compare_archive
from .listing import Listing


@dataclass
class ListedVisit(Visit):
    """A package's copy, as a listing has it."""

    #: The visit to the local package.
    local: Visit = field(kw_only=True)
    #: The path of its folder or archive in the listing, and whether anything is there.
    key: str = field(kw_only=True)
    is_listed: bool = field(kw_only=True)


class ListingJudge:
    """Checks packages' copies against a listing. ``local`` judges the local packages."""

    def __init__(self, listing: Listing, local: Judge, archives: Archives, log: Log) -> None:
        self._listing, self._local, self._archives, self._log = listing, local, archives, log
        #: What is wrong with the copy of each archive, which may hold many packages.
        self._archive_problems: dict[str, set[Problem]] = {}

    def read(self, judge: Judge, visit: ListedVisit, copy_name: str, stage: str) -> Result:
        """Return the copy's result, marked as ``reported``, or else the local package's failure."""
        package, known = visit.found.package, visit.local.known
        manifest = self._manifest_of(visit)
        if not (manifest.digests or any(it.is_failure for it in manifest.problems)):
            manifest.fail(UNREADABLE, package.name, "the log has no list for it")

        # Tag files vouch for the manifests. The payload is read only where the copy needs it.
        is_doubted = package.root is not None or (known and known.stands_failed)
        wanted = {it for it in manifest.expected if is_doubted or not manifest.is_payload(it)}
        if package.root is None:
            folder = ListedFolder(manifest, self._listing, visit.key, package.others)
            own, problems = self._check_folder(manifest, wanted, folder, stage)
        else:
            own, problems = self._read(manifest, wanted, {}, stage), set()
        local = self._local.judge(visit.local, manifest, reading_of(manifest, own))
        if local.check.state == FAILED:
            return local
        if not visit.is_listed:
            return _missing(visit, copy_name)
        if package.root is not None:
            problems = self._check_archive(package.path, visit.key)
        problems |= {it for it in own if it.kind == UNSTEADY}

        result = judge.judge(visit, manifest, reading_of(manifest, problems))
        said = f"The digests were reported by the listing {self._listing.name}, not read."
        check = result.check._replace(reported=True, real_path="")
        return result._replace(check=check, details=[*result.details, said])

    def sees_loss(self, visit: ListedVisit) -> bool:
        """Return whether the listing shows the copy to be damaged, with no local payload read."""
        package = visit.found.package
        if package.root is not None:
            return False
        manifest = self._manifest_of(visit)
        problems = ListedFolder(manifest, self._listing, visit.key, package.others).problems
        return any(it.is_failure and self._local.counts(visit, manifest, it) for it in problems)

    def _manifest_of(self, visit: ListedVisit) -> Manifest:
        package = visit.found.package
        if isinstance(package, Baseline):
            package.logged = next(lists_in(self._log.events(visit.object, LIST_KIND)), b"")
        return package.read(self._archives)

    def _check_folder(
        self, manifest: Manifest, wanted: set[str], folder: ListedFolder, stage: str
    ) -> tuple[set[Problem], set[Problem]]:
        """Return what is wrong with the local files that had to be read, and with the copy."""
        wanted = wanted | folder.undecided.keys() | folder.of_other_size
        found = self._read(manifest, wanted, folder.undecided, stage)
        # Such a file differs from its manifest or from the listing. Reading it again tells which.
        differing = {it.path for it in found if it.kind == CHANGED and it.path in folder.undecided}
        own = {it for it in found if it.path not in differing}
        own |= self._read(manifest, differing, {}, stage) if differing else set()
        return own, folder.problems | {Problem(CHANGED, name) for name in differing}

    def _read(
        self, manifest: Manifest, names: Collection[str], more: dict[str, Digests], stage: str
    ) -> set[Problem]:
        """Read some local files, against their manifests and against ``more`` digests."""
        part = copy.copy(manifest)
        part.expected = {it: manifest.expected.get(it, ()) + more.get(it, ()) for it in names}
        return self._local.compare(part, stage)

    def _check_archive(self, path: str, key: str) -> set[Problem]:
        if path not in self._archive_problems:
            try:
                self._archive_problems[path] = compare_archive(path, key, self._listing.at(key))
            except OSError as error:
                self._archive_problems[path] = {Problem(UNREADABLE, path, cause(error))}
        return set(self._archive_problems[path])


def _missing(visit: ListedVisit, copy_name: str) -> Result:
    place, visit.former = visit.found.place, None  # It has not been seen to leave that one.
    command = shlex.join(["retire-copy", copy_name, "--object", visit.object])
    problem = Problem(PACKAGE_MISSING, place, f"if it is not to be kept there, run {command}")
    check = PackageCheck(place, socket.gethostname(), MISSING, reported=True)
    return Result(visit, check, [problem], [], [])

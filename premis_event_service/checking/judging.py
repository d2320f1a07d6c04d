"""Reading one package, and judging it against its manifests and against what it was before."""

from __future__ import annotations

import getpass
import os
import socket
from collections.abc import Iterable
from typing import NamedTuple

from tqdm import tqdm

from ..premis.package_checks import FAILED, PASSED, WARNING, PackageCheck
from .archives import Archives
from .comparing import Comparison, Reading, reading_of
from .escaping import as_path, as_text
from .expected import Expected
from .logged_lists import BASELINE
from .manifest_changes import are_unchanged, changed_manifests
from .manifests.manifest import EXTRA, OUTSIDE, WRONG_OXUM, Manifest, Problem
from .options import RunOptions
from .packages import UNKNOWN, files_and_bytes
from .places import KnownPlace
from .tasks import Visit

LOST_IDENTIFIER = "Identifier lost"
_ACCEPT_ADVICE = "If the package was changed on purpose, give --accept-manifest."


class Result(NamedTuple):
    """What the reading of one package found, and what its event says of it."""

    visit: Visit
    check: PackageCheck
    problems: list[Problem]
    #: Lines for the event's details. Those in ``remarks`` are printed too.
    details: list[str]
    remarks: list[str]
    #: For a folder with no manifest, a list to be logged before the check.
    new_list: bytes = b""
    #: What to do if its problems were intended.
    advice: tuple[str, ...] = ()


class Judge:
    """Reads packages, as the options ask."""

    def __init__(self, options: RunOptions, expected: Expected, archives: Archives) -> None:
        self._options, self._expected, self._archives = options, expected, archives

    def read(self, visit: Visit, stage: str) -> Result:
        """Read every file of a package. ``stage`` goes before the progress bar."""
        manifest = visit.found.package.read(self._archives)
        return self.judge(visit, manifest, reading_of(manifest, self.compare(manifest, stage)))

    def compare(self, manifest: Manifest, stage: str) -> set[Problem]:
        """Read the files that a manifest expects, with a progress bar."""
        comparison = Comparison(manifest)
        hidden = None if self._options.verbosity else True  # None: unless it is a terminal.
        size = comparison.bytes
        bar = tqdm(desc=stage, total=size, unit="B", unit_scale=True, disable=hidden, leave=False)
        with bar:
            return comparison.problems(self._options.jobs, bar.update)

    def judge(self, visit: Visit, manifest: Manifest, reading: Reading) -> Result:
        """Return the result of a reading, with any change since the package last passed."""
        earlier = visit.earlier
        if earlier and earlier.retired and earlier.state != FAILED:
            earlier = None  # What is taken in again after a deletion starts afresh.
        problems = [it for it in reading.problems if self.counts(visit, manifest, it)]
        # These two fail a package only until ``--accept-manifest``: a stale Payload-Oxum, and
        # changed manifests.
        stale = [it for it in problems if it.kind == WRONG_OXUM]
        problems = [it for it in problems if it.kind != WRONG_OXUM]
        unaccepted = self._changes(visit, manifest, earlier) if earlier else []
        accepted_with = dict(earlier.manifests) if earlier and earlier.stale_oxum else {}
        if not are_unchanged(accepted_with, manifest.digests):
            unaccepted += stale
        details, remarks, advice = [], [], []
        if not self._options.transient:
            size = files_and_bytes(
                len(manifest.expected), sum(map(manifest.files.size, manifest.expected))
            )
            details.append(f"Package: {visit.found.place} ({visit.found.package.kind}, {size})")
        if visit.former and visit.former.place:
            remarks.append(f"Moved from {visit.former.place}")
        if not self._options.accept_manifest or any(it.is_failure for it in problems):
            problems += unaccepted
            advice = [_ACCEPT_ADVICE] if unaccepted else []
        elif unaccepted:
            details.append("A changed manifest was accepted.")
            remarks.append(self.acceptance(earlier, reading))
        check = self._package_check(visit, manifest, reading, problems)._replace(
            stale_oxum=bool(stale)
        )
        return Result(visit, check, problems, details, remarks, advice=tuple(advice))

    def counts(self, visit: Visit, manifest: Manifest, problem: Problem) -> bool:
        """Return whether a problem counts. ``--ignore`` passes over files that nothing lists."""
        is_link = problem.kind == OUTSIDE and problem.path in manifest.files.outside
        is_unlisted = (problem.kind == EXTRA or is_link) and problem.path not in manifest.expected
        return not (is_unlisted and self.ignores(visit, problem.path))

    def ignores(self, visit: Visit, path: str) -> bool:
        """Return whether ``--ignore`` matches a path in a package."""
        if not self._options.ignore:
            return False
        start = visit.found.scope.relative(visit.found.package.place)
        return self._options.ignores(f"{start}/{path}".lstrip("/"))

    def _changes(self, visit: Visit, manifest: Manifest, earlier: KnownPlace) -> list[Problem]:
        """Return how a package's manifests and identifier differ from when it last passed."""
        if earlier.kind == visit.found.package.kind == BASELINE:
            return []  # Its list is in the log, where the storage cannot change it.
        before = {digest: as_path(name) for name, digest in earlier.manifests}
        problems = changed_manifests(before, manifest)
        if self._expected.shares_manifests(earlier):  # Those that it lacks may be another's.
            new = {name for name, digest in manifest.digests.items() if digest not in before}
            problems = [it for it in problems if it.path in new]
        if earlier.identifier and not visit.found.identifier and manifest.digests:
            problems.append(Problem(LOST_IDENTIFIER, earlier.identifier))
        return problems

    def acceptance(self, earlier: KnownPlace | None, reading: Reading) -> str:
        """Return who accepted a changed manifest, why, and what that did to the payload."""
        reason = f": {self._options.reason.rstrip('.')}" if self._options.reason else ""
        before = ""
        if earlier and earlier.files is not None and earlier.bytes is not None:
            tags = ", with tag files" if earlier.from_details else ""
            before = f" Before: {files_and_bytes(earlier.files, earlier.bytes)}{tags}."
        after = files_and_bytes(reading.files, reading.bytes)
        return f"Accepted by {_user()}{reason}.{before} After: {after}."

    def _package_check(
        self, visit: Visit, manifest: Manifest, reading: Reading, problems: list[Problem]
    ) -> PackageCheck:
        """Return what the event's extension is to say of a package."""
        found, state = visit.found, _state_of(problems)
        check = PackageCheck(
            host=socket.gethostname(),
            state=state,
            kind=found.package.kind,
            identifier=found.identifier,
            manifests=manifest.digests_as_logged(),
            failed=tuple(
                it._replace(path=as_text(it.path), digest=as_text(it.digest))
                for it in reading.failed
            ),
            stamp=found.stamp,
            only_extra=state == WARNING and all(it.kind == EXTRA for it in problems),
        )
        if found.package.kind != UNKNOWN and manifest.digests:
            check = check._replace(
                files=reading.files, bytes=reading.bytes, contents=reading.contents
            )
        if state == FAILED and visit.known:  # Damage must not make the log forget what it was.
            kind = visit.known.kind if check.kind == UNKNOWN else check.kind
            check = check._replace(kind=kind, identifier=visit.known.identifier or check.identifier)
        if self._options.transient:
            return check
        path = found.scope.path_of(found.place)
        return check._replace(
            place=found.place,
            moved_from=visit.former.place if visit.former else "",
            real_path="" if (real := os.path.realpath(path)) == path else as_text(real),
        )


def _state_of(problems: Iterable[Problem]) -> str:
    """Return the state of a package with these problems: failed, warning or passed."""
    are_failures = {problem.is_failure for problem in problems}
    return FAILED if True in are_failures else WARNING if are_failures else PASSED


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # A container's user may have no name.
        return f"user {os.getuid()}"

"""One run of ``check-files``: each object is checked, logged and printed in turn."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import closing
from typing import Any

from tqdm import tqdm

from ..common import instants
from ..common.progress import counted
from ..documents import Options
from ..errors import Invalid, PremisError
from .archives import Archives
from .comparing import Comparison
from .events import Check
from .finding import Finder
from .logs import Log, history
from .manifest_changes import ManifestChanges
from .manifests.manifest import Manifest, Problem
from .packages import Package, printable

#: The exit statuses besides 0.
FAILED, TROUBLE = 1, 2
# The bytes of names in an event: at first, within the usual limit of 8 MiB, and at the least.
_MOST_ROOM, _LEAST_ROOM = 6_000_000, 2_000
_LABELS = {"success": "ok", "warning": "warning", "failure": "FAILED"}

Say = Callable[[str], object]


class Run:
    """``options`` are those of the command. ``say`` prints a result, and ``warn`` a complaint."""

    def __init__(self, log: Log, options: Mapping[str, Any], say: Say, warn: Say) -> None:
        self._log, self._options = log, options
        self._say: Say = lambda line: say(printable(line))
        self._warn: Say = lambda line: warn(printable(line))
        self._copy = options["copy"]
        self._archives = Archives()
        self._results: Counter[str] = Counter()

    def status(self) -> int:
        """Check everything, and return the exit status."""
        try:
            with closing(self._archives):
                self._check_all(self._find())
        except PremisError as refusal:
            self._warn(str(refusal))
            return TROUBLE
        return FAILED if self._results["failure"] else 0

    def _find(self) -> dict[str, list[Package]]:
        """Return each object's packages."""
        naming = Options(**{name: self._options[name] for name in ("object", "prefix", "within")})
        finder = Finder(
            self._archives, self._warn if self._options["verbosity"] else lambda _: None
        )
        objects: dict[str, list[Package]] = {}
        seen = set()
        for path in map(str, self._options["paths"]):
            if not (packages := finder.under(path)):
                self._warn(f"{path} has no bag, OCFL object or checksum list.")
            for package in packages:
                place = (os.path.realpath(package.path), package.root, *package.lists)
                if place not in seen:
                    seen.add(place)
                    objects.setdefault(package.object(naming), []).append(package)
        if not objects:
            raise Invalid("Found nothing to check.")
        return objects

    def _check_all(self, objects: dict[str, list[Package]]) -> None:
        for done, (name, packages) in enumerate(objects.items()):
            try:
                self._check(name, packages, f"{done + 1:,} of {len(objects):,}")
            except PremisError as refusal:
                raise Invalid(
                    f"Cannot log the check of {name}. {refusal} Stopped after {done:,} of "
                    f"{counted(len(objects), 'object')}. To go on, run it again with --due 1."
                ) from None
        if self._options["verbosity"]:
            results = self._results
            self._say(
                f"{counted(len(objects), 'object')}: {results['success']:,} ok, "
                f"{results['warning']:,} with warnings, {results['failure']:,} failed"
                + (f", {results['skipped']:,} not due." if results["skipped"] else ".")
                + (" Dry run: nothing was logged." if self._options["dry_run"] else "")
            )

    def _check(self, name: str, packages: list[Package], stage: str) -> None:
        # Asked first, so that a wrong URL or token shows before hours of reading.
        earlier, due = history(self._log, name, self._copy), self._options["due"]
        if due and earlier.passed and instants.now() - earlier.passed < due * instants.DAY:
            self._results["skipped"] += 1
            return
        check = Check(name)
        changes = ManifestChanges(earlier.manifests)
        for package in packages:
            manifest = package.read(self._archives)
            problems = self._compare(package, manifest, check, stage)
            changes.see(manifest)
            if len(packages) > 1:
                problems = [it._replace(path=f"{package.place}/{it.path}") for it in problems]
            check.problems += problems
        check.manifests, changed = changes.now, changes.problems()
        if self._options["accept_manifest"]:
            check.accepted = bool(changed) and check.result != "failure"
        else:
            check.problems += changed
        try:
            if not self._options["dry_run"]:
                self._add(check)
        finally:  # A result that could not be logged is still worth knowing.
            self._print(check)

    def _compare(
        self, package: Package, manifest: Manifest, check: Check, stage: str
    ) -> list[Problem]:
        comparison = Comparison(manifest)
        read = f"{counted(comparison.files, 'file')}, {counted(comparison.bytes, 'byte')}"
        check.packages.append(f"Package: {package.place} ({package.kind}, {read})")
        hidden = None if self._options["verbosity"] else True  # None: unless it is a terminal.
        with tqdm(
            desc=stage,
            total=comparison.bytes,
            unit="B",
            unit_scale=True,
            disable=hidden,
            leave=False,
        ) as bar:
            return list(comparison.problems(self._options["jobs"], bar.update))

    def _add(self, check: Check) -> None:
        """Log a check. If it may have been refused for its size, name fewer files."""
        room = min(_MOST_ROOM, sum(len(line.encode()) + 1 for line in check.lines()))
        while True:
            try:
                return self._log.add(check.event(self._copy, room), self._options["within"])
            except PremisError as refusal:
                # A proxy may hang up on a large body, and so give no status at all.
                if room <= _LEAST_ROOM or refusal.status in (401, 403):
                    raise
                room //= 8

    def _print(self, check: Check) -> None:
        self._results[check.result] += 1
        if self._options["verbosity"] or check.problems:
            self._say(f"{_LABELS[check.result]:<8} {check.object}")
            for line in check.lines():
                self._say(f"  {line}")

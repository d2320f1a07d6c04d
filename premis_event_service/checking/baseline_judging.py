"""Checking a folder against its list in the log, and making or amending that list."""

from __future__ import annotations

from ..common.progress import counted
from .baselines import LIST_NAME, Baseline, HashedFolder
from .comparing import reading_of
from .judging import Judge, Result
from .logged_lists import LIST_KIND, digest_of, lists_in, write_list
from .logs import Log
from .manifests.manifest import CHANGED, EXTRA, MISSING, REWRITTEN, Manifest, Problem
from .options import RunOptions
from .tasks import Visit

_LOST = "the log no longer has the list that last passed"
_ADVICE = "If the changes are right, give --accept-manifest with this one folder as PATH."
_NO_LIST_ADVICE = "No list was logged. Mend what failed, or pass over it with --ignore."
_FIRST_ADVICE = "The list is of a folder elsewhere. If this one is another object, give --prefix."


class BaselineJudge:
    """Checks folders against their lists. The caller must log any ``new_list`` in a result."""

    def __init__(self, judge: Judge, options: RunOptions, log: Log) -> None:
        self._judge, self._options, self._log = judge, options, log

    def read(self, visit: Visit, package: Baseline, stage: str) -> Result:
        options, judge = self._options, self._judge
        logged, is_lost = self._list_of(visit)
        may_change = options.accept_manifest and visit.found.scope.path == package.path
        may_add = may_change or options.baseline or not (logged or is_lost)

        files = package.files(logged)
        manifest = package.manifest_of(files, logged)
        new = self._new_files(visit, manifest) if may_add else set()
        # The new files are read with the others. No digest matches theirs, which is empty.
        manifest.expected |= dict.fromkeys(new, (("sha256", ""),))
        found = judge.compare(manifest, stage)
        problems = {it for it in found if not (it.kind == CHANGED and it.path in new)}
        for name in new:
            del manifest.expected[name]
        if is_lost:
            problems.add(Problem(REWRITTEN, LIST_NAME, _LOST))

        changes = {it for it in problems if it.kind in (CHANGED, MISSING, REWRITTEN)}
        rest = {it for it in problems - changes if not (it.kind == EXTRA and it.path in new)}
        is_sound = not any(judge.counts(visit, manifest, it) and it.is_failure for it in rest)
        digests = {}
        if is_sound and (may_change if changes else new):
            digests = self._amended(visit, manifest, files, may_change)
        if not digests:
            result = judge.judge(visit, manifest, reading_of(manifest, problems))
            if changes:
                return result._replace(advice=(_ADVICE if visit.earlier else _FIRST_ADVICE,))
            if logged or is_sound:
                return result
            return result._replace(advice=(*result.advice, _NO_LIST_ADVICE))

        content, manifest = write_list(digests), Manifest(files)
        manifest.expected = {name: (("sha256", it),) for name, it in digests.items()}
        manifest.digests[LIST_NAME] = digest_of(content)
        result = judge.judge(visit, manifest, reading := reading_of(manifest, rest))
        remark = f"Added {counted(len(new), 'file')} to the list in the log."
        if changes:
            remark = judge.acceptance(visit.earlier, reading)
        return result._replace(remarks=[*result.remarks, remark], new_list=content)

    def _list_of(self, visit: Visit) -> tuple[bytes, bool]:
        """Return the object's latest list, and whether the one that last passed has gone."""
        lists = lists_in(self._log.events(visit.object, LIST_KIND))
        latest = next(lists, b"")
        passed = dict(visit.earlier.manifests).get(LIST_NAME) if visit.earlier else None
        if passed in (None, digest_of(latest)):
            return latest, False
        return latest, passed not in map(digest_of, lists)

    def _new_files(self, visit: Visit, manifest: Manifest) -> set[str]:
        files, extra = manifest.files, (it for it in manifest.problems if it.kind == EXTRA)
        names = (it.path for it in extra if self._judge.counts(visit, manifest, it))
        return {name for name in names if files.target(name) in files.sizes}

    def _amended(
        self, visit: Visit, manifest: Manifest, files: HashedFolder, may_change: bool
    ) -> dict[str, str]:
        """Return the files' digests as they were read. One that kept changing keeps its old one."""
        digests = {name: pairs[0][1] for name, pairs in manifest.expected.items()} | files.hashed
        if may_change:
            digests = {n: it for n, it in digests.items() if not self._judge.ignores(visit, n)}
        return digests

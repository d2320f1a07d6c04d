"""Counting the files that no package accounts for, so that they are not taken to be checked."""

from __future__ import annotations

import os
import shlex
import stat
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from .manifests.files import folders_of
from .options import RunOptions
from .packages import files_and_bytes
from .places import KnownPlace
from .recognising import PASSED_OVER
from .scopes import Scope, on_disk
from .survey import Survey

_MOST_NAMES = 3


def not_checked(survey: Survey, checked: Collection[str], options: RunOptions) -> Iterator[str]:
    """Yield a line for each topmost folder, and for the loose files of each folder.

    ``checked`` are the absolute paths of all the packages.
    """
    only_recent = options.due and not options.verbosity
    loose: dict[str, dict[str, int]] = defaultdict(dict)
    for path, (scope, reason) in sorted(survey.unaccounted.items()):
        if any(folder in checked for folder in folders_of(path)):
            continue
        files = [status for _, status in files_under(path, scope, checked, options)]
        if only_recent:
            files = [it for it in files if options.is_recent(it.st_mtime_ns // 1000)]
        size = sum(it.st_size for it in files)
        if files and (reason or (os.path.isdir(path) and not os.path.islink(path))):
            yield _line(path, len(files), size, reason)
        elif files:
            loose[os.path.dirname(path)][os.path.basename(path)] = size
    for path, members in sorted(survey.unaccounted_members.items()):
        if path in checked and not only_recent:
            yield _line(path, len(members), sum(members), "beside the packages in it")
    for folder, sizes in loose.items():
        names = list(sizes)
        if len(names) == 1:
            yield _line(os.path.join(folder, names[0]), 1, sizes[names[0]], "")
        else:
            more = " and others" if len(names) > _MOST_NAMES else ""
            some = ", ".join(names[:_MOST_NAMES]) + more
            yield _line(folder, len(names), sum(sizes.values()), some)


def gone_from_other_copies(
    survey: Survey, places: Iterable[KnownPlace], found: Collection[str]
) -> Iterator[str]:
    """Yield a line for each package that another copy has under PATH, where nothing is now."""
    for it in (it for it in places if it.is_expected and it.object not in found):
        if any(s.holds(it.place) and not on_disk(s.path_of(it.place)) for s in survey.scopes):
            yield (
                f"Not checked: {it.object} (it is no longer at {it.place}. "
                f"To log that, run with --copy {shlex.quote(it.copy)})"
            )


def _line(path: str, files: int, size: int, remark: str) -> str:
    return f"Not checked: {path} ({files_and_bytes(files, size)}{': ' if remark else ''}{remark})"


def files_under(
    top: str, scope: Scope, checked: Collection[str], options: RunOptions
) -> Iterator[tuple[str, os.stat_result]]:
    """Yield each file or link at or under a path, with its status. No link is followed."""
    waiting = [top]
    while waiting:
        path = waiting.pop()
        if path in checked or options.ignores(scope.relative(path)):
            continue
        try:
            status = os.lstat(path)
            if stat.S_ISDIR(status.st_mode):
                waiting += (
                    os.path.join(path, it)
                    for it in os.listdir(path)
                    if not PASSED_OVER.fullmatch(it)
                )
            else:
                yield path, status
        except OSError:  # It has gone since the search, which reports what it cannot read.
            continue

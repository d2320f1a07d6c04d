"""Finding the folders that have a list in the log, and those that ``--baseline`` gives one."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator

from .baselines import Baseline
from .expected import Expected
from .folders import Folder
from .logged_lists import BASELINE, LIST_KIND, lists_in, read_list
from .logs import Log
from .manifests.files import folders_of, unwatched
from .moves import is_gone
from .options import RunOptions
from .packages import LIST, UNKNOWN
from .places import KnownPlace
from .scopes import Scope, is_empty
from .survey import Found, Survey
from .unchecked import files_under


class BaselineFinder:
    """Adds to a survey the folders whose list is in the log, or is about to be."""

    def __init__(self, survey: Survey, expected: Expected, options: RunOptions, log: Log) -> None:
        self._survey, self._expected, self._options, self._log = survey, expected, options, log
        #: The folders that have been added, by their absolute paths.
        self._added: dict[str, Found] = {}
        self._kinds = {it.place: it.package.kind for it in survey.found}

    def add_all(self) -> None:
        for scope, places in self._survey.scopes.items():
            for known in places:
                if self._is_still_there(scope, known):
                    self._add(scope, scope.path_of(known.place), noted=dict(known.manifests))
        self._add_moved()
        if self._options.baseline:
            for scope, path in list(self._plain_folders()):
                self._add(scope, path)
        if self._added:
            self._survey.found = [
                *filter(self._is_still_a_package, self._survey.found),
                *self._added.values(),
            ]

    def _add(
        self, scope: Scope, path: str, logged: bytes = b"", noted: dict[str, str] | None = None
    ) -> None:
        package = Baseline(BASELINE, path, scope.name_of(path), logged=logged, noted=noted or {})
        self._added.setdefault(path, Found(package, scope, scope.place_of(path)))

    def _is_still_there(self, scope: Scope, known: KnownPlace) -> bool:
        """Return whether a place has a logged list, and still is a folder that is no bag."""
        if known.kind != BASELINE or scope.only or self._expected.at(known.place)[0] != known:
            return False
        path = scope.path_of(known.place)
        is_plain = self._kinds.get(known.place, LIST) == LIST
        return is_plain and os.path.isdir(path) and not is_empty(path) and scope.may_follow(known)

    def _is_still_a_package(self, found: Found) -> bool:
        """Return whether a package is still one, now that a folder around it has a list."""
        path = os.path.abspath(found.package.path)
        around = [self._added[it].package for it in folders_of(path) if it in self._added]
        is_new = not self._expected.under(found.place)
        # The list answers for a list that someone has put in the folder, and for a broken zip
        # file. But one that is there before the list may have been a bag, and fails.
        is_listed = any(
            self._options.object or (isinstance(it, Baseline) and (it.noted or it.logged))
            for it in around
        )
        if path in self._added or (is_listed and is_new and found.package.kind == UNKNOWN):
            return False
        for package in around:
            package.others.add(path[len(package.path) + 1 :])
        return True

    def _plain_folders(self) -> Iterator[tuple[Scope, str]]:
        """Yield the folders that ``--baseline`` makes packages of."""
        for scope in self._survey.scopes:
            if scope.only or scope.path in self._added:
                continue
            if self._options.object.strip():
                paths = [] if scope.place in self._kinds else [scope.path]
            else:
                paths = self._without_packages(scope)
            holders = {folder for path in self._added for folder in folders_of(path)}
            for path in paths:
                # What is left of a package that has lost its manifests is a failure.
                look = self._expected.at if path == scope.path else self._expected.under
                known = (it for it in look(scope.place_of(path)) if it.is_expected)
                if path in holders or any(it.has_passed or it.kind != UNKNOWN for it in known):
                    continue
                is_folder = os.path.isdir(path) and (path == scope.path or not os.path.islink(path))
                if is_folder and any(files_under(os.path.join(path, ""), scope, (), self._options)):
                    yield scope, path

    def _without_packages(self, scope: Scope) -> list[str]:
        """Return the entries of PATH with files in no package, and no package that can be read."""

        def entries(paths: Iterable[str]) -> set[str]:
            inside = (scope.relative(it) for it in paths if it.startswith(start))
            return {start + it.partition("/")[0] for it in inside}

        start = os.path.join(scope.path, "")
        readable = (it.package.place for it in self._survey.found if it.package.kind != UNKNOWN)
        return sorted(entries(self._survey.unaccounted) - entries(readable))

    def _add_moved(self) -> None:
        """Find listed folders that have moved, by their name or size and then by their files."""
        taken = {it.place for it in self._added.values()} | self._kinds.keys()
        in_run = {it for places in self._survey.scopes.values() for it in places}
        wanted = [
            it
            for it in self._expected.all
            if it.kind == BASELINE and it.is_expected and it.has_passed and it.place not in taken
        ]
        sizes = self._unaccounted_folders() if wanted else {}
        by_name_or_size: dict[object, list[str]] = {}
        for path, (_, size) in sizes.items():
            for key in (size, os.path.basename(path)):
                by_name_or_size.setdefault(key, []).append(path)
        for known in wanted:
            paths = [
                *by_name_or_size.get(known.place.rpartition("/")[2], ()),
                *by_name_or_size.get(known.bytes, ()),
            ]
            if paths and (known in in_run or is_gone(known)):
                logged = next(lists_in(self._log.events(known.object, LIST_KIND)), b"")
                free = (it for it in paths if it not in self._added)
                if new := next((it for it in free if _seems_to_hold(it, logged)), None):
                    self._add(sizes[new][0], new, logged=logged)

    def _unaccounted_folders(self) -> dict[str, tuple[Scope, int]]:
        """Return the scope and the bytes of each folder with files that nothing accounts for."""
        sizes: Counter[tuple[str, Scope]] = Counter()
        for top, (scope, _) in self._survey.unaccounted.items():
            if self._added.keys().isdisjoint(folders_of(top)):
                for path, status in files_under(top, scope, self._added, self._options):
                    for folder in (it for it in folders_of(path) if len(it) >= len(scope.path)):
                        sizes[folder, scope] += status.st_size
        return {path: (scope, size) for (path, scope), size in sizes.items()}


def _seems_to_hold(path: str, logged: bytes) -> bool:
    """Return whether a folder has most of a list's files, and one of its first few is the same."""
    files, listed = Folder(path), read_list(logged)
    there = [(name, digest) for it, digest in listed.items() if (name := files.find(it))]
    if len(there) * 2 <= len(listed):
        return False
    try:
        return any(files.digests(n, ["sha256"], unwatched)["sha256"] == it for n, it in there[:3])
    except OSError:
        return False

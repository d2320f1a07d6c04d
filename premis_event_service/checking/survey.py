"""Looking at the storage: the packages under each PATH, and what is at the places in the log."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ..errors import Invalid
from ..premis.package_checks import PASSED
from .archives import Archives
from .escaping import as_path, as_text
from .expected import Expected
from .finding import Finder
from .logged_lists import BASELINE
from .manifests.files import folders_of
from .options import RunOptions
from .packages import LIST, UNKNOWN, Package
from .places import KnownPlace
from .scopes import Scope, on_disk


@dataclass
class Found:
    """A package at its place."""

    package: Package
    scope: Scope
    place: str
    #: For an archive: its size, its time of change, and how many packages it holds.
    stamp: str = ""

    @property
    def identifier(self) -> str:
        return as_text(self.package.identifier.strip())

    @property
    def changed_at(self) -> int:
        """The instant in an archive's stamp."""
        _, nanoseconds, _ = self.stamp.split()
        return int(nanoseconds) // 1000


class Survey:
    """What is under a run's paths. It reads no payload."""

    def __init__(
        self,
        options: RunOptions,
        expected: Expected,
        archives: Archives,
        warn: Callable[[str], object],
    ) -> None:
        self._options, self._expected, self._archives = options, expected, archives
        self._warn = warn
        self.found: list[Found] = []
        #: The known places that each PATH answers for.
        self.scopes: dict[Scope, list[KnownPlace]] = {}
        #: The paths that no package accounts for, each with its scope and any special reason.
        self.unaccounted: dict[str, tuple[Scope, str]] = {}
        #: For each archive that holds more than its packages, the sizes of those members.
        self.unaccounted_members: dict[str, list[int]] = {}
        #: Why a PATH could not be searched, if the log expects nothing of it either.
        self.troubles: list[str] = []
        #: Each PATH, as it was typed, where nothing was found and nothing is expected.
        self._bare: dict[Scope, str] = {}
        self._false_leads: set[str] = set()
        self._seen: set[tuple[str | None, ...]] = set()
        for path in options.paths:
            self._search(str(path))
        taken = {it.place for it in self.found}
        for scope, places in self.scopes.items():
            for known in places:
                if known.is_expected and known.place not in taken and known.kind != BASELINE:
                    self._look_again(scope, known, taken)

    def expect(self, expected: Expected) -> None:
        """Take known places that could be worked out only after the search."""
        self._expected = expected
        self.scopes = {scope: self._known_in(scope) for scope in self.scopes}

    def paths_with_nothing(self) -> list[str]:
        """Return each PATH that has no package, and of which the log expects none."""
        in_use = {it.scope for it in self.found}
        return [path for scope, path in self._bare.items() if scope not in in_use]

    def is_ignored(self, scope: Scope, known: KnownPlace) -> bool:
        """Return whether ``--ignore`` passes over the archive, or all the lists, at a place.

        What 5.1 mistook for a package and failed, such as Git's folder, is ignored too.
        """
        path = scope.path_of(known.place)
        is_mistaken = known.from_details and not known.has_passed
        if is_mistaken and not self._false_leads.isdisjoint((path, *folders_of(path))):
            return True
        lists = [f"{path}/{name}" for name in _lists_of(known)]
        return all(self._ignores(scope, it) for it in lists or [path])

    def _search(self, path: str) -> None:
        scope = Scope.of(path, self._options.root)
        warn = self._warn if self._options.verbosity else lambda line: None
        ignore, cached = partial(self._ignores, scope), partial(self._in_unchanged_archive, scope)
        finder, trouble = Finder(self._archives, warn, ignore, cached), ""
        try:
            packages = finder.under(path)
        except Invalid as refusal:
            packages, trouble = [], str(refusal)
        scope = self._narrowed(scope, packages)
        known = self.scopes[scope] = self._known_in(scope)
        if scope.only and packages and packages[0].kind == LIST:
            self._add_other_lists(packages[0], scope)
        if not (packages or any(it.is_expected for it in known)):
            if trouble:
                self.troubles.append(trouble)
            else:
                self._bare[scope] = path
        self.unaccounted_members |= finder.unaccounted_members
        self._false_leads.update(map(os.path.abspath, finder.false_leads))
        for it, reason in finder.unaccounted.items():
            self.unaccounted[os.path.abspath(it)] = (scope, reason)
        in_each = Counter(package.path for package in packages)
        for package in packages:
            if self._is_new(package):
                self._add(scope, package, in_each[package.path])

    def _add_other_lists(self, package: Package, scope: Scope) -> None:
        """If PATH is one list, add its object's other lists, or they would seem to have gone."""
        known = [it for it in self.scopes[scope] if self._options.object.strip() in ("", it.object)]
        for it in [it for it in known if scope.only in dict(it.manifests)] or known[:1]:
            package.lists = sorted({*package.lists, *_lists_still_there(it, scope.path)})

    def _is_new(self, package: Package) -> bool:
        """Return whether no earlier PATH has led to the same package."""
        if len(self._options.paths) == 1:
            return True
        key = (os.path.realpath(package.path), package.root, *package.lists)
        is_new = key not in self._seen
        self._seen.add(key)
        return is_new

    def _add(self, scope: Scope, package: Package, in_archive: int) -> None:
        place = scope.place_of(package.place)
        # The packages that were in something unreadable answer for it, so no object is made up.
        inside = self._expected.inside(place) if package.kind == UNKNOWN else []
        if inside and os.path.isfile(package.path):
            places = dict.fromkeys(it.place for it in inside)
            self.found += [Found(package, scope, it) for it in places]
            return
        if any(it.is_expected for it in inside):
            self._warn(f"{package.path} cannot be searched: {package.damage}.")
            return
        stamp = "" if package.root is None else _stamp(package.path, in_archive)
        self.found.append(Found(package, scope, place, stamp))

    def _narrowed(self, scope: Scope, packages: list[Package]) -> Scope:
        """Return the scope of one folder, if PATH is or was a list or a manifest in it."""
        if os.path.isdir(scope.path):
            return scope
        folder, name = os.path.split(os.path.realpath(scope.path))
        narrow = Scope.of(folder, self._options.root, as_text(name))
        if packages:
            return narrow if os.path.isdir(packages[0].path) else scope
        was_listed = any(
            narrow.only in dict(it.manifests) for it in self._expected.at(narrow.place)
        )
        return narrow if was_listed else scope

    def _known_in(self, scope: Scope) -> list[KnownPlace]:
        if not scope.only:
            return self._expected.under(scope.place)
        # Each list in one folder may have been given an object of its own.
        return [
            it
            for it in self._expected.at(scope.place)
            if it.kind != LIST
            or scope.only in dict(it.manifests)
            or self._options.object.strip() in ("", it.object)
        ]

    def _ignores(self, scope: Scope, path: str) -> bool:
        """Return whether ``--ignore`` matches an archive or list that has never passed."""
        if not self._options.ignores(scope.relative(path)):
            return False
        folder, _, name = (place := scope.place_of(path)).rpartition("/")
        lists = (it for it in self._expected.at(folder) if name in dict(it.manifests))
        return not any(it.has_passed for it in (*self._expected.under(place), *lists))

    def _in_unchanged_archive(self, scope: Scope, path: str) -> list[Package] | None:
        """Return an archive's packages from the log, if none is due, so that it is not opened."""
        known = self._expected.under(scope.place_of(path)) if self._options.due else []
        stamp = _stamp(path, len(known)) if known else ""
        if not stamp or not all(
            it.stamp == stamp and it.state == PASSED and self._options.is_recent(it.last_check)
            for it in known
        ):
            return None
        packages = []
        for it in known:
            folder = scope.path_of(it.place)[len(path) + 1 :]
            name = scope.name_of(f"{path}/{folder}" if len(known) > 1 else path)
            lists = _lists_of(it)
            root = folder and f"{folder}/"
            packages.append(Package(it.kind, path, name, as_path(it.identifier), root, lists))
        return packages

    def _look_again(self, scope: Scope, known: KnownPlace, taken: set[str]) -> None:
        """Look at a known place that the search did not reach, or where it saw no package."""
        path = scope.path_of(known.place)
        there = on_disk(path)
        if not there or self.is_ignored(scope, known) or not scope.may_follow(known):
            return
        name = scope.name_of(path)
        if lists := _lists_still_there(known, path):
            packages = [Package(LIST, path, name, lists=lists)]
        else:
            packages = self._packages_at(there)
        for package in packages:
            if package.place == path and package.kind != UNKNOWN:
                package.name = name
                self._add(scope, package, len(packages))
                taken.add(known.place)

    def _packages_at(self, path: str) -> list[Package]:
        try:
            return Finder(self._archives, lambda line: None).under(path)
        except Invalid:
            return []


def _lists_of(known: KnownPlace) -> list[str]:
    """Return the names of the checksum lists that a place had."""
    return [as_path(name) for name, _ in known.manifests if known.kind == LIST]


def _lists_still_there(known: KnownPlace, folder: str) -> list[str]:
    return [it for it in _lists_of(known) if os.path.lexists(os.path.join(folder, it))]


def _stamp(path: str, packages: int) -> str:
    try:
        status = os.stat(path)
    except OSError:
        return ""
    return f"{status.st_size} {status.st_mtime_ns} {packages}"

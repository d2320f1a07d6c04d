"""Counting an object's good copies, so that one thing under two names is never two."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import combinations

from ..common import identifiers
from ..models.objects import Standing
from . import fixity_status
from .copy_states import Copies


@lru_cache(maxsize=256)
def key_of(name: str) -> int:
    """Return the number that stands for a copy's name, in any letter case."""
    return identifiers.key(name.casefold())


def passes(levels: Sequence[Copies], failed: Collection[str] = ()) -> list[tuple[int, str]]:
    """Return the latest pass and the folded name of each copy that counts, the latest first.

    ``levels`` are the copies of an object and those of its packages. ``failed`` are the copies on
    which a package's check names it. A copy that is failed or unclear at any level is not good.
    """
    passed: dict[str, int] = {}
    bad = {name.casefold() for name in failed}
    for copies in levels:
        for name, (standing, check) in fixity_status.verdicts(copies).items():
            if standing == Standing.PASSED and check:
                passed[name.casefold()] = max(check.shown, passed.get(name.casefold(), check.shown))
            elif standing != Standing.RETIRED:
                bad.add(name.casefold())
    if any((*passed, *bad)):  # The unnamed copy counts only where there is no named one.
        bad.add("")
    groups = {name: frozenset([name]) for name in passed.keys() - bad}
    for copies in levels if len(groups) > 1 else ():
        for one, other in _counted_once(copies):
            if one in groups and other in groups:
                joined = groups[one] | groups[other]
                groups |= dict.fromkeys(joined, joined)
    newest = (max((passed[name], name) for name in group) for group in set(groups.values()))
    return sorted(newest, reverse=True)


def _at_one_site(copies: Copies) -> list[tuple[str, str]]:
    """Return the pairs of copies that were last read at one place of one host."""
    names = defaultdict(set)
    for name in copies:
        for place in fixity_status.places_of(copies, name):
            if place.contents:
                names[place.contents.site].add(name)
    return sorted({pair for same in names.values() for pair in combinations(sorted(same), 2)})


def _counted_once(copies: Copies) -> Iterator[tuple[str, str]]:
    for one, other in (*_at_one_site(copies), *fixity_status.differing(copies)):
        yield one.casefold(), other.casefold()

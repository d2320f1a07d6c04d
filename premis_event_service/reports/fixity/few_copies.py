"""Finding the objects that have too few good copies, counting those of their packages."""

from __future__ import annotations

from itertools import takewhile
from typing import Any

from django.db.models import Q

from ...indexes import fixity_status, good_copies
from ...indexes.comparison import rows_of
from ...indexes.copy_states import Copies
from ...indexes.covers import Covers
from ...indexes.known_objects import copies_in, failures_in
from ...ledger import sql
from ...models.objects import KnownObject, ObjectCopy, Standing


def with_enough(using: str, wanted: int, cutoff: int) -> Q:
    """Return the condition that an object, unless it is covered, has so many good copies."""
    alone = Q(newest_pass__gte=cutoff)
    if wanted > 1:
        rows = ObjectCopy.objects.filter(good_rank=wanted, passed__gte=cutoff)
        alone = Q(pk__in=rows.values("object"))
    return (alone & Q(in_checked_package=False)) | _with_enough_in_packages(using, wanted, cutoff)


def _with_enough_in_packages(using: str, wanted: int, cutoff: int) -> Q:
    is_ok = Q(standing=Standing.PASSED_OR_COVERED, check_instant__gte=cutoff)
    members = KnownObject.objects.using(using).filter(in_checked_package=True)
    # Most files that are ok have one pass, from their ingest, that names no copy. They go by
    # their packages, so they are not read one by one.
    usual = is_ok & Q(sole_copy="")
    homes: set[Any] = set(members.filter(usual).values_list("package", flat=True).distinct())
    others = members.filter((is_ok & ~usual) | Q(standing__in=(Standing.FAILED, Standing.UNCLEAR)))
    rows = list(rows_of(others, ["package", "copies", "package_failures"]))
    homes_of_others = {package for _, package, _, _ in rows}
    covers = Covers(using)
    covers.read(homes | homes_of_others)
    around = {package: _copies_around(covers, package) for package in homes | homes_of_others}

    def is_enough(levels: list[Copies], failed: list[str]) -> bool:
        return sum(at >= cutoff for at, _ in good_copies.passes(levels, failed)) >= wanted

    packages = [
        home
        for home in homes
        if (is_enough(around[home], []) if _has_named_copy(around[home]) else wanted == 1)
    ]
    numbers = [
        number
        for number, package, copies, failures in rows
        if is_enough([copies_in(copies), *around[package]], [n for n, _ in failures_in(failures)])
    ]
    return (usual & Q(package__in=sql.in_list(packages))) | Q(pk__in=sql.in_list(numbers))


def _copies_around(covers: Covers, package: int | None) -> list[Copies]:
    """Return the copies of a package and of those around it, as far as one that is retired."""
    chain = takewhile(lambda it: covers.shared(it.number).is_checked, covers.chain(package))
    return [it.state.copies for it in chain]


def _has_named_copy(levels: list[Copies]) -> bool:
    verdicts = (pair for copies in levels for pair in fixity_status.verdicts(copies).items())
    return any(name and it.standing != Standing.RETIRED for name, it in verdicts)

"""What descriptions say of known objects, and what packages hand down to their members."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from typing import Any

from django.db.models import Q

from ..ledger import sql
from ..ledger.damage import require_numbers
from ..models.objects import Description, FixityTally, KnownObject
from . import descriptions, fixity_status, known_objects
from .base import add_to_tally
from .fixity_status import Cover
from .known_objects import State, Stored


def as_described(using: str, states: Mapping[str, State]) -> dict[str, State]:
    """Return objects' states with what their descriptions say. Their packages must have rows."""
    columns = ["identifier", "within", "is_disputed"]
    rows = {row[0]: row for row in sql.select(using, Description, columns, "identifier", states)}
    meant = descriptions.resolve(using, {row[1] for row in rows.values() if row[1]})
    packages = set(meant.values())
    numbers = dict(sql.select(using, KnownObject, ["identifier", "id"], "identifier", packages))
    result = {}
    for name, state in states.items():
        _, within, is_disputed = rows.get(name, ("", "", False))
        package = meant.get(within)
        result[name] = state._replace(
            is_described=name in rows,
            is_disputed=bool(is_disputed),
            package=None if package == name else numbers.get(package),
        )
    return result


def as_placed(using: str, rows: Mapping[str, Stored]) -> dict[str, State]:
    """Return objects' states with whether each has members, and with its cover."""
    with_members: set[int | None] = set()
    for some in sql.chunks(it.number for it in rows.values()):
        members = KnownObject.objects.using(using).filter(package__in=some)
        with_members.update(members.values_list("package", flat=True).distinct())
    covers = covers_from(using, {it.state.package for it in rows.values() if it.state.package})
    return {
        name: it.state._replace(
            is_package=it.number in with_members, cover=covers.get(it.state.package, Cover())
        )
        for name, it in rows.items()
    }


def covers_from(using: str, packages: Collection[int]) -> dict[int | None, Cover]:
    """Return the cover that each package gives, from its own events and its packages' own."""
    states: dict[int, State] = {}
    wanted = set(packages)
    while wanted:
        level = {it.number: it.state for it in known_objects.read(using, "id", wanted).values()}
        states |= level
        wanted = {it.package for it in level.values() if it.package} - states.keys()
    covers: dict[int | None, Cover] = {}
    for package in packages:
        chain: dict[int, State] = {}
        number: int | None = package
        while number in states and number not in chain:  # Further identifiers can make a loop.
            chain[number] = states[number]
            number = states[number].package
        covers[package] = Cover()
        for state in reversed(chain.values()):
            covers[package] = fixity_status.handed_down(state.copies, covers[package])
    return covers


def affects_members(old: State, new: State) -> bool:
    """Whether a change to a package may change the cover that it gives."""

    def given(state: State) -> tuple[Any, ...]:
        covers = (Cover(), state.cover)
        return (state.package, *(fixity_status.handed_down(state.copies, it) for it in covers))

    return old.is_package and given(old) != given(new)


def hand_down(using: str, packages: Collection[int]) -> None:
    """Bring the cover of everything within these packages up to date."""
    done: set[int] = set()
    level = set(packages)
    while level:
        by_cover: dict[Cover, list[int | None]] = defaultdict(list)
        for package, cover in covers_from(using, level).items():
            by_cover[cover].append(package)
        for cover, alike in by_cover.items():
            for some in sql.chunks(alike):
                _cover_members(using, some, cover)
        done |= level
        level = packages_in(using, level) - done


def packages_in(using: str, packages: Collection[int]) -> set[int]:
    """Return the packages that are directly within these."""
    inner = KnownObject.objects.using(using).filter(is_package__in=[True])  # This uses the index.
    levels = (inner.filter(package__in=some) for some in sql.chunks(packages))
    return {number for level in levels for number in level.values_list("pk", flat=True)}


def with_inner(using: str, packages: Collection[int]) -> set[int]:
    """Return these packages, and those that are within them, however deep."""
    found, level = set(packages), set(packages)
    while level := packages_in(using, level) - found:
        found |= level
    return found


def _cover_members(using: str, packages: list[int | None], cover: Cover) -> None:
    """Give members a cover. A package may have 20,000, so those that end alike share an UPDATE."""
    objects = KnownObject.objects.using(using)
    columns = {"in_checked_package": cover.is_checked, "package_retired": cover.retired}
    stale = objects.filter(package__in=packages).exclude(Q(**columns))
    by_standing: dict[int, list[int]] = defaultdict(list)
    totals: Counter[tuple[Any, ...]] = Counter()
    old, new = [], []
    for number, own, is_package, standing, instant, text in stale.values_list(
        "pk", "own_standing", "is_package", "standing", "check_instant", "copies"
    ):
        require_numbers([own, standing, instant])
        copies = {} if cover.retired is None else known_objects.copies_in(text)
        now = fixity_status.standing_in_package(own, is_package, cover, copies)
        by_standing[now].append(number)
        old.append((standing, instant))
        new.append((now, instant))
    for standing, numbers in by_standing.items():
        for some in sql.chunks(numbers):
            objects.filter(pk__in=some).update(standing=standing, **columns)
    totals.update(known_objects.totals_of(new))
    totals.subtract(known_objects.totals_of(old))
    add_to_tally(using, FixityTally, known_objects.TALLY_KEY, totals)

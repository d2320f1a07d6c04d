"""The list of copies on an object's page: its own, with their places, and its packages'."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from ...checking.places import KnownPlace
from ...models.objects import KnownObject, Standing
from ...presentation.wording import StatusLabel, status_label
from ...reports.fixity import STATUSES, CopyRow, FixityReport, ReportRow
from ...reports.places import known_places
from .reasons import Citations, Cited

#: The most copies that a page lists, the worst first, and the most places of each.
MOST_COPIES, MOST_PLACES = 20, 5


class ListedCopy(NamedTuple):
    name: str
    status: StatusLabel
    event: Cited | None
    #: Where the object, or else its package, was last seen on this copy.
    places: list[KnownPlace]
    more_places: int


class _Found(NamedTuple):
    copy: CopyRow
    status: str
    label: StatusLabel


def listed_copies(
    known: KnownObject,
    row: ReportRow,
    packages: Sequence[KnownObject],
    report: FixityReport,
    citations: Citations,
) -> list[ListedCopy]:
    """List an object's copies, the worst first. With no name and no place, there is no list."""
    kept = takewhile(lambda it: it.standing != Standing.RETIRED, packages)
    around = [it for it in kept if it.own_ordinal and row.status != "retired"]
    found = {}
    for copy in row.copies:
        worst = row.worst.status if copy.status == "covered" else copy.status
        found[copy.name] = _Found(copy, worst, status_label(copy.status, worst))
    for copy in (it for package in report.read(around) for it in package.copies):
        own = found.get(copy.name)
        is_news = own is None or own.copy.status == "covered"
        if is_news and copy.status not in ("retired", "covered"):
            found[copy.name] = _Found(copy, copy.status, status_label("covered", copy.status))
    # A file's check at ingest names no copy, and is no further copy beside its package's.
    if "" in found and found[""].copy.gives_way_to(it.copy for it in found.values()):
        del found[""]
    places = _places([it for it in (known, *around) if it.has_package_checks], report.using)
    if not any(name or places[name] for name in found):
        return []
    shown = sorted(found.values(), key=lambda it: (STATUSES.index(it.status), it.copy.check))
    citations.read(*(it.copy.check for it in shown[:MOST_COPIES]))
    return [
        ListedCopy(
            name=it.copy.name,
            status=it.label,
            event=citations.of(it.copy.check),
            places=places[it.copy.name][:MOST_PLACES],
            more_places=len(places[it.copy.name][MOST_PLACES:]),
        )
        for it in shown[:MOST_COPIES]
    ]


def _places(objects: Sequence[KnownObject], using: str) -> dict[str, list[KnownPlace]]:
    """Return each copy's places, from the first of these objects that has any."""
    places: dict[str, list[KnownPlace]] = defaultdict(list)
    for known in objects:
        taken = set(places)
        for it in known_places(using, objects=[known.identifier]):
            if it.place and it.copy not in taken:
                places[it.copy].append(it)
    return places

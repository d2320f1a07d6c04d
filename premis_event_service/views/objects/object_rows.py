"""What the pages show of objects: links by name, rows of a list, packages and relatives."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from ... import vocabulary
from ...ledger import sql
from ...models.objects import Description, KnownObject, Standing
from ...presentation import Paths
from ...presentation.wording import StatusLabel, status_label
from ...reports import object_search
from ...reports.fixity import FixityReport
from ...search import relatives
from ...search.object_lookups import object_names, object_numbers
from ...store.describing import MOST_LEVELS
from .histories import Histories

#: The most sources, and the most derivatives, on an object's page.
LINEAGE_LIMIT = 50


class ListedObject(NamedTuple):
    """A row of ``_object_table.html``."""

    identifier: str
    name: str
    path: str
    status: StatusLabel | None
    format: str
    known: KnownObject
    histories: Histories

    def events(self) -> int:
        """Count the events that the object's page lists."""
        return self.histories.events(self.known)


class NamedRelative(NamedTuple):
    """A source or a derivative. ``path`` is empty if nothing else is known of it."""

    identifier: str
    name: str
    path: str
    #: The kind of the event that relates the two, in words.
    by: str


class Lineage(NamedTuple):
    sources: list[NamedRelative]
    outcomes: list[NamedRelative]
    complete: bool


def listed(
    found: Sequence[KnownObject],
    report: FixityReport,
    max_age_days: int | None = None,
    only_checked: bool = False,
) -> list[ListedObject]:
    """Make a row for each object. Its link keeps a chosen ``max_age_days``.

    With ``only_checked``, a covered one gets no status: a collection's takes a look at all in it.
    """
    names, paths = [known.identifier for known in found], Paths()
    rows = sql.select(
        sql.alias(), Description, ["identifier", "name", "format"], "identifier", names
    )
    described = {identifier: facts for identifier, *facts in rows}
    wanted = [it for it in found if not only_checked or it.standing != Standing.COVERED]
    statuses = {n: status_label(own, *worst) for n, (own, worst) in report.judged(wanted).items()}
    result, histories = [], Histories(found)
    for known in found:
        name, file_format = described.get(known.identifier, ("", ""))
        path, status = paths.object(known.identifier, max_age_days), statuses.get(known.pk)
        result.append(
            ListedObject(known.identifier, name, path, status, file_format, known, histories)
        )
    return result


def named(identifier: str, report: FixityReport) -> ListedObject | None:
    """Make the row of the object that an identifier means, if it means one."""
    known = object_search.find(identifier) if identifier else None
    return listed([known], report)[0] if known else None


def by_name(rows: list[ListedObject]) -> list[ListedObject]:
    """Sort rows by what a page calls them."""
    return sorted(rows, key=lambda row: (row.name or row.identifier).casefold())


def packages_of(known: KnownObject) -> list[KnownObject]:
    """List the packages that an object is within, the innermost first."""
    found = {known.pk: known}
    while known.package and known.package not in found and len(found) <= MOST_LEVELS:
        if not (outer := KnownObject.objects.using(sql.alias()).filter(pk=known.package).first()):
            break
        known = found[outer.pk] = outer
    return list(found.values())[1:]


def lineage(known: KnownObject) -> Lineage:
    """List the objects that this one was derived from, and those that it gave rise to."""
    own, limit = known.identifier, LINEAGE_LIMIT
    sources = relatives.sources_of([own], limit + 1)[own]
    outcomes = relatives.derivatives_of([own], limit + 1)[own]
    complete = max(len(sources), len(outcomes)) <= limit
    return Lineage(_named(sources[:limit]), _named(outcomes[:limit]), complete)


def _named(found: Collection[relatives.Relative]) -> list[NamedRelative]:
    identifiers, paths = [it.identifier for it in found], Paths()
    names, known = object_names(identifiers), object_numbers(identifiers, sql.alias())
    return [
        NamedRelative(
            identifier,
            names.get(identifier, ""),
            paths.object(identifier) if identifier in known else "",
            vocabulary.KINDS.get(kind, "").capitalize(),
        )
        for identifier, kind in found
    ]

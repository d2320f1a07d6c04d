"""Which objects the holdings count, so that nothing counts twice, and their sums.

A package is *measured* if a passed check gave its numbers of files and bytes. Those stand for all
that is in it. A *collection* is any other package that holds packages, and is not counted itself.
Whatever is no package is a file.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import BigIntegerField, Case, Count, F, Min, Q, QuerySet, Sum, Value, When

from ... import indexes
from ...ledger import sql
from ...models.objects import KnownObject
from ...search import object_lookups
from ..fixity import FixityReport

#: The figures that have a list of objects behind them, and what those objects are.
PARTS = {
    "packages": "Packages",
    "files": "Files, where a checked package stands for its own",
    "unsized": "Files and packages of unknown size",
}

#: A number above a petabyte is a mistake, and a few such would overflow SQLite's sums.
_LARGEST = 2**50

IS_FILE = Q(is_package=False, has_package_checks=False)
IS_MEASURED = Q(checked_files__lte=_LARGEST)
_FILE_HAS_SIZE = Q(size__lte=_LARGEST)
_PACKAGE_HAS_SIZE = IS_MEASURED & Q(checked_bytes__lte=_LARGEST)


def earliest(column: str, *conditions: Q) -> Min:
    """Return the least instant in a column. A damaged value is passed over: `verify` finds it."""
    return Min(column, filter=Q(*conditions, **{f"{column}__range": (-(2**62), 2**62)}))


@dataclass
class Totals:
    """The figures of one row, or of the whole."""

    packages: int = 0
    files: int = 0
    bytes: int = 0
    #: How many files and packages have no known size.
    unsized: int = 0
    #: The packages, and the bytes, by the worst status of what has them.
    statuses: Counter[str] = field(default_factory=Counter)
    bytes_by_status: Counter[str] = field(default_factory=Counter)
    #: The earliest of the checks that decide their statuses.
    oldest_check: int | None = None

    @classmethod
    def of(cls, parts: Iterable[Totals]) -> Totals:
        """Add up some figures."""
        whole = cls()
        for part in parts:
            whole.add(part)
        return whole

    def add(self, other: Totals) -> None:
        self.packages += other.packages
        self.files += other.files
        self.bytes += other.bytes
        self.unsized += other.unsized
        self.statuses.update(other.statuses)
        self.bytes_by_status.update(other.bytes_by_status)
        checks = [it for it in (self.oldest_check, other.oldest_check) if it is not None]
        self.oldest_check = min(checks, default=None)


class Cell(NamedTuple):
    """The sums of some objects that are alike."""

    #: The package that they are directly within. One that has members is in a cell of its own.
    home: int | None
    #: Their value of the expression that was asked for.
    key: Any
    totals: Totals


class Held:
    """What is held, in the whole store or in one package and that package itself."""

    def __init__(self, within: str, report: FixityReport, *, judges_files: bool = False) -> None:
        self.within, self.report, self.using = within, report, report.using
        #: Whether ``total`` has files' bytes by status. Only the metrics need that, and it is slow.
        self.judges_files = judges_files
        indexes.require_built(self.using)

    @cached_property
    def in_scope(self) -> QuerySet[KnownObject]:
        """Every object that is asked about, whether or not it counts."""
        known = KnownObject.objects.using(self.using)
        if not self.within:
            return known
        return known.filter(object_lookups.within(self.within, self.using, with_itself=True))

    @cached_property
    def with_members(self) -> list[Any]:
        """What is needed of each package that has members."""
        is_measured = Case(When(IS_MEASURED & self.is_kept, then=True), default=False)
        packages = self.in_scope.filter(is_package=True).annotate(is_measured=is_measured)
        return list(
            packages.values_list("id", "package", "first_instant", "is_measured", named=True)
        )

    @cached_property
    def outer(self) -> dict[int, int | None]:
        """Each package that has members, and the package that it is directly within."""
        return {it.id: it.package for it in self.with_members}

    def chain(self, number: int | None) -> list[int]:
        """List a package and those that it is within, the outermost first."""
        found: list[int] = []
        while number in self.outer and number not in found:  # Further identifiers can make a loop.
            found.append(number)
            number = self.outer[number]
        return found[::-1]

    @cached_property
    def holders(self) -> set[int]:
        """The packages that hold packages."""
        if not self.outer:
            return set()
        checked = self.in_scope.filter(has_package_checks=True).values_list("package", flat=True)
        return self.outer.keys() & {*self.outer.values(), *checked.distinct()}

    @cached_property
    def measured_by(self) -> dict[int, int]:
        """For each package whose members a measured package stands for, the outermost such."""
        measured = {it.id for it in self.with_members if it.is_measured}
        pairs = ((n, it) for n in self.outer for it in self.chain(n)[::-1] if it in measured)
        return dict(pairs) if measured else {}

    def counted_package(self, home: int | None) -> int | None:
        """Return the package that is counted for a package's members. A collection has none."""
        if home is None or home not in self.outer:
            return None
        return self.measured_by.get(home) or (None if home in self.holders else home)

    @property
    def is_kept(self) -> Q:
        """The condition that an object is not retired."""
        return ~self.report.with_status("retired")

    @cached_property
    def counts(self) -> Q:
        """The condition that an object counts: it is not retired, and nothing stands for it."""
        return self.is_kept & ~Q(package__in=sql.in_list(self.measured_by))

    def part(self, name: str) -> Q:
        """Return the condition that an object, if it counts, adds to one of ``PARTS``."""
        if name == "packages":
            return IS_MEASURED | (~IS_FILE & ~Q(pk__in=sql.in_list(self.holders)))
        if name == "files":
            return IS_MEASURED | IS_FILE
        # A package with members and no measure has the sizes of those members.
        return (
            (IS_MEASURED | Q(is_package=False)) & ~(IS_FILE & _FILE_HAS_SIZE) & ~_PACKAGE_HAS_SIZE
        )

    def total(self, condition: Q, report: FixityReport | None = None) -> Totals:
        """Sum the objects that count and meet a condition, judging them by a report."""
        report, condition = report or self.report, self.counts & condition
        status = report.worst if self.judges_files else Value("")
        files = self._sums_of_files(condition, status=status)
        packages = self._sums_of_packages(condition, status=report.worst)
        return Totals.of(totals for _, totals in (*files, *packages))

    def cells(self, key: Any = None) -> list[Cell]:
        """Sum the objects that count, by package and by an expression."""
        return [*self.file_cells(self.counts, key), *self.package_cells(key)]

    def file_cells(self, condition: Q, key: Any = None) -> Iterator[Cell]:
        """Sum the files that meet a condition, by package and by an expression."""
        keys = {} if key is None else {"key": key}
        for row, totals in self._sums_of_files(condition, home=F("package"), **keys):
            yield Cell(row["home"], row.get("key"), totals)

    def package_cells(self, key: Any = None) -> Iterator[Cell]:
        """Sum the packages that count, by ``Cell.home`` and by an expression."""
        keys = {} if key is None else {"key": key}
        own = When(is_package=True, then=F("pk"))
        home = Case(own, default=F("package"), output_field=BigIntegerField())
        rows = self._sums_of_packages(self.counts, home=home, status=self.report.worst, **keys)
        return (Cell(row["home"], row.get("key"), totals) for row, totals in rows)

    def _sums_of_files(self, condition: Q, **by: Any) -> Iterator[tuple[Any, Totals]]:
        alike = self.in_scope.filter(IS_FILE, condition).values(**by)
        for row in alike.annotate(
            files=Count("*"),
            sized=Count("size", filter=_FILE_HAS_SIZE),
            bytes=Sum("size", filter=_FILE_HAS_SIZE, default=0),
            oldest=earliest("check_instant", Q(check_ordinal__gt=0)),
        ):
            size = int(row["bytes"])
            totals = Totals(files=row["files"], bytes=size, unsized=row["files"] - row["sized"])
            totals.bytes_by_status[row.get("status", "")] = size
            totals.oldest_check = row["oldest"]
            yield row, totals

    def _sums_of_packages(self, condition: Q, **by: Any) -> Iterator[tuple[Any, Totals]]:
        alike = self.in_scope.filter(~IS_FILE, condition).values(**by)
        for row in alike.annotate(
            packages=Count("pk", filter=self.part("packages")),
            files=Sum("checked_files", filter=IS_MEASURED, default=0),
            bytes=Sum("checked_bytes", filter=_PACKAGE_HAS_SIZE, default=0),
            unsized=Count("pk", filter=self.part("unsized")),
            oldest=earliest("check_instant", Q(check_ordinal__gt=0)),
        ):
            totals = Totals(row["packages"], int(row["files"]), int(row["bytes"]), row["unsized"])
            totals.oldest_check = row["oldest"]
            totals.statuses[row["status"]] = totals.packages
            totals.bytes_by_status[row["status"]] = totals.bytes
            yield row, totals

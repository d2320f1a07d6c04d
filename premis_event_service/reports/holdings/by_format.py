"""Holdings by format.

A measured package's described files are in their formats' rows. The rest of its files and bytes
have no known format. Where the descriptions give more than was measured, they are not believed.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from django.db.models import F, Q

from ...common import identifiers
from ...ledger import sql
from ...models.objects import Description
from .grouping import Group, Grouping
from .held import IS_FILE, IS_MEASURED, Totals

#: Figures by ``KnownObject.format_key``, which is None for an unknown format.
_ByKey = dict[int | None, Totals]


class _Division(NamedTuple):
    rows: _ByKey
    #: The commonest format among the files of each package that has members.
    main_formats: dict[int, int | None]
    #: The measured packages whose described files are in their formats' rows.
    believed: set[int]
    #: Those of them that have no other files.
    fully_described: set[int]


class ByFormat(Grouping):
    label, rest = "Format", "Unknown format"
    note = "A package is counted under the commonest format of its files."

    def divide(self) -> list[Group]:
        described = Description.objects.using(self.held.using).values_list("format", "puid")
        names = {identifiers.key(it or puid): it or puid for it, puid in described.distinct()}
        rows = self._division.rows.items()
        return [Group(name := names.get(key or 0, ""), name, totals) for key, totals in rows]

    def behind(self, id: str, part: str) -> Q:
        held, division, key = self.held, self._division, identifiers.key(id) if id else None
        if part == "packages":
            with_format = {number: it for number, it in division.main_formats.items() if it}
            if key is None:
                members = ~Q(pk__in=sql.in_list(with_format))
            else:
                members = Q(pk__in=sql.in_list([n for n, it in with_format.items() if it == key]))
            return held.counts & held.part(part) & members
        files = IS_FILE & Q(format_key=key)
        if part == "unsized":
            return held.counts & held.part(part) & (files if id else files | ~IS_FILE)
        if key is None:
            whole = Q(pk__in=sql.in_list(division.fully_described))
            return held.counts & (files | (IS_MEASURED & ~whole))
        homes = [home for home, package in held.measured_by.items() if package in division.believed]
        return files & (held.counts | (held.is_kept & Q(package__in=sql.in_list(homes))))

    @cached_property
    def _division(self) -> _Division:
        held, division = self.held, _Division(defaultdict(Totals), {}, set(), set())
        contents: dict[int | None, _ByKey] = defaultdict(lambda: defaultdict(Totals))
        for cell in held.file_cells(held.is_kept, key=F("format_key")):
            contents[held.counted_package(cell.home)][cell.key].add(cell.totals)
            if cell.home not in held.measured_by:
                division.rows[cell.key].add(cell.totals)
        for cell in held.package_cells():
            if package := held.counted_package(cell.home):
                self._add_package(division, package, cell.totals, contents[package])
            else:
                division.rows[None].add(cell.totals)
        return division

    def _add_package(self, division: _Division, number: int, own: Totals, files: _ByKey) -> None:
        """Add a package that has members. ``files`` has the figures of its described files."""
        known = {key: it for key, it in files.items() if key}
        if number in self.held.measured_by:
            described = Totals.of(known.values())
            if described.files > own.files:
                known = {}
            else:
                division.believed.add(number)
            rest = Totals(files=own.files, bytes=own.bytes, unsized=own.unsized)
            for key, it in known.items():
                size = it.bytes if described.bytes <= own.bytes else 0
                division.rows[key].add(Totals(files=it.files, bytes=size))
                rest.files, rest.bytes = rest.files - it.files, rest.bytes - size
            division.rows[None].add(rest)
            if not rest.files:
                division.fully_described.add(number)
        main = max(known, key=lambda key: (known[key].files, known[key].bytes, key), default=None)
        division.main_formats[number] = main
        division.rows[main].add(replace(own, files=0, bytes=0, unsized=0))

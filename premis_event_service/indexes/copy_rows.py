"""The rows of ``ObjectCopy``: how each copy stands, for the objects that have several."""

from __future__ import annotations

from typing import NamedTuple

from ..ledger import sql
from ..models.objects import ObjectCopy, Standing
from . import fixity_status, good_copies
from .copy_states import Copies


class CopyRow(NamedTuple):
    """A row of ``ObjectCopy``, without its number."""

    object: int
    name_key: int
    name: str
    standing: int
    check_instant: int
    good_rank: int | None
    passed: int | None


def rows_of(number: int, copies: Copies) -> list[CopyRow]:
    """Return an object's rows. Names that differ only in letter case share one, the worst."""
    verdicts = fixity_status.verdicts(copies) if len(copies) > 1 else {}
    if len(verdicts) < 2:
        return []
    differing = {name for pair in fixity_status.differing(copies) for name in pair}
    passes = enumerate(good_copies.passes([copies]), 1)
    good = {name: (rank, at) for rank, (at, name) in passes}
    rows = []
    for name, (standing, check) in verdicts.items():
        rank, passed = good.get(name.casefold(), (None, None))
        row = CopyRow(
            object=number,
            name_key=good_copies.key_of(name),
            name=name,
            standing=min(standing, Standing.UNCLEAR) if name in differing else standing,
            check_instant=check.shown if check else 0,
            good_rank=rank,
            passed=passed,
        )
        rows.append(row)
    rows.sort(key=lambda row: (row.standing, row.check_instant, row.name), reverse=True)
    return list({row.name_key: row for row in rows}.values())


def replace(using: str, old: list[CopyRow], new: list[CopyRow]) -> None:
    """Write new rows in place of old ones. A check of a known copy takes one statement."""
    gone = {(it.object, it.name_key) for it in old} - {(it.object, it.name_key) for it in new}
    sql.delete_matching(using, ObjectCopy, [{"object": n, "name_key": key} for n, key in gone])
    unchanged = set(old)
    changed = [row._asdict() for row in new if row not in unchanged]
    key = ("object", "name_key")
    others = [column for column in CopyRow._fields if column not in key]
    sql.insert_or_update(using, ObjectCopy, changed, key, replace=others)

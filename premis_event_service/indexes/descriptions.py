"""The index of objects' descriptions: their names, packages, formats and further identifiers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any

from ..common import fulltext
from ..ledger import StoredObject, sql
from ..models.objects import Description, ObjectAlias, storable_size
from ..premis.descriptions import names_of
from ..records import MAX_VALUE_LENGTH
from .base import Change, Index
from .comparison import Comparison

_COLUMNS = (
    *("identifier", "entry", "name", "within"),
    *("format", "format_folded", "puid", "is_disputed", "size", "digests"),
)


class DescriptionsIndex(Index):
    name = "descriptions"
    version = 2
    models = (Description, ObjectAlias)

    def apply(self, change: Change) -> None:
        gone = [old.identifier for old in change.removed_objects]
        sql.delete(change.using, Description, "identifier", gone)
        sql.insert(change.using, Description, [_row(new) for new in change.added_objects])
        old, new = aliases_in(change.removed_objects), aliases_in(change.added_objects)
        ended = set(gone) - {it.identifier for it in change.added_objects}
        sql.delete(change.using, ObjectAlias, "identifier", ended)
        lost = [(alias, own) for alias, own in old - new if own not in ended]
        sql.delete_matching(change.using, ObjectAlias, _alias_rows(lost))
        sql.insert(change.using, ObjectAlias, _alias_rows(new - old))

    def expect(self, change: Change, comparison: Comparison) -> None:
        for described in change.added_objects:
            comparison.expect(Description, _row(described).values())
        for pair in aliases_in(change.added_objects):
            comparison.expect(ObjectAlias, pair)

    def read_tables(self, comparison: Comparison) -> None:
        comparison.find_rows(Description, _COLUMNS, at_once=1000)
        comparison.find_rows(ObjectAlias, ["alias", "identifier"])


def claims(using: str, names: Collection[str]) -> dict[str, set[str]]:
    """Return the objects that have each of these names as a further identifier."""
    found: dict[str, set[str]] = defaultdict(set)
    for alias, owner in sql.select(using, ObjectAlias, ["alias", "identifier"], "alias", names):
        found[alias].add(owner)
    return found


def resolve(using: str, names: Collection[str]) -> dict[str, str]:
    """Return the identifier that the object meant by each name goes by.

    That is the name itself, unless it is a further identifier of one object and no other has it.
    """
    owners = {name: min(by) for name, by in claims(using, names).items() if len(by) == 1}
    for (described,) in sql.select(using, Description, ["identifier"], "identifier", owners):
        owners.pop(described, None)
    return {name: owners.get(name, name) for name in names}


def identifiers_of(using: str, objects: Collection[str]) -> dict[str, str]:
    """Return each identifier that means one of these objects, with the object that it means."""
    further = {a for (a,) in sql.select(using, ObjectAlias, ["alias"], "identifier", objects)}
    meant = {name: it for name, it in resolve(using, further).items() if it in objects}
    return {name: name for name in objects} | meant


def _row(described: StoredObject) -> dict[str, Any]:
    it = described.record
    return {
        "identifier": described.identifier,
        "entry": described.number,
        "name": it.name,
        "within": it.within,
        "format": it.format,
        "format_folded": fulltext.folded(it.format)[:MAX_VALUE_LENGTH],
        "puid": it.puid,
        "is_disputed": bool(it.disputed),
        "size": storable_size(it.size),
        "digests": " ".join(digest.lower() for _, digest in it.digests),
    }


def aliases_in(versions: Iterable[StoredObject]) -> set[tuple[str, str]]:
    """Return each further identifier in these descriptions, with its object's first."""
    names = ((name, it.identifier) for it in versions for name in names_of(it.record))
    return {(name, own) for name, own in names if name != own}


def _alias_rows(aliases: Iterable[tuple[str, str]]) -> list[dict[str, str]]:
    return [{"alias": alias, "identifier": own} for alias, own in sorted(aliases)]

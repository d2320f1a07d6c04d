"""What descriptions say of known objects, and which packages are within which."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from ..common import identifiers
from ..ledger import sql
from ..models.objects import Description, KnownObject
from . import descriptions
from .known_objects import State

_DESCRIBING = ("identifier", "within", "is_disputed", "size", "format", "puid")
_UNDESCRIBED = ("", "", False, None, "", "")


def as_described(using: str, states: Mapping[str, State]) -> dict[str, State]:
    """Return objects' states with what their descriptions say. Their packages must have rows."""
    rows = {it[0]: it for it in sql.select(using, Description, _DESCRIBING, "identifier", states)}
    meant = descriptions.resolve(using, {within for _, within, *_ in rows.values() if within})
    packages = set(meant.values())
    numbers = dict(sql.select(using, KnownObject, ["identifier", "id"], "identifier", packages))
    result = {}
    for name, state in states.items():
        _, within, is_disputed, size, file_format, puid = rows.get(name, _UNDESCRIBED)
        package = meant.get(within)
        result[name] = state._replace(
            is_described=name in rows,
            is_disputed=bool(is_disputed),
            package=None if package == name else numbers.get(package),
            size=size,
            format_key=identifiers.key(str(file_format or puid)) if file_format or puid else None,
        )
    return result


def with_members(using: str, numbers: Collection[int]) -> set[int | None]:
    """Return those of these objects that have another within them."""
    members = KnownObject.objects.using(using).values_list("package", flat=True).distinct()
    return {it for some in sql.chunks(numbers) for it in members.filter(package__in=some)}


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

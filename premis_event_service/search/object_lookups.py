"""Finding objects by an identifier, a package, a format or a name, and giving them their names."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.functions import StrIndex

from .. import settings
from ..common import fulltext, identifiers
from ..indexes import descriptions, packages
from ..ledger import sql
from ..models.objects import Description, KnownObject, ObjectAlias
from ..models.words import ObjectWords
from . import words

_PUID = re.compile(r"(?:x-)?fmt/\d+", re.ASCII)
_LAST_CHARACTER = "\U0010ffff"
_NOTHING = Q(pk__in=[])


def object_numbers(names: Collection[str], using: str) -> dict[str, int]:
    """Return the number of the object that each name means, by any of its identifiers."""
    storable = {name for name in names if "\0" not in name}
    numbers = _numbers(storable, using)
    meant = descriptions.resolve(using, storable - numbers.keys())
    owners = _numbers(set(meant.values()) - storable, using) | numbers
    return numbers | {name: owners[it] for name, it in meant.items() if it in owners}


def object_number(name: str, using: str) -> int | None:
    """Return the object with this whole identifier or else the site's ARK with this name."""
    if "\0" not in name and (own := _numbers([name], using)):
        return own[name]
    found = object_numbers(_with_arks(name), using)
    return next((found[it] for it in _with_arks(name) if it in found), None)


def identifier_meant_by(name: str) -> str:
    """Return the main identifier of the object that a name means, or "" if it means none."""
    using = sql.alias()
    rows = sql.select(using, KnownObject, ["identifier"], "id", [object_number(name, using)])
    return str(rows[0][0]) if rows else ""


def object_ending_in(tail: str, using: str) -> int | None:
    """Return the only object whose identifier has this as its whole last segment."""
    found = KnownObject.objects.using(using).filter(tail=identifiers.key(tail))
    rows = list(found.values_list("identifier", "pk")[:2])
    return rows[0][1] if len(rows) == 1 and rows[0][0].endswith(f"/{tail}") else None


def object_names(names: Collection[str], using: str | None = None) -> dict[str, str]:
    """Return the name of the object that each identifier means, where it has one."""
    using = sql.alias(using)
    if not (names and sql.fetch(using, f"SELECT 1 FROM {Description._meta.db_table} LIMIT 1")):
        return {}
    columns = ["identifier", "name"]
    found = dict(sql.select(using, Description, columns, "identifier", names))
    meant = descriptions.resolve(using, set(names) - found.keys())
    owners = {it for name, it in meant.items() if it != name}
    owned = dict(sql.select(using, Description, columns, "identifier", owners))
    found |= {name: owned[it] for name, it in meant.items() if it in owned}
    return {identifier: name for identifier, name in found.items() if name}


def within(name: str, using: str, *, with_itself: bool = False) -> Q:
    """Return the condition that a ``KnownObject`` is in a package, however deep."""
    number = object_number(name, using)
    if number is None:
        return _NOTHING
    inside = Q(package__in=sql.in_list(packages.with_inner(using, [number])))
    return inside | Q(pk=number) if with_itself else inside


def of_format(text: str) -> Q:
    """Return the condition that a ``KnownObject`` has this PUID, or this in its format's name."""
    folded = fulltext.folded(text).replace("\0", "\ufffd")
    wanted = Q(puid=folded) if _PUID.fullmatch(folded) else Q(format_folded__contains=folded)
    return Q(identifier__in=Description.objects.filter(wanted).values("identifier"))


def matching(text: str, using: str) -> Q:
    """Return the condition that a ``KnownObject`` has this digest, or these words in its name.

    So does one with an identifier that starts with the text.
    """
    named = Description.objects.filter(words.with_words("entry", ObjectWords, text, using))
    # Every file answers to <package>/<name>, but is not found by its package's identifier alone.
    by_package = Description.objects.filter(
        _starts("within", text), identifier=OuterRef("identifier")
    )
    by_package = by_package.alias(at=StrIndex(OuterRef("alias"), "within")).filter(at=1)
    further = ObjectAlias.objects.filter(_starts("alias", text)).exclude(Exists(by_package))
    condition = starting_with(text, using)
    for rows in (named, further):
        condition |= Q(identifier__in=few_or_all(rows.using(using), "identifier", sql.CHUNK))
    return condition


def starting_with(start: str, using: str) -> Q:
    """Match the objects whose identifier starts so or, if none does, whose ARK's name does."""
    conditions = (_starts("identifier", prefix) for prefix in _with_arks(start))
    objects = KnownObject.objects.using(using)
    return next((it for it in conditions if objects.filter(it).exists()), _NOTHING)


def few_or_all(rows: QuerySet[Any], column: str, few: int) -> Any:
    """Return a column for ``__in``: its values if they are few, and otherwise a subquery.

    A database may read a whole table to meet a subquery, where it would look up a list.
    """
    values = rows.values_list(column, flat=True)
    found = list(values[: few + 1])
    if len(found) > few:
        return values
    return sql.in_list(found) if all(isinstance(it, int) for it in found) else found


def _starts(column: str, prefix: str) -> Q:
    """Match a prefix as a range, because LIKE ignores case on SQLite and then uses no index."""
    return Q(**{f"{column}__gte": prefix, f"{column}__lt": prefix + _LAST_CHARACTER})


def _with_arks(name: str) -> list[str]:
    return [name, f"ark:/{settings.ARK_NAAN}/{name}", f"ark:{settings.ARK_NAAN}/{name}"]


def _numbers(names: Collection[str], using: str) -> dict[str, int]:
    rows = sql.select(using, KnownObject, ["identifier", "id"], "identifier", names)
    return {name: number for name, number in rows if name in names}  # MySQL ignores padding.

"""Reading whole derived tables, a page at a time."""

from __future__ import annotations

from collections.abc import Iterator

from django.db import models

from .. import agent_pages, spellings
from ..models import Facet, KnownAgent, ObjectEvent
from ..sql import Database, Row, table

_PAGE = 5000


def rows_of(database: Database, model: type[models.Model], columns: str) -> Iterator[Row]:
    """In the order of the primary key, which comes first in each row."""
    key, last = model._meta.pk.column, -(2**63)
    select = f"SELECT {key}, {columns} FROM {table(model)} WHERE {key} > %s"
    while page := database.fetch(f"{select} ORDER BY {key} LIMIT {_PAGE}", [last]):
        yield from page
        last = page[-1][0]


def object_events(database: Database) -> Iterator[Row]:
    """Object by object. Of a row that is there twice, one may fall between two pages."""
    select = f"SELECT object, instant, ordinal, facet, roles FROM {table(ObjectEvent)}"
    order = f"ORDER BY object, instant, ordinal LIMIT {_PAGE}"
    same = "object = %s AND instant >= %s AND (instant > %s OR ordinal > %s)"
    page = database.fetch(f"{select} {order}")
    while page:
        yield from page
        key, instant, ordinal = page[-1][:3]
        page = database.fetch(f"{select} WHERE {same} {order}", [key, instant, instant, ordinal])
        page = page or database.fetch(f"{select} WHERE object > %s {order}", [key])


def count(database: Database, model: type[models.Model]) -> int:
    return int(database.fetch(f"SELECT COUNT(*) FROM {table(model)}")[0][0])


def sound_facets(database: Database) -> tuple[dict[spellings.Spelling, int], list[int]]:
    """The number of each facet that is as the store would write it, and those of the others."""
    sound, others = {}, []
    for number, digest, text in rows_of(database, Facet, "digest, spelling"):
        try:
            spelling = spellings.decode(text)
            if spellings.encode(spelling) != (digest, text):
                raise ValueError
            sound[spelling] = number
        except (ValueError, TypeError):
            others.append(number)
    return sound, others


def sound_agents(database: Database) -> tuple[dict[str, int], list[int]]:
    """The same for the identifiers by which events name agents."""
    sound, others = {}, []
    for number, name, page_of in rows_of(database, KnownAgent, "identifier, page_of"):
        if isinstance(name, str) and page_of == agent_pages.page_key(name):
            sound[name] = number
        else:
            others.append(number)
    return sound, others

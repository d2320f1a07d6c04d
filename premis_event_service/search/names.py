"""From the words of a search to the numbers of the facets, agents and objects that they mean."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable

from .. import agent_pages, identifiers, ledger, settings, spellings
from ..models import Facet, KnownAgent, KnownObject
from ..spellings import Spelling
from ..sql import Database, Lookup, Row, table
from ..vocabulary import is_uri

FACETS = (f"SELECT id, spelling FROM {table(Facet)}", ())


def facets(database: Database | None = None) -> dict[int, Spelling]:
    """Every facet, by number. There are as many as there are spellings, not as events."""
    return decoded((database or Database()).fetch(*FACETS))


def decoded(rows: Iterable[Row]) -> dict[int, Spelling]:
    return {number: spellings.decode(text) for number, text in rows}


def matcher(wanted: str) -> Callable[[str], bool]:
    """A URI, or a value in double quotes, must be the whole value. Anything else, a part of it."""
    wanted = wanted.strip()
    if len(wanted) > 1 and wanted[0] == wanted[-1] == '"':
        return wanted[1:-1].strip().__eq__
    if is_uri(wanted):
        return wanted.__eq__
    part = wanted.casefold()
    return lambda value: part in value.casefold()


def objects(names: Collection[str], database: Database | None = None) -> dict[str, int]:
    """The numbers of those of these identifiers that events name."""
    rows = (database or Database()).select(*lookup(names))
    return {name: number for name, number in rows if name in names}


def lookup(names: Collection[str]) -> Lookup:
    return Lookup(KnownObject, "identifier, id", "identifier", [n for n in names if "\0" not in n])


def object_number(name: str, database: Database | None = None) -> int | None:
    """The object with this whole identifier or, failing that, the site's ARK with this name."""
    names = [name, f"ark:/{settings.ARK_NAAN}/{name}", f"ark:{settings.ARK_NAAN}/{name}"]
    found = objects(names, database)
    return next((found[name] for name in names if name in found), None)


def object_ending_in(tail: str, database: Database | None = None) -> int | None:
    """The only object whose identifier has this as its whole last segment."""
    rows = (database or Database()).fetch(
        f"SELECT identifier, id FROM {table(KnownObject)} WHERE tail = %s LIMIT 2",
        [identifiers.key(tail)],
    )
    return rows[0][1] if len(rows) == 1 and rows[0][0].endswith(f"/{tail}") else None


def agents(name: str, database: Database | None = None) -> dict[int, str]:
    """Each way in which events name this agent, by number.

    That is its identifier, its page's URL, and the stored agent's further identifiers, apart
    from those that another stored agent goes by.
    """
    database = database or Database()
    names, page_of = {name}, agent_pages.agent_of_page(name)
    stored = ledger.find_agent(name, database.alias)
    if page_of and not stored:
        names.add(page_of)
        stored = ledger.find_agent(page_of, database.alias)
    further = {link.value for link in stored.record.identifiers[1:]} if stored else set()
    if further := further - names:
        further -= ledger.find_agents(further, database.alias).keys()
    rows, pages = database.select_all(
        Lookup(KnownAgent, "id, identifier", "identifier", names | further),
        Lookup(KnownAgent, "id, identifier", "page_of", [*map(identifiers.key, names)]),
    )
    rows += [row for row in pages if agent_pages.agent_of_page(row[1]) in names]
    return {row[0]: row[1] for row in rows}

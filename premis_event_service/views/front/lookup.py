"""Finding what someone typed into the box at the top of every page."""

from __future__ import annotations

import re
import uuid
from typing import Any, NamedTuple
from urllib.parse import parse_qs, unquote

from ... import ledger
from ...common import identifiers
from ...indexes import agent_urls
from ...indexes.agent_names import agents_named, agents_with_words
from ...ledger import StoredAgent, sql
from ...models.objects import KnownObject
from ...presentation import Paths
from ...reports import object_search
from ...reports.object_search import ObjectSearch
from ...search import Search, agents_known_as, events_by_ordinal
from ...search.object_lookups import starting_with
from ..events import refinements, rows
from ..objects import object_rows

#: How many objects, and how many events, are offered for some words.
OFFERED = 10

_UUID = re.compile(r"[0-9a-f]{8}(?:-?[0-9a-f]{4}){4}[0-9a-f]{8}", re.ASCII | re.IGNORECASE)
# An event's page, its Atom entry, or one of its formats.
_EVENT_URL = re.compile(
    r"(?:[^?#]*?/)?event/([^?#]+?)(?:/|\.json|\.original|\.(?:premis|original)\.xml)?(?:[?#].*)?"
)
_OBJECT_URL = re.compile(r"(?:[^?#]*/)?object/?\?([^#]+)(?:#.*)?")


class Match(NamedTuple):
    """Something that the box has found, and its page."""

    what: str
    path: str


def matches(wanted: str) -> list[Match]:
    """List what has this identifier or, failing that, this name."""
    paths = Paths()
    found = _events(wanted, paths)
    for spelling in _spellings(wanted):
        found |= _objects(spelling, paths) | _agents(spelling, paths)
    if not found:
        found = _event_at(wanted, paths) | _object_at(wanted, paths)
        found |= _agent_links(agents_named(wanted), paths)
    return [Match(what, path) for path, what in found.items()]


def starts_an_identifier(wanted: str) -> bool:
    using = sql.alias()
    return KnownObject.objects.using(using).filter(starting_with(wanted, using)).exists()


def with_words(wanted: str) -> dict[str, Any]:
    """Return what ``lookup.html`` shows of the agents, objects and events that match some words."""
    paths, found = Paths(), ObjectSearch(q=wanted)
    events = Search(q=wanted, descending=True).matches()
    ordinals = [position.ordinal for position in events.positions(OFFERED)]
    return {
        "agents": list(_agent_links(agents_with_words(wanted), paths).items()),
        "objects": object_rows.by_name(object_rows.listed(found.find(OFFERED), found.report)),
        "num_objects": found.total,
        "all_objects": paths.objects(q=wanted),
        "rows": rows.event_rows(events_by_ordinal(ordinals), q=wanted),
        "headings": refinements.headings(),
        "num_events": events.total,
        "all_events": paths.search(q=wanted),
    }


def _spellings(wanted: str) -> list[str]:
    """List an identifier as it was typed, and with the UUID in it written the other usual ways."""
    lower = _UUID.sub(lambda match: match[0].lower(), wanted)
    upper = _UUID.sub(lambda match: match[0].upper(), wanted)
    spellings = [wanted, lower, upper]
    if lower != upper:
        spellings.append(wanted.lower())
    if digits := identifiers.as_uuid(wanted):
        dashed = str(uuid.UUID(digits))
        spellings += [digits, dashed, dashed.upper(), f"urn:uuid:{dashed}"]
    return list(dict.fromkeys(spellings))


def _events(identifier: str, paths: Paths) -> dict[str, str]:
    ordinals = [position.ordinal for position in Search(identifier=identifier).positions(2)]
    if len(ordinals) > 1:
        return {paths.search(identifier=identifier): "Several events"}
    return {paths.event(event.identifier): "An event" for event in events_by_ordinal(ordinals)}


def _event_at(url: str, paths: Paths) -> dict[str, str]:
    match = _EVENT_URL.fullmatch(url)
    event = match and ledger.find_event(unquote(match[1]))
    return {paths.event(event.identifier): "An event"} if event else {}


def _object_at(url: str, paths: Paths) -> dict[str, str]:
    match = _OBJECT_URL.fullmatch(url)
    named = parse_qs(match[1]).get("id") if match else None
    return _objects(named[0], paths) if named else {}


def _objects(identifier: str, paths: Paths) -> dict[str, str]:
    known = object_search.find(identifier)
    return {paths.object(known.identifier): "An object"} if known else {}


def _agents(identifier: str, paths: Paths) -> dict[str, str]:
    page_of = agent_urls.agent_of_page(identifier)
    if agent := ledger.find_agent(identifier) or (page_of and ledger.find_agent(page_of)):
        return {paths.agent(agent.identifier): "An agent"}
    if known_as := agents_known_as([identifier]):
        return {paths.agent(it.identifier): f"The agent {it.identifier}" for it in known_as}
    if Search(agent=identifier, order="event_date_time").positions(1):
        return {paths.search(agent=identifier): "The agent of some events"}
    return {}


def _agent_links(agents: list[StoredAgent], paths: Paths) -> dict[str, str]:
    return {
        paths.agent(it.identifier): f"The agent {it.record.name} ({it.identifier})" for it in agents
    }

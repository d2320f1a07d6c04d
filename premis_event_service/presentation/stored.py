"""Stored events and agents as entries, as JSON and as model instances."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import tzinfo
from itertools import islice
from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from .. import atom, dates, ledger, premis, settings
from ..common import instants
from ..ledger import StoredAgent, StoredEvent, sql
from ..models import Agent, Event
from ..premis.copies import copies_of
from ..premis.resolutions import resolved_by
from ..records import AgentRecord, Link, Term
from ..store import columns, rows
from ..store.times import ColumnClock
from .paths import path_builder

XML_TYPE = "application/xml"


class Urls:
    """Builds absolute URLs for one request."""

    def __init__(self, request: HttpRequest) -> None:
        self._origin = request.build_absolute_uri("/").removesuffix("/")
        self._builders: dict[str, Callable[[str], str]] = {}

    def of(self, name: str, identifier: str) -> str:
        """Return the URL of an event or agent under the named route."""
        if name not in self._builders:
            self._builders[name] = path_builder(name)
        return self._origin + self._builders[name](identifier)

    def to(self, name: str, query: str = "") -> str:
        """Return the URL of a route that takes no identifier."""
        return self._origin + reverse(name) + (query and f"?{query}")


def event_entry(event: StoredEvent, urls: Urls, version: int) -> atom.Entry:
    """Return an event's Atom entry, with PREMIS of the given version."""
    identifier = event.identifier
    permalink = urls.of("app-event-detail", identifier)
    title = identifier if identifier.isalnum() else columns.as_text(identifier)
    edit = f"{permalink}?premis=3" if event.version == 3 else permalink
    alternate = urls.of("event-detail", identifier)
    return atom.Entry(title, permalink, edit, alternate, event.edited, event.xml(version))


def agent_entry(agent: StoredAgent, urls: Urls, version: int) -> atom.Entry:
    """Return an agent's Atom entry, with PREMIS of the given version."""
    permalink = urls.of("app-agent-detail", agent.identifier)
    return atom.Entry(
        title=agent.record.name or agent.record.identifier,
        permalink=permalink,
        edit=permalink + ("?premis=3" if agent.version == 3 else ""),
        alternate=urls.of("agent-detail", agent.identifier),
        updated=agent.recorded,
        content=agent_xml(agent.record, version),
    )


def agent_xml(record: AgentRecord, version: int, page_url: str = "") -> bytes:
    """Write an agent as PREMIS. Its first identifier is ``page_url``, or else a ``PES:Agent``."""
    own = Link(Term(columns.AGENT_IDENTIFIER_TYPE), record.identifier)
    first = Link(Term(settings.LINK_AGENT_ID_TYPE_XML), page_url) if page_url else own
    others = [link for link in record.identifiers if link not in (own, first)]
    return premis.write_agent(record._replace(identifiers=(first, *others)), version)


def agent_json(record: AgentRecord, page_url: str) -> dict[str, str]:
    """Return the content of ``agent/<id>.json``."""
    note = "\n\n".join(record.notes)
    return {"id": page_url, "name": record.name, "type": record.type.value, "note": note}


def stored_agents(agents: Iterable[Agent]) -> list[StoredAgent]:
    """Read the agents of these rows from the ledger, in the rows' order."""
    names = [agent.agent_identifier for agent in agents]
    found = ledger.find_agents(names)
    return [found[name] for name in names if name in found]


def event_json(event: StoredEvent) -> dict[str, Any]:
    """Return the content of ``event/<id>.json``, and of a line of JSON Lines."""
    record, meanings = event.record, settings.vocabulary()
    return {
        "identifier": record.identifier.value,
        "identifier_type": record.identifier.type.value,
        "sent_identifier": record.sent_identifier.value if record.sent_identifier else None,
        "type": record.type.value,
        "kind": meanings.kind(record.type),
        "date_time": record.date_time,
        "added": instants.to_datetime(event.added).isoformat(),
        "details": [detail.text for detail in record.details if detail.text],
        "result": meanings.result((outcome.term for outcome in record.outcomes), record.type),
        "outcomes": [
            {"outcome": term.value, "notes": [note.text for note in notes if note.text]}
            for term, notes in record.outcomes
        ],
        "agents": [_link_json(link) for link in record.agents],
        "objects": [_link_json(link) for link in record.objects],
        "copy": next(iter(copies_of(record)), None),
        "resolves": resolved_by(record),
    }


def original_type(original: bytes) -> str:
    """Return the media type of what an event was made from. A table's header may begin anyhow."""
    root = re.match(rb"<([^\s/>]+)", original)
    if root and (root[1][:1] in b"?!" or original.rstrip().endswith((b"</%b>" % root[1], b"/>"))):
        return XML_TYPE
    with suppress(ValueError, RecursionError):
        if original.startswith(b"{") and json.loads(original):
            return "application/json"
    return "text/plain; charset=utf-8"


def search_json_entry(event: StoredEvent, zone: tzinfo | None = None) -> dict[str, str]:
    """Return an item of ``search.json``, as 4.0 wrote it."""
    record, odd = event.record, event.facts.get("columns", {})
    return {
        "identifier": event.identifier,
        "event_type": odd.get("event_type", record.type.value),
        "outcome": odd.get("event_outcome", columns.main_outcome(record).term.value),
        "date": _wall_clock(event, zone or settings.wall_clock_zone()),
        "linked_objects": ", ".join(sorted(columns.linked_objects(record))),
    }


def as_models(events: Iterable[StoredEvent]) -> list[Event]:
    """Build an ``Event`` instance for each event, with its whole record in ``stored``."""
    return list(_instances(events))


class LazyModels(Sequence[Event]):
    """A page's events as ``Event`` instances, each built when a template reaches it."""

    def __init__(self, events: Iterable[StoredEvent], length: int) -> None:
        self._events, self._length = events, length

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Event]:
        return _instances(self._events)

    def __reversed__(self) -> Iterator[Event]:
        return reversed(list(self))

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return list(self)[index]
        position = range(self._length)[index]
        return as_models(islice(self._events, position, position + 1))[0]


def _instances(events: Iterable[StoredEvent]) -> Iterator[Event]:
    using = sql.alias()
    clock = ColumnClock(using)
    for event in events:
        instance = Event(
            ordinal=event.ordinal,
            event_date_time=clock.to_column(event.instant),
            event_added=clock.to_column(event.added),
            **rows.expected_texts(event),
        )
        # Django documents both attributes. They let the instance follow its relations.
        instance._state.adding, instance._state.db = False, using
        instance.stored = event
        yield instance


def _link_json(link: Link) -> dict[str, Any]:
    roles = [role.value for role in link.roles]
    return {"type": link.type.value, "value": link.value, "roles": roles}


def _wall_clock(event: StoredEvent, zone: tzinfo) -> str:
    """Write an event's date as local time with no offset, as ``str()`` writes a datetime."""
    shown = instants.to_datetime(event.instant, zone).isoformat(" ")
    shown = shown[: 26 if shown[19] == "." else 19]
    if event.record.date_time[11:19] == shown[11:19] and shown[:4] not in ("0001", "9999"):
        return shown
    sent = dates.read_event_date(event.record.date_time).start
    # A time in the hour that the clocks skip stays as it was written, as in 4.0.
    if sent and instants.from_datetime(sent.replace(tzinfo=zone)) == event.instant:
        return str(sent.replace(tzinfo=None))
    return shown

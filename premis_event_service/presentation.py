"""Stored events and agents as entries, as JSON and as model instances."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from datetime import tzinfo
from functools import lru_cache
from typing import Any

from django.http import HttpRequest
from django.urls import get_resolver, get_script_prefix, get_urlconf, reverse
from django.utils.translation import get_language

from . import atom, dates, identifiers, instants, ledger, premis, settings
from .ledger import StoredAgent, StoredEvent
from .models import Agent, Event
from .records import AgentRecord, Link, Term
from .sql import Database
from .store import columns, rows
from .store.times import ColumnClock


class Urls:
    """Absolute URLs for one request. Each route is reversed once, however many rows use it."""

    def __init__(self, request: HttpRequest) -> None:
        self._origin = f"{request.scheme}://{request.get_host()}"
        self._routing = (get_resolver(get_urlconf()), get_script_prefix(), get_language())
        self._ends: dict[str, tuple[str, str]] = {}

    def of(self, name: str, identifier: str) -> str:
        if name not in self._ends:
            url = self._absolute(name, "IDENTIFIER")
            before, _, after = url.rpartition("IDENTIFIER")
            self._ends[name] = (before, after)
        before, after = self._ends[name]
        return before + identifiers.in_path(identifier) + after

    def to(self, name: str, query: str = "") -> str:
        return self._absolute(name) + (query and f"?{query}")

    def _absolute(self, name: str, *args: str) -> str:
        return self._origin + _reversed(name, args, self._routing)


@lru_cache(maxsize=256)
def _reversed(name: str, args: tuple[str, ...], routing: Hashable) -> str:
    """``routing`` is all else that ``reverse`` goes by. It would be a fifth of an entry's time."""
    return reverse(name, args=args)


def event_entry(event: StoredEvent, urls: Urls, version: int) -> atom.Entry:
    identifier = event.identifier
    permalink = urls.of("app-event-detail", identifier)
    title = identifier if identifier.isalnum() else columns.as_text(identifier)
    edit = f"{permalink}?premis=3" if event.version == 3 else permalink
    alternate = urls.of("event-detail", identifier)
    return atom.Entry(title, permalink, edit, alternate, event.edited, event.xml(version))


def agent_entry(agent: StoredAgent, urls: Urls, version: int) -> atom.Entry:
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
    """An agent that goes by ``PES:Agent``, or by its page, then by all that it was sent with."""
    own = Link(Term(columns.AGENT_IDENTIFIER_TYPE), record.identifier)
    first = Link(Term(settings.LINK_AGENT_ID_TYPE_XML), page_url) if page_url else own
    others = [link for link in record.identifiers if link not in (own, first)]
    return premis.write_agent(record._replace(identifiers=(first, *others)), version)


def agent_json(record: AgentRecord, page_url: str) -> dict[str, str]:
    note = "\n\n".join(record.notes)
    return {"id": page_url, "name": record.name, "type": record.type.value, "note": note}


def stored_agents(agents: Iterable[Agent]) -> list[StoredAgent]:
    """The ledger's versions of these rows, in their order."""
    names = [agent.agent_identifier for agent in agents]
    found = ledger.find_agents(names)
    return [found[name] for name in names if name in found]


def event_json(event: StoredEvent) -> dict[str, Any]:
    """``event/<id>.json``, and a line of JSON Lines."""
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
        "result": meanings.result(outcome.term for outcome in record.outcomes),
        "outcomes": [
            {"outcome": term.value, "notes": [note.text for note in notes if note.text]}
            for term, notes in record.outcomes
        ],
        "agents": [_link_json(link) for link in record.agents],
        "objects": [_link_json(link) for link in record.objects],
    }


def search_json_entry(event: StoredEvent, zone: tzinfo | None = None) -> dict[str, str]:
    """An item of ``search.json``, as 4.0 wrote it."""
    record, odd = event.record, event.facts.get("columns", {})
    return {
        "identifier": event.identifier,
        "event_type": odd.get("event_type", record.type.value),
        "outcome": odd.get("event_outcome", columns.main_outcome(record).term.value),
        "date": _wall_clock(event, zone or settings.wall_clock_zone()),
        "linked_objects": ", ".join(sorted(columns.linked_objects(record))),
    }


def as_models(events: Iterable[StoredEvent]) -> list[Event]:
    """Events as the instances that templates expect, each with its whole record in ``stored``."""
    database = Database()
    clock = ColumnClock(database.connection)
    instances = []
    for event in events:
        instance = Event(
            ordinal=event.ordinal,
            event_date_time=clock.to_column(event.instant),
            event_added=clock.to_column(event.added),
            **rows.expected_texts(event),
        )
        instance._state.adding, instance._state.db = False, database.alias
        instance.stored = event
        instances.append(instance)
    return instances


def _link_json(link: Link) -> dict[str, Any]:
    roles = [role.value for role in link.roles]
    return {"type": link.type.value, "value": link.value, "roles": roles}


def _wall_clock(event: StoredEvent, zone: tzinfo) -> str:
    shown = instants.to_datetime(event.instant, zone).isoformat(" ")
    shown = shown[: 26 if shown[19] == "." else 19]
    if event.record.date_time[11:19] == shown[11:19] and shown[:4] not in ("0001", "9999"):
        return shown
    sent = dates.read_event_date(event.record.date_time).start
    # A time in the hour that the clocks skip stays as it was written, as in 4.0.
    if sent and instants.from_datetime(sent.replace(tzinfo=zone)) == event.instant:
        return str(sent.replace(tzinfo=None))
    return shown

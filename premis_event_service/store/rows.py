"""Reading 4.0's rows, and turning a row, or a change to one, into a version for the ledger."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

from ..errors import Invalid, quoted
from ..ledger import StoredAgent, StoredEvent, format, sql
from ..models import Agent, Event, EventObjectLink, LinkObject
from ..records import NO_TERM, EventRecord, Link, Term
from . import columns
from .recording import Arrival, Prepared, Version
from .times import ColumnClock

_NOTHING = EventRecord(Link(), NO_TERM, "")


class EventRow(NamedTuple):
    """An event's row and its links."""

    ordinal: int
    #: The values of ``columns.EVENT_TEXTS``, by name.
    texts: dict[str, str]
    date_time: datetime
    added: datetime
    #: The ``object_type`` and ``object_role`` of each linked object, by identifier.
    objects: dict[str, tuple[str, str]]

    @property
    def identifier(self) -> str:
        return self.texts["event_identifier"]


class UnreadableTime(Invalid):
    """A row has a time that is none, such as 0000-00-00 or 30 February."""

    def __init__(self, identifier: str) -> None:
        super().__init__(
            f"The event {quoted(identifier)} has no valid event_date_time or event_added. "
            "Correct it in the database."
        )


def read_events(using: str, ordinals: Collection[int]) -> dict[int, EventRow]:
    """Return those of these rows that exist, by ordinal. Raises ``UnreadableTime``."""
    fields = ("ordinal", "event_date_time", "event_added", *columns.EVENT_TEXTS)
    events = Event.objects.using(using).order_by().values_list(*fields)
    try:
        rows = [row for chunk in sql.chunks(ordinals) for row in events.filter(pk__in=chunk)]
    except ValueError:  # The driver does not say which row it could not convert.
        for key, name in sql.select(
            using, Event, ("ordinal", "event_identifier"), "ordinal", ordinals
        ):
            try:
                events.get(pk=key)
            except ValueError:
                raise UnreadableTime(name) from None
        raise
    links = sql.select(
        using, EventObjectLink, ["event_id", "linkobject_id"], "event_id", [row[3] for row in rows]
    )
    described = sql.select(
        using,
        LinkObject,
        ["object_identifier", "object_type", "object_role"],
        "object_identifier",
        {link[1] for link in links},
    )
    kinds = {name: (kind, role or "") for name, kind, role in described}
    objects: dict[str, dict[str, tuple[str, str]]] = defaultdict(dict)
    for event, name in links:
        objects[event][name] = kinds.get(name, ("", ""))
    found = {}
    for ordinal, date_time, added, *texts in rows:
        if not (isinstance(date_time, datetime) and isinstance(added, datetime)):
            raise UnreadableTime(texts[0])
        named = dict(zip(columns.EVENT_TEXTS, texts, strict=True))
        found[ordinal] = EventRow(ordinal, named, date_time, added, objects[texts[0]])
    return found


def read_agents(using: str, keys: Collection[int]) -> dict[int, dict[str, str]]:
    """Return the columns of those of these agents' rows that exist, by primary key."""
    rows = sql.select(using, Agent, ["id", *columns.AGENT_TEXTS], "id", keys)
    return {key: dict(zip(columns.AGENT_TEXTS, texts, strict=True)) for key, *texts in rows}


def expected_texts(event: StoredEvent) -> dict[str, str]:
    """Return what the ledger says that an event's text columns hold."""
    return columns.event_texts(event.record) | event.facts.get("columns", {})


def expected_agent_texts(agent: StoredAgent) -> dict[str, str]:
    """Return what the ledger says that an agent's columns hold."""
    return columns.agent_texts(agent.record) | agent.facts.get("columns", {})


def expected_links(event: StoredEvent) -> set[str]:
    """Return what the ledger says that an event's rows in the link table point at."""
    return set(event.facts.get("links", columns.linked_objects(event.record)))


def first_version(action: str, row: EventRow, clock: ColumnClock) -> Version:
    """Return an event's first version, made from its row alone."""
    record = columns.change_event(_NOTHING, row.texts)._replace(
        date_time=clock.to_premis(row.date_time),
        objects=tuple(_link(name, *row.objects[name]) for name in sorted(row.objects)),
    )
    added, instant = clock.to_instant(row.added), clock.to_instant(row.date_time)
    facts = _deviations(record, row.texts, set(row.objects))
    return Version(action, Prepared.at(Arrival(record), instant), row.ordinal, added, facts)


def next_version(
    old: StoredEvent, before: EventRow, after: EventRow, clock: ColumnClock
) -> Version:
    """Return the old version with the change from ``before`` to ``after``.

    Only that change is taken in. Where the row differed from the ledger already, it still does.
    """
    changes = {name: text for name, text in after.texts.items() if text != before.texts[name]}
    record = columns.change_event(old.record, changes)
    record = record._replace(objects=_relinked(record.objects, before, after))
    instant, added = old.facts["instant"], old.added
    if clock.to_instant(after.date_time) != clock.to_instant(before.date_time):
        record = record._replace(date_time=clock.to_premis(after.date_time))
        instant = clock.to_instant(after.date_time)
    if after.added != before.added:
        added = clock.to_instant(after.added)
    links = expected_links(old) - (before.objects.keys() - after.objects.keys())
    links |= after.objects.keys() - before.objects.keys()
    facts = _deviations(record, expected_texts(old) | changes, links)
    action = format.REPLACE if after.identifier == before.identifier else format.ADD
    if action == format.ADD:
        facts["formerly"] = old.identifier
    event = Prepared.at(Arrival(record, old.original), instant)
    return Version(action, event, after.ordinal, added, facts)


def _link(name: str, kind: str, role: str) -> Link:
    name, kind, role = map(columns.as_text, (name, kind, role))
    return Link(Term(kind), name, (Term(role),) if role else ())


def _relinked(links: tuple[Link, ...], before: EventRow, after: EventRow) -> tuple[Link, ...]:
    result = list(links)
    for name in sorted(before.objects.keys() | after.objects.keys()):
        if name not in after.objects:
            result = [link for link in result if link.value != columns.as_text(name)]
        elif name not in before.objects:
            result.append(_link(name, *after.objects[name]))
        elif before.objects[name] != after.objects[name]:
            was, now = _link(name, *before.objects[name]), _link(name, *after.objects[name])
            result = [_with_objects_change(link, was, now) for link in result]
    return tuple(link for link in result if link != Link())


def _with_objects_change(link: Link, was: Link, now: Link) -> Link:
    """Give a link its object's new type and role, unless the link has its own."""
    if link.value != was.value:
        return link
    if link.type == was.type:
        link = link._replace(type=now.type)
    return link._replace(roles=now.roles) if link.roles == was.roles else link


def _deviations(record: EventRecord, texts: dict[str, str], links: set[str]) -> dict[str, Any]:
    """Return the facts that say where a row differs from its record, as in its padding."""
    made = columns.event_texts(record).items()
    facts: dict[str, Any] = {}
    if odd := {name: texts[name] for name, text in made if texts[name] != text}:
        facts["columns"] = odd
    if links != columns.linked_objects(record).keys():
        facts["links"] = sorted(links)
    return facts
